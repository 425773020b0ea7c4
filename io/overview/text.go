package overview

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"ariete/io/internal/unit"
	"ariete/io/report"
	"ariete/solver"
)

// printer shows an overview in one system of units.
type printer struct {
	*Overview
	us bool
}

// WriteText writes tables for people.
func (o *Overview) WriteText(w io.Writer, units report.Units) error {
	return printer{o, units == report.US}.write(w)
}

func (o printer) write(w io.Writer) error {
	var text bytes.Buffer
	s := o.station
	fmt.Fprintf(&text, "%s is valid: %s, %s and %s.\n", s.Name,
		count(len(s.Network.Pipes), "pipe"), count(len(s.Scenarios), "scenario"), count(len(s.Signals), "signal"))

	fmt.Fprintf(&text, "\nSteady state, with vapour pressure at %s\n", o.inUnit("pressure", new(s.Network.Site.VapourPressure())))
	writeTable(&text, o.steadyRows())
	pipes := [][]string{{"pipe", "flow", "velocity", "lowest pressure", "highest pressure", "friction factor"}}
	grid := [][]string{{"pipe", "wave speed", "as used", "change", "reaches"}}
	for _, given := range s.Network.Pipes {
		p := o.Pipes[given.Name]
		pipes = append(pipes, []string{given.Name, o.inUnit("flow", o.Steady[given.Name+".flow"]), o.inUnit("velocity", &p.Velocity),
			o.inUnit("pressure", &p.Lowest), o.inUnit("pressure", &p.Highest), fmt.Sprintf("%.4f", p.FrictionFactor)})
		row := []string{given.Name, o.length(p.WaveSpeed, 0, "/s"), o.length(p.WaveSpeedUsed, 0, "/s"), fixed(100*p.Adjustment, 1, "%"), fmt.Sprint(p.Reaches)}
		if p.Reaches == 0 {
			row = append(row[:2], "-", "-", "rigid")
		}
		grid = append(grid, row)
	}
	text.WriteByte('\n')
	writeTable(&text, pipes)

	fmt.Fprintf(&text, "\nGrid: method %s, time step %.4g s, %s\n", o.Method, o.TimeStep, count(o.Nodes, "node"))
	writeTable(&text, grid)

	var figures [][]string
	for _, f := range o.Figures {
		if f.Value == nil {
			continue
		}
		value := strings.TrimSpace(fmt.Sprintf("%.4g %s", *f.Value, f.Unit))
		if f.Unit == "m" {
			value = o.length(*f.Value, 1, "")
		}
		figures = append(figures, []string{f.Element, f.Name, value})
	}
	if figures != nil {
		text.WriteString("\nHand figures\n")
		writeTable(&text, figures)
	}
	_, err := w.Write(text.Bytes())
	return err
}

// steadyRows makes a table for each kind of element but pipes, with an empty row between.
func (o printer) steadyRows() [][]string {
	var rows [][]string
	var kind solver.Kind
	heading := 0
	for _, v := range o.station.Model.Variables() {
		if v.Kind == solver.KindPipe || slices.Contains([]string{"cavity_volume", "air_volume", "spill", "shaft_speed"}, v.Quantity) ||
			v.Kind == solver.KindReservoir && v.Quantity == "head" {
			continue
		}
		if v.Kind != kind {
			if rows != nil {
				rows = append(rows, nil)
			}
			kind, heading = v.Kind, len(rows)
			rows = append(rows, []string{strings.ReplaceAll(string(kind), "_", " ")})
		}
		if last := len(rows) - 1; last == heading || rows[last][0] != v.Element {
			rows = append(rows, []string{v.Element})
		}
		last := len(rows) - 1
		if last == heading+1 {
			rows[heading] = append(rows[heading], strings.NewReplacer("_", " ", "npsh", "NPSH").Replace(v.Quantity))
		}
		rows[last] = append(rows[last], o.inUnit(v.Quantity, o.Steady[v.Name()]))
	}
	return rows
}

func writeTable(text *bytes.Buffer, rows [][]string) {
	table := tabwriter.NewWriter(text, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		if row != nil {
			fmt.Fprint(table, "  ", strings.Join(row, "\t"))
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a buffer takes all
}

func (o printer) inUnit(quantity string, value *float64) string {
	if value == nil {
		return "-"
	}
	switch quantity {
	case "running":
		return map[bool]string{true: "yes", false: "no"}[*value != 0]
	case "position", "speed":
		return fixed(100**value, 1, "%")
	case "flow", "demand":
		if size := math.Abs(*value); o.us {
			return o.converted(*value, 1, unit.Flow, "gpm")
		} else if size >= 10 {
			return fixed(*value, 2, "m³/s")
		} else if size < 0.001 && size > 5e-7 {
			return fixed(1000**value, 3, "L/s")
		}
		return fixed(1000**value, 1, "L/s")
	case "velocity":
		return o.length(*value, 2, "/s")
	case "gas_volume":
		if o.us {
			return o.converted(*value, 1, unit.Volume, "gal")
		}
		return fixed(*value, 3, "m³")
	case "pressure":
		if o.us {
			return o.converted(*value, 2, unit.Head, "psi")
		}
	}
	return o.length(*value, 2, "")
}

func (o printer) converted(si float64, decimals int, dimension *unit.Dimension, name string) string {
	conversion, _ := dimension.Find(name, o.station.Network.Site)
	return fixed(si/conversion.Factor, decimals, name)
}

// length writes metres or feet, and per after the unit.
func (o printer) length(metres float64, decimals int, per string) string {
	if o.us {
		return o.converted(metres, decimals, unit.Length, "ft") + per
	}
	return fixed(metres, decimals, "m"+per)
}

// fixed never writes a negative zero.
func fixed(value float64, decimals int, unit string) string {
	if math.Abs(value) < 0.5*math.Pow10(-decimals) {
		value = 0
	}
	return fmt.Sprintf("%.*f %s", decimals, value, unit)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
