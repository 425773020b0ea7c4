package solver

import (
	"fmt"
	"math"
	"testing"
)

func TestASuddenStopGivesJoukowskysRiseFor2LOverA(t *testing.T) {
	h := simulate(t, column(200, 1000, 0.5, circle(0.5)), 5, stop)
	near(t, "rise", h.at("end.head", 1.9)-200, 1000/g, 0.01)
	near(t, "fall after the reflection", h.at("end.head", 2.1)-200, -1000/g, 0.01)
}

func TestAWaveSplitsAtABranchByAreaOverWaveSpeed(t *testing.T) {
	n := column(200, 1000, 0.5, 0)
	n.Junctions = append(n.Junctions, Junction{Name: "tap", Demand: 0.05}, Junction{Name: "dead"})
	n.Pipes = append(n.Pipes,
		Pipe{Name: "to tap", From: "end", To: "tap", Length: 500, Diameter: 0.3, WaveSpeed: 1000},
		Pipe{Name: "to dead", From: "end", To: "dead", Length: 200, Diameter: 0.4, WaveSpeed: 400})
	h := simulate(t, n, 1.4, Action{"tap.demand", Constant(0)})
	wave, share := 1000*0.05/(g*circle(0.3)), 2*0.09/1000/(0.09/1000+0.25/1000+0.16/400)
	near(t, "transmitted wave", h.at("end.head", 1)-200, share*wave, 0.01)
	near(t, "wave at a dead end", h.at("dead.head", 1.3)-200, 2*share*wave, 0.01)
}

func TestFrictionIsSecondOrderInBothDirections(t *testing.T) {
	for _, direction := range []float64{1, -1} {
		// Friction takes 270 m, and the flow changes smoothly, so that nothing else limits the order.
		flow := direction * 2 * circle(0.1)
		headsAt := func(step float64) (heads []float64) {
			n := line(500, 4000, 0.1, 0.033)
			n.Junctions[0].Demand, n.Options = flow, Options{TimeStep: step, Cavitation: NoCavities}
			law := Polynomial{[]float64{flow, 0, 0, -8 * flow / 512, 12 * flow / 4096, -4.8 * flow / 32768}, 8}
			h := simulate(t, n, 24, Action{"end.demand", law})
			for time := 1.0; time <= 24; time++ {
				heads = append(heads, h.at("end.head", time))
			}
			return heads
		}
		coarse, middle, fine := headsAt(0.125), headsAt(0.0625), headsAt(0.03125)
		order := math.Log2(largestDifference(coarse, middle) / largestDifference(middle, fine))
		if t.Logf("direction %+g: order %.3f", direction, order); !(order >= 1.9) {
			t.Errorf("direction %+g: the order is %.3f, want 1.9 or more", direction, order)
		}
	}
}

func TestFrictionStaysStableWhereAnExplicitTermWouldNot(t *testing.T) {
	n := line(5000, 2000, 0.02, 0.05) // fVΔt/2D is 1.25
	n.Junctions[0].Demand, n.Options.TimeStep = 2*circle(0.02), 0.5
	near(t, "head at rest", simulate(t, n, 4000, stop).at("end.head", 4000), 5000, 1)
}

func TestAShortPipeLeavesTheTimeStepAlone(t *testing.T) {
	alone := column(200, 5000, 0.5, 0.1)
	beside := column(200, 5000, 0.5, 0)
	beside.Junctions = append(beside.Junctions, Junction{Name: "tap", Demand: 0.1})
	beside.Pipes = append(beside.Pipes, Pipe{Name: "stub", From: "end", To: "tap", Length: 1, Diameter: 0.5, WaveSpeed: 1000})
	m := compile(t, beside)
	near(t, "time step", m.TimeStep(), compile(t, alone).TimeStep(), 0)
	near(t, "the stub's reaches", float64(m.Grid()[1].Reaches), 0, 0)
	h := simulate(t, beside, 5, Action{"tap.demand", Ramp{Over: 1}})
	near(t, "rise behind the stub", h.at("tap.head", 3)-200, 1000*0.1/(g*circle(0.5)), 0.01)
}

// The step is 0.05 s, so these stubs are from half a reach to three and a half. Moving their wave speed to fit
// would put the rise up to 24 % out.
func TestAPipeOfAFewReachesKeepsItsImpedanceAndItsInertia(t *testing.T) {
	for _, length := range []float64{25, 60, 74, 95, 124, 174} {
		n := column(300, 5000, 0.5, 0)
		n.Junctions = append(n.Junctions, Junction{Name: "tap", Demand: 0.2})
		n.Pipes = append(n.Pipes, Pipe{Name: "stub", From: "end", To: "tap", Length: length, Diameter: 0.5, WaveSpeed: 1000})
		rise := 1000 * 0.2 / (g * circle(0.5))
		near(t, fmt.Sprintf("rise behind %g m", length), simulate(t, n, 9, Action{"tap.demand", Ramp{Over: 0.2}}).max("tap.head")-300, rise, 0.05*rise)

		n.Pipes[0].From, n.Pipes[1].From = "tap", "lake"
		n.Pipes[0].Diameter, n.Tanks = 0.01, []Tank{{Name: "T", At: "tap", Area: Curve{{0, 5}}}}
		period := 2 * math.Pi * math.Sqrt(5*inertance(length, 0.5))
		low, high := simulate(t, n, period, Action{"tap.demand", Constant(0)}).extremes("T.level", 0, period)
		near(t, fmt.Sprintf("period of a tank behind %g m", length), 2*(low.Time-high.Time), period, 0.005*period)
	}
}

func TestTheChosenStepFitsEveryPipeThatMatters(t *testing.T) {
	for seed := range uint64(40) {
		d, _ := randomNetwork(seed)
		d.n.Options.Method, d.n.Options.TimeStep = MOC, 0
		m := compile(t, d.n)
		for _, p := range m.mattering() {
			if adjustment := p.adjustmentAt(m.TimeStep()); adjustment > 0.03 {
				t.Errorf("seed %d: the wave speed of %q is moved by %.1f %%", seed, p.Name, 100*adjustment)
			}
		}
	}
}

func TestACrestBetweenNodesIsJudged(t *testing.T) {
	n := column(100, 1000, 0.5, 0)
	n.Options.TimeStep, n.Pipes[0].Profile = 0.25, Curve{{370, 0}, {375, 90}, {380, 0}}
	extremes := make([]PipeExtremes, 1)
	compile(t, n).NewState().Extremes(extremes)
	near(t, "lowest pressure", extremes[0].Lowest.Pressure, 10, 1e-9)
	near(t, "its chainage", extremes[0].Lowest.Chainage, 375, 0)
}

// Stopping 1.5 times the velocity that reaches vapour pressure opens one cavity, for 4/3 of a round trip.
func TestACavityGrowsAndCollapsesAsTheWavesSay(t *testing.T) {
	margin := 30 - SiteAt(0, 20).VapourPressure()
	step := g * margin / 1000
	for _, c := range []struct {
		model     Cavitation
		tolerance float64
	}{{VapourCavities, 0.001}, {GasCavities, 0.01}} {
		n := column(30, 1000, 0.5, 1.5*step*circle(0.5))
		n.Reservoirs[0].Elevation = -10 // so that only the end boils
		n.Options = Options{TimeStep: 0.005, Cavitation: c.model}
		h := simulate(t, n, 7, stop)
		volume, peak := 0.5*step*circle(0.5)*2, 30+2.5*margin
		near(t, fmt.Sprint(c.model, ": largest cavity"), h.max("end.cavity_volume"), volume, c.tolerance*volume)
		near(t, fmt.Sprint(c.model, ": peak after the collapse"), h.max("end.head"), peak, c.tolerance*peak)
		near(t, fmt.Sprint(c.model, ": lowest head"), h.min("end.head"), 30-margin, 0.01)
	}
}

func TestWithoutCavitiesThePressureHasNoFloor(t *testing.T) {
	n := column(30, 1000, 0.5, circle(0.5))
	n.Options.Cavitation = NoCavities
	near(t, "lowest head", simulate(t, n, 5, stop).min("end.head"), 30-1000/g, 1e-6)
}

func TestTheRigidMethodGivesTheRiseOfAUniformClosure(t *testing.T) {
	n := line(100, 1000, 0.5, 0)
	n.Options.Method, n.Outlets = Rigid, []Outlet{{"jet", 0}}
	n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 2 * circle(0.5), RatedLoss: 100, Position: 1}}
	root := 1000 * 2 / (g * 100 * 20)
	k := root * root
	near(t, "rise", simulate(t, n, 19, Action{"V.position", Ramp{Over: 20}}).max("end.head")-100, 100*(k/2+math.Sqrt(k+k*k/4)), 0.005)
}

func TestAStepAllocatesNothing(t *testing.T) {
	eachNetwork(t, func(d *dice, m *Model) error {
		s, twin := m.NewState(), m.NewState()
		play, err := s.Play(d.manoeuvre())
		allocations := testing.AllocsPerRun(1, func() {
			for i := 0; i < 100 && err == nil; i++ {
				err = play.Step()
			}
			twin.CopyFrom(s)
		})
		if allocations > 0 {
			return fmt.Errorf("100 steps and a copy allocate %g times", allocations)
		}
		return err
	})
}
