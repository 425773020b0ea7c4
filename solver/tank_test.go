package solver

import (
	"fmt"
	"math"
	"testing"
)

// In these tests 0.5 m³/s is stopped at the end of 500 m of 1 m pipe without friction, from a lake at 100 m.
const tankFlow, tankArea = 0.5, 5.0

var tunnelInertance = inertance(500, 1)

func withTank(tank Tank) Network {
	n := column(100, 500, 1, tankFlow)
	if tank.Name, tank.At = "T", "end"; tank.Area == nil {
		tank.Area = Curve{{0, tankArea}}
	}
	n.Tanks = []Tank{tank}
	return n
}

func checkSwing(t *testing.T, name string, h *history, flow, inertance float64) {
	t.Helper()
	period, swing := 2*math.Pi*math.Sqrt(inertance*tankArea), flow*math.Sqrt(inertance/tankArea)
	low, high := h.extremes("T.level", 0, period)
	near(t, name+": upsurge", high.Value-100, swing, 0.003*swing)
	near(t, name+": downsurge", 100-low.Value, swing, 0.005*swing)
	near(t, name+": period", 2*(low.Time-high.Time), period, 0.01*period)
}

func TestASimpleTankSwingsByEveryMethod(t *testing.T) {
	for _, method := range []Method{MOC, Rigid, MassOscillation} {
		n := withTank(Tank{})
		n.Options.Method = method
		checkSwing(t, string(method), simulate(t, n, 130, stop), tankFlow, tunnelInertance)
	}
}

func TestMassOscillationKeepsItsAmplitudeAtLongSteps(t *testing.T) {
	n := withTank(Tank{Area: Curve{{0, 100}}})
	n.Options = Options{Method: MassOscillation, TimeStep: 20}
	_, late := simulate(t, n, 10000, stop).extremes("T.level", 9000, 10000)
	near(t, "upsurge after 18 periods", late.Value-100, tankFlow*math.Sqrt(tunnelInertance/100), 0.005)
}

// The stop shares the tunnel's momentum with the riser.
func TestARisersInertiaSlowsTheSwing(t *testing.T) {
	n := withTank(Tank{Connection: &Connection{Diameter: 0.5, Length: 40}})
	n.Options.Method = Rigid
	both := tunnelInertance + inertance(40, 0.5)
	checkSwing(t, "riser", simulate(t, n, 140, Action{"end.demand", Ramp{Over: 1}}), tankFlow*tunnelInertance/both, both)
}

// With u = Q², I·du/dz = −2A(z + k·u) is linear.
func TestAThrottleCutsTheUpsurge(t *testing.T) {
	n := withTank(Tank{Connection: &Connection{Diameter: 0.4, InflowLoss: 2.5}})
	k := 2.5 / (2 * g * circle(0.4) * circle(0.4))
	rate := 2 * tankArea * k / tunnelInertance
	upsurge := zeroOf(0, 5, func(z float64) float64 {
		return (tankFlow*tankFlow-1/(k*rate))*math.Exp(-rate*z) - z/k + 1/(k*rate)
	})
	h := simulate(t, n, 100, stop)
	near(t, "upsurge", h.max("T.level")-100, upsurge, 0.003)
	near(t, "downsurge, which has no loss", 100-h.min("T.level"), upsurge, 0.003)
}

// The column's kinetic energy lifts the water: I·Q²/2 = ∫z·A(z)dz.
func TestATankThatWidensRisesLess(t *testing.T) {
	h := simulate(t, withTank(Tank{Area: Curve{{100, tankArea}, {103, tankArea + 12}}}), 60, stop)
	upsurge := zeroOf(0, 3, func(z float64) float64 { return tankArea*z*z/2 + 4*z*z*z/3 - tunnelInertance*tankFlow*tankFlow/2 })
	near(t, "upsurge", h.max("T.level")-100, upsurge, 0.003)
}

func TestATankSpillsWhatItsTopCannotStop(t *testing.T) {
	h := simulate(t, withTank(Tank{Top: new(101.0)}), 80, stop)
	near(t, "highest level", h.max("T.level"), 101, 1e-9)
	near(t, "volume spilt", h.integral("T.spill"), (tunnelInertance*tankFlow*tankFlow-tankArea)/2, 0.01)
}

func TestAWeirFollowsFrancissFormula(t *testing.T) {
	n := withTank(Tank{Top: new(101.0), WeirLength: 2})
	n.Valves, n.Pipes = []Valve{{Name: "V", From: "lake", To: "end", RatedFlow: 1, RatedLoss: 0.01, Position: 1}}, nil
	h := simulate(t, n, 200, Action{"V.position", Constant(0)}, Action{"end.demand", Constant(-0.8)})
	near(t, "depth over the crest", h.at("T.level", 200)-101, math.Pow(0.8/(1.84*2), 2.0/3), 0.001)
}

func TestATankRunsEmptyAndFillsAgain(t *testing.T) {
	h := simulate(t, withTank(Tank{Bottom: new(99.5)}), 60, Action{"end.demand", Points{{0, 1}, {30, 1}, {31, 0.5}}})
	near(t, "lowest level", h.min("T.level"), 99.5, 1e-9)
	near(t, "water taken in", h.integral("T.flow"), tankArea*(h.at("T.level", 60)-100), 1e-6)
	if h.min("end.head") > 99 || h.at("T.level", 60) < 100 {
		t.Errorf("the head fell to %.2f m and the level came back to %.2f m", h.min("end.head"), h.at("T.level", 60))
	}
}

func TestAFeedTankFeedsTheColumnUntilItStops(t *testing.T) {
	n := withTank(Tank{OneWay: true, Level: new(99.0), Area: Curve{{0, 1e4}}})
	n.Junctions[0].Demand = -tankFlow
	h := simulate(t, n, 60, stop)
	near(t, "volume drawn", -h.integral("T.flow"), tunnelInertance*tankFlow*tankFlow/2, 0.02)
	near(t, "largest inflow", h.max("T.flow"), 0, 0)
}

func TestHandFigures(t *testing.T) {
	figures := map[string]float64{}
	vessel := line(175, 3800, 0.6, 0.023016)
	vessel.Site.BarometricHead, vessel.Pipes[0].WaveSpeed = 10.3, 950
	vessel.Junctions[0].Elevation, vessel.Junctions[0].Demand = 95, -0.8
	vessel.AirVessels = []AirVessel{{Name: "V", At: "end", Diameter: 2.5, Length: 4.4057, Bottom: new(97.0), GasVolume: 6.9, Polytropic: 1.2}}
	for _, n := range []Network{vessel, withTank(Tank{})} {
		for _, f := range compile(t, n).HandFigures() {
			figures[fmt.Sprint(f.Element, " ", f.Name)] = f.Value
		}
	}
	for name, want := range map[string]float64{
		"line Joukowsky rise aV/g": 64.92, "line round trip 2L/a": 1, "T period": 113.20,
		"V group A = aV/(gPs)": 3.22, "V group B = LQV/(gP0C0)": 0.88, "V group K = (P0-Ps)/Ps": 0.70,
	} {
		near(t, name, figures[name], want, 0.01)
	}
}
