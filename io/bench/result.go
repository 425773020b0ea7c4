package bench

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"

	"ariete/solver"
)

// Result is what was run, and how fast. Rates are per CPU second.
type Result struct {
	Nodes                int     `json:"nodes"`
	NodeUpdatesPerSecond float64 `json:"node_updates_per_second"`
	RealtimeFactor       float64 `json:"realtime_factor"` // simulated seconds

	TimeStep  float64         `json:"time_step"`
	Friction  solver.Friction `json:"friction"`
	Scenario  string          `json:"scenario"`  // empty for the gentle manoeuvre
	Duration  float64         `json:"duration"`  // of the manoeuvre, s
	Simulated float64         `json:"simulated"` // less than Duration if the time limit cut it short
	// ReachedVapour says whether any place came to vapour pressure, near which a node costs more.
	ReachedVapour bool   `json:"reached_vapour"`
	Runs          int    `json:"runs"`
	Kernel        string `json:"kernel"`
	Platform      string `json:"platform"`
}

// describe fills in all but the speeds, from the state after a play.
func (t *Trial) describe(state *solver.State) Result {
	network := t.model.Network()
	pipes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(pipes)
	return Result{
		Nodes: t.model.Nodes(), TimeStep: t.model.TimeStep(), Friction: cmp.Or(network.Options.Friction, solver.SteadyFriction),
		Scenario: t.scenario.Name, Duration: t.scenario.Duration, Simulated: min(state.Time(), t.scenario.Duration),
		ReachedVapour: slices.ContainsFunc(pipes, func(pipe solver.PipeExtremes) bool {
			return pipe.Lowest.Pressure-network.Site.VapourPressure() < solver.VapourTolerance
		}),
		Kernel: t.kernel, Platform: runtime.GOOS + "/" + runtime.GOARCH,
	}
}

// Print writes the result for people.
func (r Result) Print(out io.Writer) {
	manoeuvre := fmt.Sprintf("%s, %.4g s", cmp.Or(r.Scenario, "each valve to 50 % and each pump to 90 %"), r.Duration)
	if r.Duration-r.Simulated > r.TimeStep {
		manoeuvre += fmt.Sprintf(", of which the first %.3g s fitted in the time limit", r.Simulated)
	}
	if r.ReachedVapour {
		manoeuvre += ", reaching vapour pressure"
	}
	fmt.Fprintf(out, "Grid       %d nodes, a step of %.3g ms, %s friction\n", r.Nodes, 1e3*r.TimeStep, r.Friction)
	fmt.Fprintf(out, "Manoeuvre  %s\n", manoeuvre)
	fmt.Fprintf(out, "Kernel     %s on %s, one thread\n", r.Kernel, r.Platform)
	fmt.Fprintf(out, "Speed      %s million node updates a second, %s times real time\n", figure(r.NodeUpdatesPerSecond/1e6), figure(r.RealtimeFactor))
	fmt.Fprintf(out, "Forecast   %s ms of CPU for each minute ahead\n", figure(60e3/r.RealtimeFactor))
}

// figure gives at least three digits, and no exponent for a large number.
func figure(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}
