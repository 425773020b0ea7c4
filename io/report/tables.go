package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"ariete/solver"
)

// maxRows is the most that a table of the report holds.
const maxRows = 200

// table is a table of the report, in SI. The script converts it, and leaves out a column with nothing in it.
type table struct {
	Title   string   `json:"title"`
	Columns []column `json:"columns"`
	// A cell is a string, a number of its column's dimension, a phrase, or nil.
	Rows    [][]any `json:"rows"`
	Omitted int     `json:"omitted"`
	Rounded bool    `json:"rounded"` // results are shown to their unit's usual decimals, and inputs in full
}

type column struct {
	Name      string `json:"name"`
	Dimension string `json:"dimension,omitempty"` // as units.js names them
}

// phrase is a cell of strings and measures, one after another.
type phrase []any

// measure is a number with a dimension of its own, or with that of a variable.
type measure struct {
	Value     float64 `json:"value"`
	Dimension string  `json:"dimension,omitempty"`
	Variable  string  `json:"variable,omitempty"`
}

// newTable takes each column as "Name" or "Name:dimension".
func newTable(title string, columns ...string) *table {
	t := &table{Title: title}
	for _, c := range columns {
		name, dimension, _ := strings.Cut(c, ":")
		t.Columns = append(t.Columns, column{name, dimension})
	}
	return t
}

func (t *table) add(cells ...any) {
	if len(t.Rows) == maxRows {
		t.Omitted++
		return
	}
	for i, cell := range cells {
		if value, ok := cell.(float64); ok && !finite(value) {
			cells[i] = nil
		}
	}
	t.Rows = append(t.Rows, cells)
}

// filled keeps the tables that have rows.
func filled(tables ...*table) []table {
	kept := []table{}
	for _, t := range tables {
		if len(t.Rows) > 0 {
			kept = append(kept, *t)
		}
	}
	return kept
}

// given is nil for the zero that means "absent".
func given(value float64) any {
	if value == 0 {
		return nil
	}
	return value
}

func (r *Recorder) resultTables(s *Summary) []table {
	alarms := newTable("Alarms", "Time:time", "Alarm", "Change", "Message")
	if r.alarms != nil {
		alarms.Rows, alarms.Omitted = r.alarms.first, r.alarms.changes-len(r.alarms.first)
	}
	variables := newTable("Variables that moved", "Variable", "Initial", "Least", "at:time", "Greatest", "at:time")
	for _, id := range r.moved() {
		name, e := r.columns[id], r.extremes[id]
		of := func(value float64) phrase { return phrase{measure{Value: value, Variable: name}} }
		variables.add(name, of(e.initial), of(e.low.Value), e.low.Time, of(e.high.Value), e.high.Time)
	}
	tables := filled(alarms, r.pipeResults(s), variables)
	for i := range tables {
		tables[i].Rounded = true
	}
	return tables
}

// pipeResults lists the pipes by how near they came to a limit.
func (r *Recorder) pipeResults(s *Summary) *table {
	t := newTable("Pipes, from the nearest to a limit", "Pipe", "Result", "Lowest:pressure", "where:distance", "when:time",
		"Highest:pressure", "where:distance", "when:time", "Above vapour:pressure", "Above minimum:pressure", "Below rating:pressure")
	if s.Lowest == nil {
		return t
	}
	type row struct {
		margin float64
		cells  []any
	}
	var rows []row
	for i, grid := range r.model.Grid() {
		pipe, places := r.model.Network().Pipes[i], r.envelope.places[grid.First:grid.First+grid.Count]
		low, high := extremesOf(places)
		aboveVapour := lowestPressure(low) - s.VapourPressure
		margin := aboveVapour - max(s.Checks.Vapour.Required, solver.VapourTolerance)
		var aboveMinimum, belowRating *float64
		if pipe.MinPressure != nil {
			aboveMinimum = new(lowestPressure(low) - *pipe.MinPressure)
			margin = min(margin, *aboveMinimum)
		}
		if pipe.Rating != nil {
			belowRating = new(*pipe.Rating - highestPressure(high))
			margin = min(margin, *belowRating)
		}
		rows = append(rows, row{margin, []any{
			pipe.Name, result(&Check{Passed: margin >= -atLimit}), lowestPressure(low), low.Chainage, low.MinHead.Time,
			highestPressure(high), high.Chainage, high.MaxHead.Time, aboveVapour, aboveMinimum, belowRating,
		}})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.margin, b.margin) })
	for _, row := range rows {
		t.add(row.cells...)
	}
	return t
}

// extremesOf finds the places with the lowest and the highest pressure.
func extremesOf(places []solver.PlaceEnvelope) (low, high solver.PlaceEnvelope) {
	low, high = places[0], places[0]
	for _, p := range places {
		if worse(lowestPressure(p)-lowestPressure(low), p.MinHead.Time-low.MinHead.Time) {
			low = p
		}
		if worse(highestPressure(high)-highestPressure(p), p.MaxHead.Time-high.MaxHead.Time) {
			high = p
		}
	}
	return low, high
}

func (r *Recorder) gridTables() []table {
	network := r.model.Network()
	method := newTable("Method", "Method", "Cavitation", "Friction", "Time step:time", "Nodes", "Steps", "Duration:time")
	method.add(cmp.Or(network.Options.Method, solver.MOC), cmp.Or(network.Options.Cavitation, solver.GasCavities),
		cmp.Or(network.Options.Friction, solver.SteadyFriction), r.model.TimeStep(), r.model.Nodes(), max(r.steps-1, 0), r.end)

	pipes := newTable("Pipes on the grid", "Pipe", "Reaches", "Reach length:head", "Wave speed used:velocity", "Adjusted by (%)", "Friction factor used")
	for i, grid := range r.model.Grid() {
		if grid.Reaches == 0 {
			pipes.add(grid.Name, "rigid", nil, nil, nil, grid.FrictionFactor)
			continue
		}
		pipes.add(grid.Name, grid.Reaches, network.Pipes[i].Length/float64(grid.Reaches), grid.WaveSpeed, math.Round(1e4*grid.Adjustment)/100, grid.FrictionFactor)
	}

	figures := newTable("Hand figures", "Element", "Figure", "Value")
	dimensions := map[string]string{"m": "head", "m/s": "velocity", "m³": "volume"}
	for _, f := range r.model.HandFigures() {
		if dimension := dimensions[f.Unit]; dimension != "" && finite(f.Value) {
			figures.add(f.Element, f.Name, phrase{measure{Value: f.Value, Dimension: dimension}})
		} else {
			figures.add(f.Element, f.Name, rounded(f.Value, 3)+" "+f.Unit)
		}
	}
	figures.Rounded = true
	return filled(method, pipes, figures)
}
