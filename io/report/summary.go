package report

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"ariete/agent"
	"ariete/solver"
)

// The verdicts of a run.
const (
	safe       = "safe"
	atRisk     = "at_risk"
	incomplete = "incomplete" // no limit was passed in what was seen, but not all was seen
)

// Summary is summary.json. Values are SI, and pressures are gauge metres of water.
type Summary struct {
	Station  string `json:"station"`
	Scenario string `json:"scenario,omitempty"`
	Log      string `json:"log,omitempty"`
	Version  string `json:"version"`
	// Verdict is "safe", "at_risk" or "incomplete".
	Verdict string `json:"verdict"`
	Failure string `json:"failure,omitempty"` // why the run ended early
	Checks  Checks `json:"checks"`

	Lowest      *Finding `json:"lowest"`
	Highest     *Finding `json:"highest"`
	FirstVapour *Finding `json:"first_vapour"`
	// NotPhysicalAfter is when a run without cavities reached vapour pressure.
	NotPhysicalAfter *float64 `json:"not_physical_after"`
	MaxCavityVolume  float64  `json:"max_cavity_volume"` // at any one place
	VapourPressure   float64  `json:"vapour_pressure"`

	Notes    []string                `json:"notes"`    // what else happened that an engineer must know
	Warnings []string                `json:"warnings"` // about the station file and the log
	Alarms   map[agent.AlarmKind]int `json:"alarms,omitempty"`

	Method   solver.Method `json:"method"`
	Duration float64       `json:"duration"`
	TimeStep float64       `json:"time_step"`
	Steps    int           `json:"steps"`
	Nodes    int           `json:"nodes"`

	Variables map[string]Range `json:"variables"`

	units   Units
	pascals float64 // per metre
}

// Checks holds the worst case against each limit. A limit that the station does not have is nil.
type Checks struct {
	Vapour      *Check `json:"vapour"`
	MinPressure *Check `json:"min_pressure"`
	Rating      *Check `json:"rating"`
}

// Check is the place that came nearest to a limit, or went farthest past it.
type Check struct {
	Passed bool    `json:"passed"`
	Limit  float64 `json:"limit"`
	Margin float64 `json:"margin"` // negative past the limit
	// Required is the margin that passes: the station's vapour_margin for vapour, and otherwise 0.
	Required float64 `json:"required_margin"`
	Finding
}

// Finding is a pressure, with its place and time. The place is along a pipe, or a junction that no pipe meets.
type Finding struct {
	Pressure float64  `json:"pressure"`
	Pipe     string   `json:"pipe,omitempty"`
	Chainage *float64 `json:"chainage,omitempty"`
	Junction string   `json:"junction,omitempty"`
	Time     float64  `json:"time"`
}

// Range is one variable over every step of the run, however series.csv was thinned.
type Range struct {
	Initial float64 `json:"initial"`
	Min     float64 `json:"min"`
	MinTime float64 `json:"min_time"`
	Max     float64 `json:"max"`
	MaxTime float64 `json:"max_time"`
}

func (r *Recorder) summarise(failure error) *Summary {
	station, network := r.options.Station, r.model.Network()
	s := &Summary{
		Station: station.Name, Version: r.options.Version,
		VapourPressure: network.Site.VapourPressure(),
		Method:         cmp.Or(network.Options.Method, solver.MOC),
		Duration:       r.end, TimeStep: r.model.TimeStep(), Steps: max(r.steps-1, 0), Nodes: r.model.Nodes(),
		Warnings: []string{}, Variables: map[string]Range{},
		units: r.options.Units, pascals: network.Site.PascalsPerMetre(),
	}
	if r.options.Scenario != nil {
		s.Scenario = r.options.Scenario.Name
	} else {
		s.Log, s.Alarms = filepath.Base(r.options.Log), r.alarms.raised
	}
	if failure != nil {
		s.Failure = failure.Error()
	}
	for _, warning := range station.Warnings {
		s.Warnings = append(s.Warnings, warning.Message)
	}
	for _, warning := range r.options.LogWarnings {
		s.Warnings = append(s.Warnings, strings.Replace(warning, r.options.Log, s.Log, 1))
	}
	for i, e := range r.extremes {
		if e.known {
			s.Variables[r.columns[i]] = Range{e.initial, e.low.Value, e.low.Time, e.high.Value, e.high.Time}
		}
	}
	r.judgePipes(s)
	r.judgeJunctions(s)
	r.judgeVapour(s)
	s.Notes = r.notes(s)
	s.Verdict = r.verdict(s)
	return s
}

func (r *Recorder) finding(p solver.PlaceEnvelope, head solver.Peak) Finding {
	return Finding{Pressure: head.Value - p.Elevation, Pipe: r.model.Network().Pipes[p.Pipe].Name, Chainage: &p.Chainage, Time: head.Time}
}

func (r *Recorder) judgePipes(s *Summary) {
	for _, p := range r.envelope.places {
		pipe := &r.model.Network().Pipes[p.Pipe]
		low, high := r.finding(p, p.MinHead), r.finding(p, p.MaxHead)
		s.widen(low, high)
		s.MaxCavityVolume = max(s.MaxCavityVolume, p.MaxCavity)
		if limit := pipe.MinPressure; limit != nil {
			keepWorst(&s.Checks.MinPressure, low, *limit, low.Pressure-*limit)
		}
		if limit := pipe.Rating; limit != nil {
			keepWorst(&s.Checks.Rating, high, *limit, *limit-high.Pressure)
		}
	}
}

// judgeJunctions covers the junctions that the envelope does not, such as one between a pump and its valve.
func (r *Recorder) judgeJunctions(s *Summary) {
	piped := map[string]bool{}
	for _, pipe := range r.model.Network().Pipes {
		piped[pipe.From], piped[pipe.To] = true, true
	}
	for _, junction := range r.model.Network().Junctions {
		if v, ok := s.Variables[junction.Name+".pressure"]; ok && !piped[junction.Name] {
			s.widen(Finding{Pressure: v.Min, Junction: junction.Name, Time: v.MinTime}, Finding{Pressure: v.Max, Junction: junction.Name, Time: v.MaxTime})
			s.MaxCavityVolume = max(s.MaxCavityVolume, s.Variables[junction.Name+".cavity_volume"].Max)
		}
	}
}

// worse says whether a finding displaces another, given how much more room it leaves and how much later it came.
// Of two that are equal the earlier counts, since that is where the wave began.
func worse(moreRoom, later float64) bool {
	return moreRoom < -sameValue || moreRoom <= sameValue && later < 0
}

func (s *Summary) widen(low, high Finding) {
	if s.Lowest == nil || worse(low.Pressure-s.Lowest.Pressure, low.Time-s.Lowest.Time) {
		s.Lowest = &low
	}
	if s.Highest == nil || worse(s.Highest.Pressure-high.Pressure, high.Time-s.Highest.Time) {
		s.Highest = &high
	}
}

// atLimit is the rounding error, in metres, within which a line that rests at its limit keeps it, as at an outlet.
const atLimit = 1e-6

func keepWorst(worst **Check, finding Finding, limit, margin float64) {
	if *worst == nil || worse(margin-(*worst).Margin, finding.Time-(*worst).Time) {
		*worst = &Check{Passed: margin >= -atLimit, Limit: limit, Margin: margin, Finding: finding}
	}
}

func (r *Recorder) judgeVapour(s *Summary) {
	if s.Lowest == nil {
		return
	}
	margin, required := s.Lowest.Pressure-s.VapourPressure, r.options.Station.Agent.Alarms.VapourMargin
	reached := margin <= solver.VapourTolerance
	s.Checks.Vapour = &Check{Passed: margin >= required && !reached, Limit: s.VapourPressure, Margin: margin, Required: required, Finding: *s.Lowest}
	if first := r.envelope.firstVapour; first != nil {
		p := r.envelope.places[first.place]
		s.FirstVapour = new(r.finding(p, solver.Peak{Value: p.Elevation + s.VapourPressure, Time: first.time}))
	} else if reached {
		s.FirstVapour = s.Lowest
	}
	// A pressure well below vapour shows that no cavity opened, whatever the file asked for.
	if s.FirstVapour != nil && (r.model.Network().Options.Cavitation == solver.NoCavities || margin < -solver.VapourTolerance) {
		s.NotPhysicalAfter = &s.FirstVapour.Time
	}
}

func (r *Recorder) verdict(s *Summary) string {
	switch {
	case s.Checks.failed() || s.alarmed():
		return atRisk
	case s.Failure != "" || s.Checks.Vapour == nil || r.wasBlind() || r.restarts > 0 || r.endsWarned() || r.sequel.breaks() || r.model.Stiffened() != nil:
		return incomplete
	}
	return safe
}

func (c Checks) failed() bool {
	return slices.ContainsFunc([]*Check{c.Vapour, c.MinPressure, c.Rating}, func(check *Check) bool { return check != nil && !check.Passed })
}

// alarmed says whether a limit was passed by the agent's account, which includes its sensors.
func (s *Summary) alarmed() bool {
	return s.Alarms[agent.Vapour]+s.Alarms[agent.Overpressure]+s.Alarms[agent.LowPressure] > 0
}

func (r *Recorder) endsWarned() bool { return r.alarms != nil && len(r.alarms.warning) > 0 }

func (r *Recorder) wasBlind() bool { return r.alarms != nil && (r.alarms.blind || r.unobserved > 0) }
