package study

import (
	"fmt"
	"math"
	"strings"

	"ariete/io/internal/unit"
	"ariete/io/report"
	"ariete/solver"
	"ariete/solver/sizing"
)

// measure is the unit in which one kind of figure is shown.
type measure struct {
	name string
	size float64 // in SI
}

// Units is the system in which a result is shown. The keys to paste, and figures in the advice, stay in SI.
type Units struct{ pressure, length, bore, area, volume, flow measure }

var (
	seconds       = measure{"s", 1}
	velocityHeads = measure{"velocity heads", 1}
)

// In gives the units of a system at a site, whose water turns metres into psi.
func In(system report.Units, site solver.Site) Units {
	if system != report.US {
		return Units{measure{"m", 1}, measure{"m", 1}, measure{"mm", 1e-3}, measure{"m²", 1}, measure{"m³", 1}, measure{"m³/s", 1}}
	}
	of := func(d *unit.Dimension, name string) measure {
		conversion, _ := d.Find(name, site)
		return measure{name, conversion.Factor}
	}
	return Units{of(unit.Head, "psi"), of(unit.Length, "ft"), of(unit.Length, "in"), of(unit.Area, "ft²"), of(unit.Volume, "gal"), of(unit.Flow, "gpm")}
}

// number writes a value with so many decimals, and never as a negative zero.
func (m measure) number(value float64, decimals int) string {
	text := fmt.Sprintf("%.*f", decimals, value/m.size)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

func (m measure) fixed(value float64, decimals int) string {
	return m.number(value, decimals) + " " + m.name
}

// digits writes three significant digits, without an exponent.
func (m measure) digits(value float64) string {
	if value == 0 {
		return "0"
	}
	return m.number(value, max(0, 2-int(math.Floor(math.Log10(math.Abs(value/m.size))))))
}

func (m measure) rounded(value float64) string { return m.digits(value) + " " + m.name }

// tried writes a size that was simulated, which in SI has three digits already.
func (m measure) tried(size float64) string {
	if m.size == 1 {
		return fmt.Sprint(size)
	}
	return m.digits(size)
}

// axis is what a study varies.
type axis struct {
	title string
	measure
}

func (a axis) String() string { return fmt.Sprintf("%s (%s)", a.title, a.name) }

func (u Units) axisOf(kind string) axis {
	return map[string]axis{"vessel": {"Gas volume", u.volume}, "tank": {"Area", u.area}, "closure": {"Closing time", seconds}}[kind]
}

func (u Units) check(c *sizing.Check) string {
	return fmt.Sprintf("%s at %s %s, where %s allows %s", u.pressure.fixed(c.Pressure, 1), c.Pipe, u.length.fixed(c.Chainage, 0), c.Limit, u.pressure.fixed(c.Allowed, 1))
}
