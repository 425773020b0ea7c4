package solver

import (
	"math"
	"testing"
)

const g = standardGravity

// line is a reservoir, a level pipe and a junction "end", to which tests add what they study.
func line(level, length, diameter, friction float64) Network {
	return Network{
		Site:       SiteAt(0, 20),
		Reservoirs: []Reservoir{{Name: "lake", Level: level}},
		Junctions:  []Junction{{Name: "end"}},
		Pipes:      []Pipe{{Name: "line", From: "lake", To: "end", Length: length, Diameter: diameter, WaveSpeed: 1000, FrictionFactor: friction}},
	}
}

// riverLift is two pumps, a valve and 4 km of main over a crest.
func riverLift(step float64) Network {
	pump := func(name string) Pump {
		return Pump{
			Name: name, From: "sump", To: "nozzle", RatedFlow: 0.15, RatedHead: 83.5, RatedSpeed: 1480, Efficiency: 0.8, Inertia: 15,
			CheckValve: true, Running: true, Speed: 1,
		}
	}
	return Network{
		Site:       SiteAt(0, 20),
		Options:    Options{TimeStep: step},
		Reservoirs: []Reservoir{{Name: "sump", Level: 102, Elevation: 99}, {Name: "top", Level: 170, Elevation: 150}},
		Junctions:  []Junction{{Name: "nozzle", Elevation: 100}, {Name: "header", Elevation: 100}},
		Pipes: []Pipe{{
			Name: "main", From: "header", To: "top", Length: 4000, Diameter: 0.5, WaveSpeed: 1000, FrictionFactor: 0.016,
			Profile: Curve{{1000, 112}, {1600, 146}, {2200, 120}, {3600, 128}},
		}},
		Pumps: []Pump{pump("P1"), pump("P2")},
		Valves: []Valve{{
			Name: "V1", From: "nozzle", To: "header", RatedFlow: circle(0.4), RatedLoss: 0.4 / (2 * g), Position: 1,
			Table: Curve{{0, 0}, {0.1, 0.02}, {0.2, 0.06}, {0.3, 0.12}, {0.4, 0.2}, {0.6, 0.45}, {0.8, 0.78}, {1, 1}},
		}},
		Probes: []Probe{{"crest", "main", 1600}},
	}
}

var powerFailure = []Action{{"P1.running", Constant(0)}, {"P2.running", Constant(0)}}

func compile(t testing.TB, n Network) *Model {
	t.Helper()
	m, err := Compile(n)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// history is every variable at every step of a run.
type history struct {
	t      testing.TB
	state  *State
	times  []float64
	values [][]float64
}

func simulate(t testing.TB, n Network, duration float64, actions ...Action) *history {
	t.Helper()
	h := &history{t: t, state: compile(t, n).NewState()}
	play, err := h.state.Play(Scenario{Duration: duration, Actions: actions})
	for err == nil {
		row := make([]float64, len(h.state.model.variables))
		h.state.Values(row)
		h.times, h.values = append(h.times, play.Elapsed()), append(h.values, row)
		if play.Done() {
			return h
		}
		err = play.Step()
	}
	t.Fatal(err)
	return nil
}

func (h *history) of(variable string) Curve {
	id, ok := h.state.model.Lookup(variable)
	if !ok {
		h.t.Fatalf("there is no variable %q", variable)
	}
	curve := make(Curve, len(h.times))
	for i, time := range h.times {
		curve[i] = [2]float64{time, h.values[i][id]}
	}
	return curve
}

func (h *history) at(variable string, time float64) float64 { return h.of(variable).At(time) }

// extremes gives the lowest and the highest value from one time to another.
func (h *history) extremes(variable string, from, to float64) (low, high Peak) {
	low.Value, high.Value = math.Inf(1), math.Inf(-1)
	for _, point := range h.of(variable) {
		if point[0] >= from && point[0] <= to {
			low.lower(point[1], point[0])
			high.raise(point[1], point[0])
		}
	}
	return low, high
}

func (h *history) min(variable string) float64 {
	low, _ := h.extremes(variable, 0, math.Inf(1))
	return low.Value
}

func (h *history) max(variable string) float64 {
	_, high := h.extremes(variable, 0, math.Inf(1))
	return high.Value
}

func (h *history) integral(variable string) (sum float64) {
	curve := h.of(variable)
	for i := 1; i < len(curve); i++ {
		sum += (curve[i][0] - curve[i-1][0]) * (curve[i][1] + curve[i-1][1]) / 2
	}
	return sum
}

// near logs each figure, so that `go test -v` prints the validation page's tables.
func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got-want) <= tolerance {
		t.Logf("%s: expected %.6g, obtained %.6g", what, want, got)
	} else {
		t.Errorf("%s is %.8g, want %.8g ± %g", what, got, want, tolerance)
	}
}

// column is a line without friction that carries a flow to a demand, or from an inflow if the flow is negative.
func column(level, length, diameter, flow float64) Network {
	n := line(level, length, diameter, 0)
	n.Junctions[0].Demand = flow
	return n
}

var stop = Action{"end.demand", Constant(0)}

// inertance is a column's head per unit of dQ/dt.
func inertance(length, diameter float64) float64 { return length / (g * circle(diameter)) }

// zeroOf bisects a function that changes sign between two points.
func zeroOf(a, b float64, f func(float64) float64) float64 {
	for range 100 {
		if middle := (a + b) / 2; (f(middle) > 0) == (f(a) > 0) {
			a = middle
		} else {
			b = middle
		}
	}
	return a
}

// areaUnder integrates by the midpoint rule.
func areaUnder(a, b float64, f func(float64) float64) (sum float64) {
	const parts = 400
	for i := range parts {
		sum += f(a+(b-a)*(float64(i)+0.5)/parts) * (b - a) / parts
	}
	return sum
}
