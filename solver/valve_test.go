package solver

import (
	"fmt"
	"math"
	"testing"
)

// spout is a frictionless line from a lake at 100 m to a junction beside an outlet "jet".
func spout() Network {
	n := line(100, 1000, 0.5, 0)
	n.Outlets = []Outlet{{"jet", 0}}
	return n
}

const lineImpedance = 1000 / (g * math.Pi / 16) // a/(gA) for 0.5 m

func TestNamedValvesOpenAsTheirShapesDo(t *testing.T) {
	// The share of a bore of diameter 1 that lies where open says.
	share := func(open func(x, y float64) bool) float64 {
		return areaUnder(-0.5, 0.5, func(x float64) float64 {
			return areaUnder(-0.5, 0.5, func(y float64) float64 { return oneIf(x*x+y*y < 0.25 && open(x, y)) })
		}) / circle(1)
	}
	const s = 0.3
	want := map[string]float64{
		"linear":           s,
		"equal_percentage": (math.Pow(50, s-1) - 0.02) / 0.98,
		"gate":             share(func(x, y float64) bool { return math.Hypot(x, y-s) > 0.5 }),
		"square_gate":      share(func(_, y float64) bool { return y < s-0.5 }),
		"globe":            1 / math.Sqrt(0.5+0.5/(s*s)),
		"needle":           share(func(x, y float64) bool { return math.Hypot(x, y) > (1-s)/2 }),
		"butterfly":        share(func(x, y float64) bool { return math.Hypot(x, y/math.Cos(s*math.Pi/2)) > 0.5 }),
		"ball":             share(func(x, y float64) bool { return math.Hypot(x, y-(1-s)) < 0.5 }),
	}
	for _, name := range ValveTypes() {
		n := spout()
		n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 1, RatedLoss: 100, Characteristic: name, Position: s}}
		near(t, name, simulate(t, n, 1).at("V.flow", 1), want[name], 0.001)
		if shut, open := valveLaws[name](0), valveLaws[name](1); math.Abs(shut) > 1e-12 || math.Abs(open-1) > 1e-12 {
			t.Errorf("%s runs from %g to %g", name, shut, open)
		}
	}
}

// Allievi's equation for the first round trip: H − H₀ = B·Q₀·(1 − τ·√(H/H₀)).
func TestAPeltonNozzleFollowsAllievi(t *testing.T) {
	n := spout()
	n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 0.4, RatedLoss: 100, Characteristic: "needle", Position: 1}}
	head := zeroOf(100, 400, func(h float64) float64 { return h - 100 - lineImpedance*0.4*(1-0.75*math.Sqrt(h/100)) })
	near(t, "head", simulate(t, n, 1.5, Action{"V.position", Ramp{To: 0.5, Over: 1}}).at("end.head", 1.5), head, 0.01)
}

func TestAValveThatStartsShutOpens(t *testing.T) {
	n := spout()
	n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 0.1, RatedLoss: 100}}
	h := simulate(t, n, 100, Action{"V.position", Points{{1, 0}, {2, 1}}})
	near(t, "head before", h.at("end.head", 1), 100, 1e-9)
	near(t, "flow after", h.at("V.flow", 100), 0.1, 1e-6)
}

func TestNothingFlowsInFromAnOutlet(t *testing.T) {
	n := spout()
	n.Valves = []Valve{{Name: "V", From: "end", To: "jet", RatedFlow: 0.1, RatedLoss: 100, Position: 1}}
	h := simulate(t, n, 60, Action{"lake.level", Ramp{To: -3, Over: 20}})
	near(t, "least flow", h.min("V.flow"), 0, 0)
}

func TestATurbineDropsItsCurvesHeadAtTheFlowOverItsPosition(t *testing.T) {
	n := spout()
	n.Turbines = []Turbine{{"G", "end", "jet", Curve{{0.2, 60}, {0.3, 100}, {0.5, 180}}, 1}}
	h := simulate(t, n, 1.5, Action{"G.position", Ramp{To: 0.6, Over: 1}})
	near(t, "steady flow", h.at("G.flow", 0), 0.3, 1e-9)
	flow := zeroOf(0, 0.3, func(q float64) float64 { return 100 + lineImpedance*(0.3-q) - (100 + 400*(q/0.6-0.3)) })
	near(t, "head", h.at("end.head", 1.5), 100+lineImpedance*(0.3-flow), 0.01)
}

func TestAReservoirsLossesMultiplyTheVelocityHead(t *testing.T) {
	for _, direction := range []float64{1, -1} {
		n := line(100, 100, 0.5, 0.02)
		n.Junctions, n.Reservoirs = nil, []Reservoir{
			{Name: "lake", Level: 100, EntranceLoss: new(0.5), ExitLoss: new(0.7)},
			{Name: "end", Level: 100 - 2*direction, EntranceLoss: new(0.1), ExitLoss: new(1.0)},
		}
		losses := map[float64]float64{1: 0.5 + 4 + 1, -1: 0.1 + 4 + 0.7}[direction]
		near(t, "flow", simulate(t, n, 1).at("line.flow", 1), direction*circle(0.5)*math.Sqrt(2*g*2/losses), 1e-9)
	}
}

func TestADemandCanFollowTheRootOfItsPressure(t *testing.T) {
	n := column(100, 1000, 0.5, 0.1)
	n.Junctions[0].PressureDependent = true
	near(t, "flow at a quarter of the pressure", simulate(t, n, 100, Action{"lake.level", Ramp{To: 25, Over: 10}}).at("line.flow", 100), 0.05, 1e-6)
}

// The lake behind the valve falls by 2 m, which slows a column of 10 m evenly.
func TestASlowCheckValveSlams(t *testing.T) {
	const slowing = g * 2 / 10
	for _, c := range []struct {
		name     string
		valve    CheckValve
		backward float64
	}{
		{"ideal", CheckValve{}, 0},
		{"closing time", CheckValve{ClosingTime: 0.2}, 0.2 * slowing},
		{"maker's curve", CheckValve{ReverseVelocity: Curve{{1, 0.1}, {3, 0.5}}}, 0.1 + 0.2*(slowing-1)},
	} {
		n, v := line(100, 10, 0.5, 0), c.valve
		v.Name, v.From, v.To, v.RatedFlow, v.RatedLoss, v.Diameter = "C", "sump", "end", circle(0.5), 1e-4, 0.5
		n.Reservoirs, n.CheckValves = append(n.Reservoirs, Reservoir{Name: "sump", Level: 100.0001}), []CheckValve{v}
		h := simulate(t, n, 1, Action{"sump.level", Ramp{To: 98, Over: 0.04}})
		near(t, c.name+": reverse velocity", -h.min("C.flow")/circle(0.5), c.backward, 0.005)
		if c.backward > 0 {
			// The 2 m that slowed the column swings round and adds to Joukowsky's rise.
			near(t, c.name+": slam", h.max("end.head")-100, 1000*c.backward/g+2, 0.1)
		}
	}
}

func TestAReliefValveMeetsTheWave(t *testing.T) {
	n := column(100, 1000, 0.5, 0.2)
	n.ReliefValves = []ReliefValve{{"R", "end", 0.1, 120, 150, 0.6, 10}}
	h := simulate(t, n, 30, stop)
	opening := func(head float64) float64 { return (head - 120) / 30 }
	discharge := func(head float64) float64 { return 0.6 * circle(0.1) * math.Sqrt(2*g*head) }
	head := zeroOf(120, 150, func(h float64) float64 { return h - 100 - lineImpedance*(0.2-opening(h)*discharge(h)) })
	near(t, "head", h.at("end.head", 1.5), head, 0.01)
	near(t, "opening 1 s after the wave has passed", h.at("R.flow", 3)/discharge(h.at("end.head", 3)), opening(head)-0.1, 0.003)
}

// Water is drawn from a shut-off junction, so that the pocket settles where the air's flow equals the water's.
func TestAnAirValvePassesAnIdealGas(t *testing.T) {
	barometric := SiteAt(0, 20).BarometricHead
	// Free air, in m³/s, through 50 mm with a coefficient of 0.6, from an absolute head to a lower one.
	orifice := func(from, to float64) float64 {
		ratio := max(to/from, 0.528)
		return 0.6 * circle(0.05) * from / barometric * math.Sqrt(7*287.05*293.15*(math.Pow(ratio, 10.0/7)-math.Pow(ratio, 12.0/7)))
	}
	inlet := func(p float64) float64 { return orifice(barometric, p) }
	byOrifice := AirValve{InletDiameter: 0.05, OutletDiameter: 0.05, DischargeCoefficient: 0.6}
	byCurve := AirValve{InletCurve: Curve{{4, 0.2}}, OutletCurve: Curve{{10, 1}}}
	for _, c := range []struct {
		name   string
		valve  AirValve
		demand float64
		air    func(pocket float64) float64
	}{
		{"subsonic inflow", byOrifice, 0.15, inlet},
		{"choked inflow", byOrifice, 0.6, inlet},
		{"outflow", byOrifice, -0.15, func(p float64) float64 { return -orifice(p, barometric) }},
		{"inlet curve", byCurve, 0.15, func(p float64) float64 { return 0.05 * (barometric - p) }},
		{"outlet curve", byCurve, -0.1, func(p float64) float64 { return 0.1 * (barometric - p) }},
	} {
		n := line(1, 0, 0, 0)
		c.valve.Name, c.valve.At = "A", "end"
		n.Pipes, n.AirValves = nil, []AirValve{c.valve}
		n.Valves = []Valve{{Name: "V", From: "lake", To: "end", RatedFlow: 1, RatedLoss: 1, Position: 1}}
		law, far := Points{{0, c.demand}}, 0.3
		if c.demand < 0 {
			law, far = Points{{0, 0.15}, {30, 0.15}, {30.1, c.demand}}, 3*barometric
		}
		h := simulate(t, n, 58, Action{"V.position", Constant(0)}, Action{"end.demand", law})
		pocket := zeroOf(barometric, far, func(p float64) float64 { return c.air(p)*barometric/p - c.demand })
		near(t, fmt.Sprint(c.name, ": pressure"), h.at("end.pressure", 58), pocket-barometric, 0.01)
		near(t, fmt.Sprint(c.name, ": air volume"), h.at("A.air_volume", 58), h.integral("end.demand"), 0.02)
	}
}
