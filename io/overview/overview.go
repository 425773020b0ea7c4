// Package overview says what a station file amounts to: its steady state, its grid and the hand figures, for people or as JSON.
package overview

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"ariete/io/config"
	"ariete/solver"
)

// Overview holds the figures, in SI.
type Overview struct {
	Station  string              `json:"station"`
	Method   solver.Method       `json:"method"`
	TimeStep float64             `json:"time_step"`
	Nodes    int                 `json:"nodes"`
	Steady   map[string]*float64 `json:"steady"`
	Pipes    map[string]pipe     `json:"pipes"`
	Figures  []figure            `json:"hand_figures"`
	Warnings []string            `json:"warnings"`

	station *config.Station
}

type pipe struct {
	Velocity       float64 `json:"velocity"`
	WaveSpeed      float64 `json:"wave_speed"`
	WaveSpeedUsed  float64 `json:"wave_speed_used"`
	Adjustment     float64 `json:"adjustment"`
	Reaches        int     `json:"reaches"`
	FrictionFactor float64 `json:"friction_factor"`
	Lowest         float64 `json:"lowest_pressure"`
	Highest        float64 `json:"highest_pressure"`
}

type figure struct {
	Element string   `json:"element"`
	Name    string   `json:"name"`
	Value   *float64 `json:"value"`
	Unit    string   `json:"unit"`
}

func finite(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

// Of gathers a station's figures.
func Of(station *config.Station) *Overview {
	model := station.Model
	network, state := model.Network(), model.NewState()
	o := &Overview{
		Station: station.Name, Method: network.Options.Method, TimeStep: model.TimeStep(), Nodes: model.Nodes(),
		Steady: map[string]*float64{}, Pipes: map[string]pipe{}, Figures: []figure{}, Warnings: []string{}, station: station,
	}
	if o.Method == "" {
		o.Method = solver.MOC
	}
	for id, variable := range model.Variables() {
		o.Steady[variable.Name()] = finite(state.Value(id))
	}
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(extremes)
	for i, grid := range model.Grid() {
		given := network.Pipes[i]
		flow, _ := model.Lookup(grid.Name + ".flow")
		o.Pipes[grid.Name] = pipe{
			Velocity:  state.Value(flow) / (math.Pi / 4 * given.Diameter * given.Diameter),
			WaveSpeed: given.WaveSpeed, WaveSpeedUsed: grid.WaveSpeed, Adjustment: grid.Adjustment, Reaches: grid.Reaches,
			FrictionFactor: grid.FrictionFactor, Lowest: extremes[i].Lowest.Pressure, Highest: extremes[i].Highest.Pressure,
		}
	}
	for _, f := range model.HandFigures() {
		o.Figures = append(o.Figures, figure{f.Element, f.Name, finite(f.Value), f.Unit})
	}
	for _, warning := range station.Warnings {
		o.Warnings = append(o.Warnings, warning.String())
	}
	return o
}

// WriteJSON writes one object.
func (o *Overview) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(o)
}

// WriteText writes tables for people.
func (o *Overview) WriteText(w io.Writer) error {
	var text bytes.Buffer
	s := o.station
	fmt.Fprintf(&text, "%s is valid: %s, %s and %s.\n", s.Name,
		count(len(s.Network.Pipes), "pipe"), count(len(s.Scenarios), "scenario"), count(len(s.Signals), "signal"))

	fmt.Fprintf(&text, "\nSteady state, with vapour pressure at %.2f m\n", s.Network.Site.VapourPressure())
	writeTable(&text, o.steadyRows())
	pipes := [][]string{{"pipe", "flow", "velocity", "lowest pressure", "highest pressure", "friction factor"}}
	grid := [][]string{{"pipe", "wave speed", "as used", "change", "reaches"}}
	for _, given := range s.Network.Pipes {
		p := o.Pipes[given.Name]
		pipes = append(pipes, []string{given.Name, inUnit("flow", o.Steady[given.Name+".flow"]), inUnit("velocity", &p.Velocity),
			inUnit("pressure", &p.Lowest), inUnit("pressure", &p.Highest), fmt.Sprintf("%.4f", p.FrictionFactor)})
		row := []string{given.Name, fixed(p.WaveSpeed, 0, "m/s"), fixed(p.WaveSpeedUsed, 0, "m/s"), fixed(100*p.Adjustment, 1, "%"), fmt.Sprint(p.Reaches)}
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
		if f.Value != nil {
			figures = append(figures, []string{f.Element, strings.ReplaceAll(f.Name, "_", " "), strings.TrimSpace(fmt.Sprintf("%.4g %s", *f.Value, f.Unit))})
		}
	}
	if figures != nil {
		text.WriteString("\nHand figures\n")
		writeTable(&text, figures)
	}
	_, err := w.Write(text.Bytes())
	return err
}

// steadyRows makes a table for each kind of element but pipes, with an empty row between.
func (o *Overview) steadyRows() [][]string {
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
		rows[last] = append(rows[last], inUnit(v.Quantity, o.Steady[v.Name()]))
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

func inUnit(quantity string, value *float64) string {
	if value == nil {
		return "-"
	}
	switch quantity {
	case "running":
		return map[bool]string{true: "yes", false: "no"}[*value != 0]
	case "position", "speed":
		return fixed(100**value, 1, "%")
	case "flow", "demand":
		if size := math.Abs(*value); size >= 10 {
			return fixed(*value, 2, "m³/s")
		} else if size < 0.001 && size > 5e-7 {
			return fixed(1000**value, 3, "L/s")
		}
		return fixed(1000**value, 1, "L/s")
	case "velocity":
		return fixed(*value, 2, "m/s")
	case "gas_volume":
		return fixed(*value, 3, "m³")
	}
	return fixed(*value, 2, "m")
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
