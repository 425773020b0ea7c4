package web

import (
	"cmp"
	"crypto/rand"
	"slices"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/plot"
	"ariete/solver"
)

// The budgets that keep the stream small, however large the network.
const (
	streamedPlaces    = 1000 // and each pipe's ends
	streamedVariables = 200  // and those that say what each device is doing
)

// view turns the agent's records into the API's.
type view struct {
	model    *solver.Model
	limits   agent.AlarmSettings
	sampling plot.Sampling
	streamed map[string]bool
	station  stationView
}

// stationView is what does not change while the server runs.
type stationView struct {
	Name string `json:"name"`
	// Instance is new at each start and reload, and tells a client to read the station again.
	Instance      string         `json:"instance"`
	Layout        plot.Layout    `json:"layout"`
	Places        plot.Places    `json:"places"`
	Variables     []variableView `json:"variables"`
	Scenarios     []string       `json:"scenarios"`
	Contingencies []string       `json:"contingencies"`
	MaxShelve     float64        `json:"max_shelve"`
	History       bool           `json:"history"`
	Controls      []Control      `json:"controls,omitempty"`
}

type variableView struct {
	Name     string      `json:"name"`
	Element  string      `json:"element"`
	Quantity string      `json:"quantity"`
	Kind     solver.Kind `json:"kind"`
	Input    bool        `json:"input"`
	Sensor   bool        `json:"sensor"`
	Streamed bool        `json:"streamed"`
}

func newView(station *config.Station) *view {
	v := &view{model: station.Model, limits: station.Agent.Alarms, sampling: plot.Sample(station.Model, streamedPlaces), streamed: map[string]bool{}}
	v.station = stationView{
		Name: station.Name, Instance: rand.Text(),
		Layout: plot.NewLayout(v.model.Network(), v.limits.VapourMargin), Places: v.sampling.Places(),
		Scenarios: scenarioNames(station.Scenarios), Contingencies: scenarioNames(station.Agent.Forecast.Contingencies),
		MaxShelve: v.limits.MaxShelve.Seconds(),
	}
	signalled := map[string]bool{}
	for _, signal := range station.Agent.Signals {
		signalled[signal.Variable], v.streamed[signal.Variable] = true, true
	}
	var byInterest []solver.Variable
	for _, variable := range v.model.Variables() {
		if showsState(variable) {
			v.streamed[variable.Name()] = true
		} else {
			byInterest = append(byInterest, variable)
		}
	}
	slices.SortStableFunc(byInterest, func(a, b solver.Variable) int { return cmp.Compare(dullness(a), dullness(b)) })
	for _, variable := range byInterest[:min(len(byInterest), streamedVariables)] {
		v.streamed[variable.Name()] = true
	}
	for _, variable := range v.model.Variables() {
		name := variable.Name()
		sensor := signalled[name] && !variable.Input
		v.streamed[name+"_measured"], v.streamed[name+"_residual"] = sensor, sensor
		v.station.Variables = append(v.station.Variables,
			variableView{name, variable.Element, variable.Quantity, variable.Kind, variable.Input, sensor, v.streamed[name]})
	}
	return v
}

// showsState says whether the list of equipment needs a variable.
func showsState(v solver.Variable) bool {
	switch v.Quantity {
	case "position", "running", "shaft_speed", "gas_volume", "air_volume":
		return true
	case "flow", "level":
		return v.Kind != solver.KindPipe && v.Kind != solver.KindReservoir
	}
	return false
}

// dullness puts the probes first, and then the pressures at junctions, of which there may be thousands.
func dullness(v solver.Variable) int {
	switch {
	case v.Kind == solver.KindProbe:
		return 0
	case v.Quantity == "pressure":
		return 1
	case v.Kind != solver.KindJunction:
		return 2
	}
	return 3
}

func scenarioNames(scenarios []solver.Scenario) []string {
	names := []string{}
	for _, scenario := range scenarios {
		names = append(names, scenario.Name)
	}
	return names
}

// stateView is the agent at one moment.
type stateView struct {
	agent.Stamp
	Instance      string               `json:"instance"`
	Verdict       string               `json:"verdict"`
	Ticks         uint64               `json:"ticks"`
	Behind        float64              `json:"behind"`
	Now           agent.Now            `json:"now"`
	Heads         *plot.Numbers        `json:"heads"`
	Forecast      *forecastView        `json:"forecast"`
	Contingencies []forecastView       `json:"contingencies"`
	Alarms        []agent.Alarm        `json:"alarms"`
	Signals       []agent.SignalStatus `json:"signals"`
}

// sighted is the agent's snapshot without the predictions that it made before it went blind, which would
// otherwise go on saying "safe".
func sighted(source Agent) agent.Snapshot {
	s := source.Snapshot()
	if s.Quality == agent.Blind {
		s.Forecast, s.Contingencies = nil, nil
	}
	return s
}

func (v *view) state(s agent.Snapshot) stateView {
	state := stateView{
		Stamp: s.Stamp, Instance: v.station.Instance, Verdict: s.Verdict, Ticks: s.Counters.Ticks, Behind: s.Counters.Behind,
		Now: s.Now, Heads: optional(v.sampling.Heads(s.Heads)), Contingencies: []forecastView{}, Alarms: orEmpty(s.Alarms), Signals: orEmpty(s.Signals),
	}
	if s.Forecast != nil {
		state.Forecast = new(v.judged(*s.Forecast))
	}
	for _, contingency := range s.Contingencies {
		state.Contingencies = append(state.Contingencies, v.judged(contingency))
	}
	return state
}

func optional(numbers plot.Numbers) *plot.Numbers {
	if numbers == nil {
		return nil
	}
	return &numbers
}

// keepStreamed copies the entries of the streamed variables.
func keepStreamed[T any](v *view, all map[string]T) map[string]T {
	kept := make(map[string]T, min(len(all), streamedVariables))
	for name, value := range all {
		if v.streamed[name] {
			kept[name] = value
		}
	}
	return kept
}

// forecastView is a forecast, contingency or what-if with its verdict.
type forecastView struct {
	agent.Forecast
	Verdict string            `json:"verdict"`
	Risks   []agent.AlarmKind `json:"risks"`
	Shape   *shapeView        `json:"detail,omitempty"`
}

type shapeView struct {
	Low      *plot.Numbers `json:"low"`
	High     *plot.Numbers `json:"high"`
	BandLow  *plot.Numbers `json:"band_low"`
	BandHigh *plot.Numbers `json:"band_high"`
	Trace    traceView     `json:"trace"`
}

type traceView struct {
	Times  plot.Numbers            `json:"times"`
	Values map[string]plot.Numbers `json:"values"`
}

func newTraceView(times []float64, values map[string][]float64) traceView {
	trace := traceView{Times: times, Values: make(map[string]plot.Numbers, len(values))}
	for name, list := range values {
		trace.Values[name] = list
	}
	return trace
}

func (v *view) judged(f agent.Forecast) forecastView {
	view := forecastView{Forecast: f, Verdict: "safe", Risks: []agent.AlarmKind{}}
	if f.Quality == agent.Blind || f.Lowest == nil || f.Highest == nil {
		view.Verdict = "blind"
		return view
	}
	risk := func(kind agent.AlarmKind, present bool) {
		if present {
			view.Verdict, view.Risks = "at_risk", append(view.Risks, kind)
		}
	}
	likely := f.VapourProbability != nil && *f.VapourProbability > 0 && *f.VapourProbability >= v.limits.VapourProbability
	risk(agent.Vapour, f.TimeToVapour != nil || below(f.Lowest.Margin, v.limits.VapourMargin) || likely)
	risk(agent.Overpressure, f.TimeToOverpressure != nil || below(cmp.Or(f.NearestRating, f.Highest).Margin, 0))
	risk(agent.LowPressure, f.Detail != nil && v.underMinimum(f.Detail.Low))
	return view
}

func below(margin *float64, limit float64) bool { return margin != nil && *margin < limit }

func (v *view) underMinimum(heads []float64) bool {
	const rounding = 1e-6 // m
	pipes, places := v.model.Network().Pipes, v.model.Places()
	for i, head := range heads[:min(len(heads), len(places))] {
		if limit := pipes[places[i].Pipe].MinPressure; limit != nil && head-places[i].Elevation < *limit-rounding {
			return true
		}
	}
	return false
}

// detailed adds the envelope and the trace.
func (v *view) detailed(f agent.Forecast) forecastView {
	view := v.judged(f)
	if d := f.Detail; d != nil {
		view.Shape = &shapeView{
			Low: optional(v.sampling.Lowest(d.Low)), High: optional(v.sampling.Highest(d.High)),
			BandLow: optional(v.sampling.Lowest(d.BandLow)), BandHigh: optional(v.sampling.Highest(d.BandHigh)),
			Trace: newTraceView(d.Trace.Times, keepStreamed(v, d.Trace.Values)),
		}
	}
	return view
}
