package sizing_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"ariete/solver"
	"ariete/solver/sizing"
)

// risingMain is a main behind an air vessel, whose inflow stops at once. Its crest needs 7.2 m³ of gas.
func risingMain() sizing.Study {
	site := solver.SiteAt(0, 20)
	site.Gravity, site.BarometricHead = 9.8065, 10.3
	return sizing.Study{
		VapourMargin: 2,
		Network: solver.Network{
			Site: site, Options: solver.Options{TimeStep: 0.1},
			Reservoirs: []solver.Reservoir{{Name: "top", Level: 175, Elevation: 170}},
			Junctions:  []solver.Junction{{Name: "header", Elevation: 95, Demand: -0.8}},
			Pipes: []solver.Pipe{{
				Name: "main", From: "header", To: "top", Length: 3800, Diameter: 0.6, WaveSpeed: 950, FrictionFactor: 0.023016,
				Profile: solver.Curve{{950, 140.5}, {1900, 135}, {2850, 150}}, MinPressure: new(0.0),
			}},
			AirVessels: []solver.AirVessel{{
				Name: "vessel", At: "header", Shape: solver.Vertical, Diameter: 2.5, Length: 4.4057, Bottom: new(97.0), GasVolume: 6.9, Polytropic: 1.2,
			}},
		},
		Scenarios: []solver.Scenario{{Name: "stop", Duration: 120, Actions: []solver.Action{{Variable: "header.demand", Law: solver.Constant(0)}}}},
	}
}

// gravityLine passes 1 m/s through a kilometre of frictionless pipe, to a valve that takes all of its 100 m of head.
func gravityLine() sizing.Study {
	return sizing.Study{VapourMargin: 2, Network: solver.Network{
		Site:       solver.SiteAt(0, 20),
		Reservoirs: []solver.Reservoir{{Name: "lake", Level: 100}},
		Outlets:    []solver.Outlet{{Name: "jet"}},
		Junctions:  []solver.Junction{{Name: "end"}},
		Pipes:      []solver.Pipe{{Name: "line", From: "lake", To: "end", Length: 1000, Diameter: 1, WaveSpeed: 1000}},
		Valves:     []solver.Valve{{Name: "V", From: "end", To: "jet", RatedFlow: math.Pi / 4, RatedLoss: 100, Position: 1}},
	}}
}

func shutAtOnce(s sizing.Study) sizing.Study {
	s.Scenarios = []solver.Scenario{{Name: "shut", Duration: 5, Actions: []solver.Action{{Variable: "V.position", Law: solver.Constant(0)}}}}
	return s
}

func must[R any](result R, err error) func(*testing.T) R {
	return func(t *testing.T) R {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}

func advises(t *testing.T, o sizing.Outcome, phrase string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Advice, "\n"), phrase) {
		t.Errorf("the advice %q lacks %q", o.Advice, phrase)
	}
}

// simulate gives the extremes of the first pipe, without the package's help.
func simulate(t *testing.T, network solver.Network, duration float64, actions ...solver.Action) (lowest, highest float64) {
	t.Helper()
	state := must(solver.Compile(network))(t).NewState()
	for playback := must(state.Play(solver.Scenario{Duration: duration, Actions: actions}))(t); !playback.Done(); {
		if err := playback.Step(); err != nil {
			t.Fatal(err)
		}
	}
	extremes := make([]solver.PipeExtremes, len(network.Pipes))
	state.Extremes(extremes)
	return extremes[0].Lowest.Pressure, extremes[0].Highest.Pressure
}

// install puts a result into the network, as a user would.
func install(s sizing.Study, r *sizing.VesselResult) solver.Network {
	network := s.Network
	network.AirVessels = slices.Clone(network.AirVessels)
	v := &network.AirVessels[0]
	v.Diameter, v.Length, v.VentLevel = r.Diameter, r.Length, r.VentLevel
	v.Connection = &solver.Connection{Diameter: r.ConnectionDiameter, InflowLoss: r.InflowLoss}
	if v.GasVolume = r.GasVolume; r.Bladder {
		v.GasVolume, v.Precharge = 0, r.Precharge
	}
	return network
}

func TestEveryKindOfVesselJustKeepsTheLimit(t *testing.T) {
	for name, change := range map[string]func(*solver.AirVessel){
		"vertical":      func(*solver.AirVessel) {},
		"horizontal":    func(v *solver.AirVessel) { v.Shape, v.Diameter, v.Length = solver.Horizontal, 2, 7 },
		"sphere":        func(v *solver.AirVessel) { v.Shape, v.Length, v.Diameter = solver.Sphere, 0, 3 },
		"bladder":       func(v *solver.AirVessel) { v.GasVolume, v.Precharge = 0, new(20.0) },
		"hybrid":        func(v *solver.AirVessel) { v.GasVolume, v.Diameter, v.Length, v.VentLevel = 0, 4, 2, new(97.2) },
		"far too small": func(v *solver.AirVessel) { v.Diameter, v.Length, v.GasVolume = 0.25, 0.44, 0.01 },
		"far too large": func(v *solver.AirVessel) { v.Diameter, v.Length, v.GasVolume = 10, 17.6, 500 },
	} {
		t.Run(name, func(t *testing.T) {
			s := risingMain()
			s.Scenarios[0].Duration = 10 // too short to hold the downsurge
			change(&s.Network.AirVessels[0])
			r := must(s.Vessel(t.Context(), "vessel"))(t)
			lowest, _ := simulate(t, install(s, r), 200, s.Scenarios[0].Actions...)
			near(t, "the lowest pressure", lowest, 0.05, 0.05)
			if name == "hybrid" {
				advises(t, r.Outcome, "never falls to the vent")
				return
			}
			near(t, "the gas volume", r.GasVolume, 7.2, 0.3)
			near(t, "the reserve", r.TotalVolume/r.LargestGasVolume, 1.2, 0.01)
			// The head at the vessel falls to about 135.3 m, with the water about 0.7 m above its floor at 97 m.
			near(t, "the precharge", *r.Precharge, 0.8*(135.3-97.7+10.3)-10.3, 0.5)
		})
	}
}

func TestTheInflowLossBringsThePeakUnderTheRating(t *testing.T) {
	s := risingMain()
	s.Network.Pipes[0].FrictionFactor, s.Network.Pipes[0].Rating = 0.005, new(100.0)
	r := must(s.Vessel(t.Context(), "vessel"))(t)
	for loss, keeps := range map[float64]bool{r.InflowLoss: true, r.LeastInflowLoss: true, 0.95 * r.LeastInflowLoss: false} {
		r.InflowLoss = loss
		if _, highest := simulate(t, install(s, r), 400, s.Scenarios[0].Actions...); (highest <= 100) != keeps {
			t.Errorf("an inflow loss of %v gives a peak of %v m", loss, highest)
		}
	}
}

func TestTheRatingAloneCanSetTheSize(t *testing.T) {
	s := shutAtOnce(gravityLine())
	s.Network.Pipes[0].Rating, s.Network.Options.TimeStep = new(115.0), 0.1
	s.Network.AirVessels = []solver.AirVessel{{Name: "vessel", At: "end", Shape: solver.Sphere, Diameter: 2, GasVolume: 1, Polytropic: 1.2}}
	r := must(s.Vessel(t.Context(), "vessel"))(t)
	_, highest := simulate(t, install(s, r), 200, s.Scenarios[0].Actions...)
	near(t, "the peak", highest, 114.9, 0.1)
	if r.InflowLoss == 0 {
		t.Error("a throttle would shrink this vessel, but none was chosen")
	}
}

func TestALowPressureCallsForAHybrid(t *testing.T) {
	s := risingMain()
	s.Network.Reservoirs[0] = solver.Reservoir{Name: "top", Level: 110, Elevation: 90}
	s.Network.Pipes[0].Profile, s.Network.Pipes[0].MinPressure = nil, nil
	r := must(s.Vessel(t.Context(), "vessel"))(t)
	if r.Precharge != nil || !r.Hybrid {
		t.Errorf("got a precharge of %v, want a hybrid", r.Precharge)
	}
	advises(t, r.Outcome, "Use a hybrid")
	advises(t, r.Outcome, "No pipe has a min_pressure")
	near(t, "the lowest pressure", r.Trial.Low.Pressure, s.Network.Site.VapourPressure()+2.1, 0.1)
}

func TestNoVesselWhereNoneIsNeeded(t *testing.T) {
	s := risingMain()
	s.Scenarios[0].Actions[0].Law = solver.Ramp{Over: 300}
	if r := must(s.Vessel(t.Context(), "vessel"))(t); r.GasVolume != 0 || r.TotalVolume != 0 {
		t.Errorf("got %v m³ of gas, want none", r.GasVolume)
	}
}

// A uniform closure in time T raises the head by k/2 + √(k + k²/4) of itself, with k = (LV/gHT)²: by 5 % at T = 20.9 s.
func TestAClosureFollowsTheRigidColumn(t *testing.T) {
	s := gravityLine()
	s.Network.Options.Method, s.Network.Options.TimeStep = solver.Rigid, 0.02
	s.Network.Pipes[0].Rating, s.Network.Valves[0].StrokeTime = new(105.0), 10
	r := must(s.Closure(t.Context(), "V"))(t)
	near(t, "the closing time", r.ClosingTime, 20.9, 0.2)
	advises(t, r.Outcome, "too fast")
}

// A closure that ends in step with the waves leaves the line calmer than a somewhat longer one does.
func TestEveryLongerClosureKeepsTheLimitsToo(t *testing.T) {
	s := gravityLine()
	s.Network.Options.TimeStep = 0.05
	lowest := map[float64]float64{}
	var best, dip, limit float64
	for steps := 20.0; steps < 400; steps++ { // a closure that ends with a step is the hardest of its neighbours
		seconds := steps * s.Network.Options.TimeStep
		low, _ := simulate(t, s.Network, 60, solver.Action{Variable: "V.position", Law: solver.Ramp{Over: seconds}})
		if lowest[seconds], best = low, max(best, low); best-low > dip {
			dip, limit = best-low, (best+low)/2
		}
	}
	if dip < 0.2 {
		t.Fatalf("the response dips by only %v m, so it tests nothing", dip)
	}
	lastFailure := 0.0
	for seconds, low := range lowest {
		if low < limit {
			lastFailure = max(lastFailure, seconds)
		}
	}
	s.Network.Pipes[0].MinPressure = &limit
	near(t, "the closing time", must(s.Closure(t.Context(), "V"))(t).ClosingTime, lastFailure+0.025, 0.025)
}

func TestTwoStagesAreFasterWhereTheValveBitesLate(t *testing.T) {
	s := gravityLine()
	s.Network.Pipes[0].FrictionFactor, s.Network.Pipes[0].Diameter, s.Network.Pipes[0].Rating = 0.02, 0.5, new(160.0)
	s.Network.Valves[0].RatedLoss = 1
	r := must(s.Closure(t.Context(), "V"))(t)
	if r.TwoStage == nil || r.TwoStage.ClosingTime > r.ClosingTime/2 {
		t.Fatalf("got %+v beside %v s", r.TwoStage, r.ClosingTime)
	}
	if _, highest := simulate(t, s.Network, 200, solver.Action{Variable: "V.position", Law: solver.Points(r.TwoStage.Points)}); highest > 160 {
		t.Errorf("the law gives %v m", highest)
	}
}

func TestAHarmlessClosureTakesNoTime(t *testing.T) {
	s := gravityLine()
	s.Network.Valves[0].Position = 0.5
	near(t, "the closing time", must(s.Closure(t.Context(), "V"))(t).ClosingTime, 0, 0)
}

// Without friction a tank swings by V·√(L·A/(g·area)) either way: 5 m with 3.2 m².
func TestATankFollowsTheMassOscillation(t *testing.T) {
	for name, c := range map[string]struct{ bottom, top, rating float64 }{
		"by its top": {80, 105.5, 200}, "by its floor": {95, 120, 200}, "by the rating": {80, 120, 105},
	} {
		t.Run(name, func(t *testing.T) {
			s := shutAtOnce(gravityLine())
			s.Network.Pipes[0].Rating = &c.rating
			s.Network.Tanks = []solver.Tank{{Name: "tank", At: "end", Area: solver.Curve{{0, 10}}, Bottom: &c.bottom, Top: &c.top}}
			r := must(s.Tank(t.Context(), "tank"))(t)
			near(t, "the area", r.Area, 3.2, 0.03)
			near(t, "the swing", r.Swing, 10, 0.05)
			near(t, "the height", r.Height, 10.5, 0.05)
			if name == "by its floor" {
				advises(t, r.Outcome, "Its floor sets this area")
			}
			near(t, "the present swing", r.Existing.Swing, 5.66, 0.02)
		})
	}
}

func TestAnotherTankThatEmptiesIsNamed(t *testing.T) {
	s := gravityLine()
	s.Network.Options.TimeStep = 0.1
	s.Network.Tanks = []solver.Tank{{Name: "tank", At: "end", Area: solver.Curve{{0, 10}}, Bottom: new(99.0)}}
	advises(t, must(s.Closure(t.Context(), "V"))(t).Outcome, `"tank" empties`)
}

// Against a level held at z above the lake, the column's remaining energy spills L·A·v²/(2gz), with v² = V² − g·area·z²/(L·A).
func TestATankThatIsTooLowSpills(t *testing.T) {
	s := shutAtOnce(gravityLine())
	s.Network.Tanks = []solver.Tank{{Name: "tank", At: "end", Area: solver.Curve{{0, 10}}, Bottom: new(80.0), Top: new(100.4)}}
	r := must(s.Tank(t.Context(), "tank"))(t)
	near(t, "the spill", r.Existing.Spill, 98.1, 1)
	near(t, "the top that would hold it", r.Existing.Top, 102.83+sizing.Freeboard, 0.02)
	advises(t, r.Outcome, "accept the spill")
}

func TestWhatCannotBeSizedIsExplained(t *testing.T) {
	vessel := func(change func(*sizing.Study)) error {
		s := risingMain()
		change(&s)
		_, err := s.Vessel(t.Context(), "vessel")
		return err
	}
	closure := func(name string, change func(*solver.Network)) error {
		s := gravityLine()
		change(&s.Network)
		_, err := s.Closure(t.Context(), name)
		return err
	}
	_, noTank := risingMain().Tank(t.Context(), "vessel")
	for want, err := range map[string]error{
		"has no scenario":                    vessel(func(s *sizing.Study) { s.Scenarios = nil }),
		"the station has no tank":            noTank,
		"not one of the station's valves: V": closure("line", func(*solver.Network) {}),
		"is shut in the steady state":        closure("V", func(n *solver.Network) { n.Valves[0].Position = 0 }),
	} {
		if !errors.As(err, new(sizing.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input that says %q", err, want)
		}
	}
	for want, err := range map[string]error{
		"already in the steady state": vessel(func(s *sizing.Study) { s.Network.Pipes[0].Rating = new(100.0) }),
		"at main 950 m":               vessel(func(s *sizing.Study) { s.Network.Pipes[0].Profile[0][1] = 180 }),
		"even over 3600 s, the pressure": closure("V", func(n *solver.Network) {
			n.Options.TimeStep, n.Pipes[0].FrictionFactor, n.Reservoirs[0].Elevation, n.Pipes[0].Rating = 0.25, 0.1, 50, new(99.0)
		}),
	} {
		if !errors.As(err, new(*sizing.InfeasibleError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want no answer because of %q", err, want)
		}
	}
}

func TestAStudyCanBeStopped(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s := risingMain()
	s.Progress = stop
	if _, err := s.Vessel(ctx, "vessel"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
