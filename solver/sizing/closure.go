package sizing

import (
	"context"
	"fmt"
	"slices"

	"ariete/solver"
)

// ClosureResult is the shortest closure of a valve or a turbine's gates, from its steady position. Times are in seconds.
type ClosureResult struct {
	ClosingTime float64   `json:"closing_time"` // at a uniform rate; 0 where it may shut at once
	TwoStage    *TwoStage `json:"two_stage"`    // nil where no such law is faster
	Outcome
}

// TwoStage is a closure that moves quickly to BreakPosition, and then slowly.
type TwoStage struct {
	ClosingTime   float64      `json:"closing_time"`
	BreakTime     float64      `json:"break_time"`
	BreakPosition float64      `json:"break_position"`
	Points        solver.Curve `json:"points"` // [time, position], as a scenario takes them
	Trial         Trial        `json:"trial"`
	Curve         []Trial      `json:"curve"` // the same law, stretched and shortened
}

// closer tries closures of one valve.
type closer struct {
	Study
	model    *solver.Model
	variable string
	position float64
	stroke   float64 // the valve's own time for full travel, or 0
}

// stages is the shape of a closure: the share of its time that the first stage takes, and of the opening that it leaves.
type stages struct{ time, opening float64 }

var uniform = stages{1, 0}

// Closure finds the shortest uniform closure that keeps the limits along with all longer ones, and a faster law of two stages if there is one.
// The valve closes alone, or in place of its own law in each of the study's scenarios.
func (s Study) Closure(ctx context.Context, name string) (*ClosureResult, error) {
	c, err := s.newCloser(name)
	if err != nil {
		return nil, err
	}
	wave, period := c.model.Periods()
	scan := c.search(ctx, uniform)
	trial, found := scan.least(max(4*wave, period/4, 1))
	if !found || ctx.Err() != nil {
		return nil, unlessStopped(ctx, &InfeasibleError{
			fmt.Sprintf("no closure of %q keeps the limits: even over %v s, %s", name, trial.Size, trial.objection()), scan.curve(0),
		})
	}
	result := &ClosureResult{ClosingTime: trial.Size, Outcome: c.outcome(trial, scan)}
	if trial.Size <= tidy(scan.smallest) {
		result.ClosingTime = 0
		result.Advice = append(result.Advice, "The limits hold even if it shuts at once.")
		return result, ctx.Err()
	}
	if present := c.stroke * c.position; present > 0 && present < trial.Size {
		result.Advice = append(result.Advice, fmt.Sprintf("At its stroke_time it shuts in %.4g s, which is too fast.", present))
	}
	result.TwoStage = c.twoStage(ctx, trial.Size)
	if law := result.TwoStage; law != nil && law.BreakTime < c.stroke*(c.position-law.BreakPosition) {
		result.Advice = append(result.Advice, "The first of the two stages is faster than its stroke_time allows.")
	}
	return result, ctx.Err()
}

func (s Study) newCloser(name string) (*closer, error) {
	valves := slices.Clone(s.Network.Valves)
	for _, t := range s.Network.Turbines {
		valves = append(valves, solver.Valve{Name: t.Name, Position: t.Position})
	}
	i, err := find(valves, func(v solver.Valve) string { return v.Name }, name, "valve")
	if err != nil {
		return nil, err
	}
	if valves[i].Position == 0 {
		return nil, InputError(fmt.Sprintf("%q is shut in the steady state; give it the position that it closes from", name))
	}
	c := &closer{Study: s, variable: valves[i].Name + ".position", position: valves[i].Position, stroke: valves[i].StrokeTime}
	if len(s.Scenarios) == 0 {
		c.Scenarios = []solver.Scenario{{Name: "the closure"}}
	}
	c.model, err = s.begin(fmt.Sprintf("closure of %q", name))
	return c, err
}

func (c *closer) search(ctx context.Context, shape stages) *search {
	const longestClosure = 3600 // s, unless the network is slower still
	wave, period := c.model.Periods()
	return &search{
		try:      func(seconds float64) Trial { return c.close(ctx, c.points(shape, seconds)) },
		smallest: c.model.TimeStep(), large: tidy(max(longestClosure, 100*wave, 10*period)), ripple: max(2*wave, period),
	}
}

func (c *closer) points(shape stages, seconds float64) solver.Curve {
	if shape == uniform {
		return solver.Curve{{0, c.position}, {seconds, 0}}
	}
	return solver.Curve{{0, c.position}, {tidy(shape.time * seconds), tidy(shape.opening * c.position)}, {seconds, 0}}
}

// close runs the scenarios with a closure that starts when the valve's own law did.
func (c *closer) close(ctx context.Context, points solver.Curve) Trial {
	study := c.Study
	study.Scenarios = slices.Clone(c.Scenarios)
	for i, scenario := range study.Scenarios {
		law := solver.Points(slices.Clone(points))
		actions := []solver.Action{{Variable: c.variable, Law: law}}
		for _, action := range scenario.Actions {
			if action.Variable != c.variable {
				actions = append(actions, action)
				continue
			}
			start, _ := span(action.Law)
			for k := range law {
				law[k][0] += start
			}
		}
		study.Scenarios[i].Actions = actions
	}
	return study.run(ctx, c.model, "")
}

// twoStage screens a grid of shapes, each against the best time so far. The best few are then searched as
// the uniform closure was, so that the law is also safe when the actuator runs slow.
func (c *closer) twoStage(ctx context.Context, uniformTime float64) *TwoStage {
	const worthwhile, finalists = 0.95, 3
	var shapes []stages
	best := uniformTime
	for _, opening := range []float64{0.2, 0.1, 0.3, 0.05, 0.15, 0.02, 0.45, 0.6} {
		for _, share := range []float64{0.25, 0.1, 0.4, 0.55, 0.7} {
			shape := stages{share, opening}
			screen := c.search(ctx, shape)
			if share+opening >= 1 || !screen.passes(worthwhile*best) {
				continue
			}
			best, shapes = worthwhile*best, append(shapes, shape)
			for _, cut := range []float64{0.75, worthwhile} {
				for cut*best > screen.smallest && screen.passes(cut*best) {
					best *= cut
				}
			}
		}
	}
	var law *TwoStage
	limit := worthwhile * uniformTime
	for _, shape := range slices.Backward(shapes[max(len(shapes)-finalists, 0):]) {
		scan := c.search(ctx, shape)
		if trial, found := scan.least(best); found && trial.Size < limit {
			points := c.points(shape, trial.Size)
			law, limit = &TwoStage{trial.Size, points[1][0], points[1][1], points, trial, scan.curve(trial.Size)}, trial.Size
		}
	}
	return law
}
