// Package overview says what a station file amounts to: its steady state, its grid and the hand figures, for people or as JSON.
package overview

import (
	"encoding/json"
	"io"
	"math"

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
