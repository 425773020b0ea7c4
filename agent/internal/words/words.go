// Package words writes quantities as an operator would say them.
package words

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number rounds to three significant figures, and never uses an exponent below a million.
func Number(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
	if size := math.Abs(rounded); size >= 1e6 {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	} else if size < 1e-6 {
		return "0"
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Metres writes a head or a pressure.
func Metres(value float64) string { return Number(math.Round(value*10)/10) + " m" }

// Against writes a pressure and its limit, with enough figures to tell them apart.
func Against(pressure, limit float64) (pressureText, limitText string) {
	if Metres(pressure) != Metres(limit) && math.Abs(pressure-limit) >= 2 {
		return Metres(pressure), Metres(limit)
	}
	format := "%.1f m"
	if math.Abs(pressure-limit) < 0.1 {
		format = "%.2f m"
	}
	return fmt.Sprintf(format, pressure), fmt.Sprintf(format, limit)
}

// Percent writes a fraction to the nearest per cent.
func Percent(fraction float64) string { return Number(math.Round(fraction*100)) + " %" }

// Seconds writes a span of time.
func Seconds(seconds float64) string {
	switch {
	case seconds >= 600:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds >= 3:
		return fmt.Sprintf("%.0f s", seconds)
	}
	return Number(math.Round(seconds*10)/10) + " s"
}

// Place writes a chainage along a pipe, such as "main 1.6 km".
func Place(pipe string, chainage float64) string {
	if chainage >= 1000 {
		return pipe + " " + Number(chainage/1000) + " km"
	}
	return fmt.Sprintf("%s %.0f m", pipe, chainage)
}

// Value writes a value of a variable's quantity with its unit.
func Value(quantity string, value float64) string {
	switch quantity {
	case "position", "speed", "shaft_speed", "target":
		return Percent(value)
	case "demand", "flow", "spill":
		return Number(value) + " m³/s"
	case "level", "head", "pressure", "head_rise", "npsh_margin":
		if math.Abs(value) < 1e6 {
			return fmt.Sprintf("%.2f m", value)
		}
		return Number(value) + " m"
	}
	return Number(value)
}

// Rate writes how fast a quantity moves, without its sign.
func Rate(quantity string, perSecond float64) string {
	perSecond = math.Abs(perSecond)
	switch quantity {
	case "demand":
		return Number(perSecond) + " m³/s each second"
	case "level":
		return Number(perSecond) + " m/s"
	}
	return Number(perSecond*100) + " %/s"
}

// List joins items as "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
