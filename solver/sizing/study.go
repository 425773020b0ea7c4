// Package sizing finds the smallest air vessel or tank, and the shortest valve closure, that keep a network's limits.
//
// Each size is judged by simulating it: the network is changed, compiled and run through the scenarios, and
// the extremes along every pipe are set against the vapour margin, the pipe's lowest pressure and its rating.
// A surge does not always fall as its protection grows, so the answer is the least size from which all larger ones pass too.
package sizing

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"ariete/solver"
)

// Study is a network and what it must withstand.
type Study struct {
	Network      solver.Network
	Scenarios    []solver.Scenario
	VapourMargin float64 // m above vapour pressure
	Progress     func()  // if set, called after each simulation
}

// InputError says that a study cannot be made as it was asked for.
type InputError string

func (e InputError) Error() string { return string(e) }

// InfeasibleError says that no size keeps the limits, and why not.
type InfeasibleError struct {
	Reason string
	Curve  []Trial // what was tried
}

func (e *InfeasibleError) Error() string { return e.Reason }

// Check is the place that comes closest to its limit, or passes it furthest.
type Check struct {
	Limit    string  `json:"limit"` // vapour_margin, min_pressure or rating
	Allowed  float64 `json:"allowed"`
	Pressure float64 `json:"pressure"`
	Margin   float64 `json:"margin"` // negative where the limit is broken
	Pipe     string  `json:"pipe"`
	Chainage float64 `json:"chainage"`
	Scenario string  `json:"scenario"`
}

func (c Check) String() string {
	return fmt.Sprintf("%.1f m at %s %.0f m, where %s allows %.1f m", c.Pressure, c.Pipe, c.Chainage, c.Limit, c.Allowed)
}

// Trial is how one size fares in the worst of the scenarios. Pressures are gauge, in metres.
type Trial struct {
	Size    float64 `json:"size"`
	Passes  bool    `json:"passes"`
	Low     *Check  `json:"low"`             // nil where the simulation failed
	High    *Check  `json:"high"`            // nil too where no pipe has a rating
	Lowest  float64 `json:"lowest_pressure"` // anywhere
	Highest float64 `json:"highest_pressure"`
	Fault   string  `json:"fault,omitempty"` // what else is wrong, such as a tank that empties

	store  swing
	vessel solver.AirVessel // as it was built
	refill *Trial           // the same from the time when water first returned to the vessel, if it did
}

// Outcome is the part of a result that every study has.
type Outcome struct {
	Scenarios []string `json:"scenarios"`
	Trial     Trial    `json:"trial"` // of the answer
	Curve     []Trial  `json:"curve"` // of the sizes around it, in rising order
	Advice    []string `json:"advice"`
}

func (s Study) outcome(answer Trial, scan *search) Outcome {
	o := Outcome{Trial: answer, Curve: scan.curve(answer.Size), Advice: s.missingLimits()}
	for _, scenario := range s.Scenarios {
		o.Scenarios = append(o.Scenarios, scenario.Name)
	}
	if answer.store.moving {
		o.Advice = append(o.Advice, "The level was still moving to new extremes when the runs ended: something keeps filling or draining it, "+
			"so this size only buys time. Stop that flow in the scenario.")
	}
	for _, name := range answer.store.othersEmptied {
		o.Advice = append(o.Advice, fmt.Sprintf("The pressures keep their limits, but %q empties. Size that too.", name))
	}
	return o
}

// keepsLow says whether all is well but for the rating.
func (t Trial) keepsLow() bool { return t.Fault == "" && t.Low != nil && t.Low.Margin >= 0 }

func (t *Trial) judge() { t.Passes = t.keepsLow() && (t.High == nil || t.High.Margin >= 0) }

// objection says why a trial fails.
func (t Trial) objection() string {
	var reasons []string
	if t.Fault != "" {
		reasons = append(reasons, t.Fault)
	}
	for _, c := range []*Check{t.Low, t.High} {
		if c != nil && c.Margin < 0 {
			reasons = append(reasons, strings.TrimSuffix("the pressure is "+c.String()+", in "+c.Scenario, ", in "))
		}
	}
	return strings.Join(reasons, ", and ")
}

// observe takes in a state's extremes.
func (t *Trial) observe(state *solver.State, vapourMargin float64, scenario string) {
	network := state.Model().Network()
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(extremes)
	for i, pipe := range network.Pipes {
		lowest, highest := extremes[i].Lowest, extremes[i].Highest
		// A cavity holds the pressure just above vapour pressure, so a margin of zero would let it pass.
		limit, allowed := "vapour_margin", network.Site.VapourPressure()+max(vapourMargin, solver.VapourTolerance)
		if pipe.MinPressure != nil && *pipe.MinPressure > allowed {
			limit, allowed = "min_pressure", *pipe.MinPressure
		}
		if t.Low == nil {
			t.Lowest, t.Highest = lowest.Pressure, highest.Pressure
		}
		t.Lowest, t.Highest = min(t.Lowest, lowest.Pressure), max(t.Highest, highest.Pressure)
		if m := margin(lowest.Pressure - allowed); t.Low == nil || m < t.Low.Margin {
			t.Low = &Check{limit, allowed, lowest.Pressure, m, pipe.Name, lowest.Chainage, scenario}
		}
		if pipe.Rating == nil {
			continue
		}
		if m := margin(*pipe.Rating - highest.Pressure); t.High == nil || m < t.High.Margin {
			t.High = &Check{"rating", *pipe.Rating, highest.Pressure, m, pipe.Name, highest.Chainage, scenario}
		}
	}
	t.judge()
}

// margin forgives rounding, since a pipe's end may rest exactly on its limit, as at an outlet.
func margin(difference float64) float64 {
	if math.Abs(difference) < 1e-6 {
		return 0
	}
	return difference
}

// begin compiles the network as it is given, and checks that it keeps its limits at rest.
func (s Study) begin(what string) (*solver.Model, error) {
	model, err := solver.Compile(s.Network)
	if err != nil {
		return nil, InputError(err.Error())
	}
	if len(s.Network.Pipes) == 0 {
		return nil, InputError("the station has no pipe, so it has no limit to keep")
	}
	var rest Trial
	if rest.observe(model.NewState(), s.VapourMargin, ""); !rest.Passes {
		return nil, &InfeasibleError{Reason: fmt.Sprintf("no %s keeps the limits: already in the steady state %s", what, rest.objection())}
	}
	return model, nil
}

// withScenarios supplies a power failure where a study has no scenario.
func (s Study) withScenarios() (Study, error) {
	if len(s.Scenarios) > 0 {
		return s, nil
	}
	failure := solver.Scenario{Name: "a power failure"}
	for _, p := range s.Network.Pumps {
		if p.Running {
			failure.Actions = append(failure.Actions, solver.Action{Variable: p.Name + ".running", Law: solver.Constant(0)})
		}
	}
	if failure.Actions == nil {
		return s, InputError("the station has no scenario, and no running pump to trip; add the manoeuvre to size for under scenarios")
	}
	s.Scenarios = []solver.Scenario{failure}
	return s, nil
}

// missingLimits tells what a result does not guard against.
func (s Study) missingLimits() []string {
	advice := []string{}
	if !slices.ContainsFunc(s.Network.Pipes, func(p solver.Pipe) bool { return p.MinPressure != nil }) {
		advice = append(advice, "No pipe has a min_pressure, so only the vapour margin bounds the lowest pressure.")
	}
	if !slices.ContainsFunc(s.Network.Pipes, func(p solver.Pipe) bool { return p.Rating != nil }) {
		advice = append(advice, "No pipe has a rating, so nothing bounds the highest pressure.")
	}
	if method := s.Network.Options.Method; method != "" && method != solver.MOC {
		advice = append(advice, fmt.Sprintf("The %s method has no pressure waves. Check the result with moc.", method))
	}
	return advice
}

// find gives the index of a named element. Its error lists the candidates.
func find[E any](elements []E, name func(E) string, wanted, kind string) (int, error) {
	const mostNames = 20
	names := make([]string, len(elements))
	for i, e := range elements {
		names[i] = name(e)
	}
	alike := func(name string) bool { return strings.EqualFold(name, wanted) }
	switch i, j := slices.Index(names, wanted), slices.IndexFunc(names, alike); {
	case i >= 0:
		return i, nil
	case j >= 0 && !slices.ContainsFunc(names[j+1:], alike):
		return j, nil
	case len(names) == 0:
		return 0, InputError(fmt.Sprintf("the station has no %s; add %q with a rough size, which says where it stands", kind, wanted))
	default:
		if len(names) > mostNames {
			names = append(names[:mostNames], "…")
		}
		return 0, InputError(fmt.Sprintf("%q is not one of the station's %ss: %s", wanted, kind, strings.Join(names, ", ")))
	}
}

// unlessStopped gives the context's error in place of another, since a study that is stopped fails every trial.
func unlessStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}
