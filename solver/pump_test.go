package solver

import (
	"math"
	"testing"
)

// lift is one pump straight from a sump at 0 m into a short line to a lake.
func lift(level float64, change func(*Pump)) Network {
	n := line(level, 20, 0.5, 0)
	p := Pump{
		Name: "P", From: "sump", To: "end", RatedFlow: 0.2, RatedHead: 50, RatedSpeed: 1480, Efficiency: 0.8, Inertia: 10,
		Characteristic: "radial", CheckValve: true, Running: true, Speed: 1,
	}
	change(&p)
	n.Options = Options{Method: Rigid, TimeStep: 0.01}
	n.Reservoirs, n.Pumps = append(n.Reservoirs, Reservoir{Name: "sump", Elevation: -3}), []Pump{p}
	return n
}

var (
	trip        = Action{"P.running", Constant(0)}
	makersCurve = Curve{{0, 66}, {0.1, 61}, {0.2, 50}, {0.28, 33}}
	// ownTable has WH = 1.25·cos²θ − 0.25·sinθ|sinθ| and WB = 0.5·cosθ|cosθ| + 0.5·sinθ|sinθ|, with θ = x − 180°.
	ownTable = func() (rows [][3]float64) {
		for x := 0.0; x <= 360; x++ {
			sin, cos := math.Sincos((x - 180) * degree)
			rows = append(rows, [3]float64{x, 1.25*cos*cos - 0.25*sin*math.Abs(sin), 0.5*cos*math.Abs(cos) + 0.5*sin*math.Abs(sin)})
		}
		return rows
	}()
)

func TestEveryPumpTypeMeetsItsRatedPoint(t *testing.T) {
	for _, name := range PumpTypes() {
		h := simulate(t, lift(50, func(p *Pump) { p.Characteristic, p.Count = name, 3 }), 1)
		near(t, name+": flow of three units", h.at("P.flow", 1), 0.6, 0.006)
	}
}

func TestAMakersCurveFollowsTheAffinityLaws(t *testing.T) {
	for _, speed := range []float64{1, 0.7} {
		for _, point := range makersCurve[1:] {
			h := simulate(t, lift(point[1]*speed*speed, func(p *Pump) { p.Curve, p.Speed = makersCurve, speed }), 1)
			near(t, "flow", h.at("P.flow", 1), point[0]*speed, 1e-6)
		}
	}
}

func TestAMakersCurveJoinsTheTableWithoutAJump(t *testing.T) {
	for _, name := range PumpTypes() {
		for _, curve := range []Curve{makersCurve, makersCurve[1:3]} {
			table := compile(t, lift(50, func(p *Pump) { p.Characteristic, p.Curve = name, curve })).pumps[0].table
			cursor := 0
			last, _, _ := table.head(-1, 0, &cursor)
			for x := 0.01; x <= 360; x += 0.01 {
				v, alpha := math.Sincos((x - 180) * degree)
				head, _, _ := table.head(alpha, v, &cursor)
				if math.Abs(head-last) > 0.005 {
					t.Fatalf("%s: WH jumps from %.4f to %.4f at %.2f°", name, last, head, x)
				}
				last = head
			}
		}
	}
}

func TestAUsersTableGivesItsOwnCurve(t *testing.T) {
	h := simulate(t, lift(40, func(p *Pump) { p.Table = ownTable }), 1)
	near(t, "flow", h.at("P.flow", 1), 0.2*math.Sqrt((1.25-0.8)/0.25), 1e-4)
}

// Behind a shut check valve the torque is WB(180°)·α², so α = 1/(1 + WB·t·T/(Iω)).
func TestARotorCoastsDownByItsInertia(t *testing.T) {
	n := lift(100, func(p *Pump) { p.Table = ownTable })
	omega := 1480 * math.Pi / 30
	torque := n.Site.PascalsPerMetre() * 0.2 * 50 / (0.8 * omega)
	h := simulate(t, n, 10, trip)
	near(t, "speed after 10 s", h.at("P.shaft_speed", 10), 1/(1+0.5*10*torque/(10*omega)), 1e-5)
	near(t, "flow", h.max("P.flow")-h.min("P.flow"), 0, 0)
}

func TestWithoutACheckValveAPumpRunsAwayWhereItTakesNoTorque(t *testing.T) {
	h := simulate(t, lift(50, func(p *Pump) { p.CheckValve = false }), 120, trip)
	table := newSuter(builtInRows("radial"))
	x := zeroOf(1, 90, table.wb.At)
	near(t, "runaway speed", h.at("P.shaft_speed", 120), math.Cos((x-180)*degree)/math.Sqrt(table.wh.At(x)), 1e-4)
	stopped := simulate(t, lift(50, func(p *Pump) { p.CheckValve, p.Running = false, false }), 1)
	near(t, "flow of a pump that starts without power", stopped.at("P.flow", 0), h.at("P.flow", 120), 1e-4)
}

func TestAPumpStartsOverItsStartTime(t *testing.T) {
	h := simulate(t, lift(40, func(p *Pump) { p.Running, p.StartTime, p.Table = false, 10, ownTable }), 20, Action{"P.running", Constant(1)})
	near(t, "speed half way", h.at("P.shaft_speed", 5), 0.5, 1e-6)
	near(t, "flow just before the pump reaches the head", h.at("P.flow", 7.95), 0, 0)
	if h.at("P.flow", 8.1) <= 0 {
		t.Error("the check valve has not opened at 81 % speed")
	}
}

func TestNPSHRequiredScalesWithTheSquareOfTheSpeed(t *testing.T) {
	h := simulate(t, lift(20, func(p *Pump) { p.NPSHRequired, p.Speed, p.Elevation = 6, 0.8, new(2.0) }), 1)
	near(t, "margin", h.at("P.npsh_margin", 1), -2+10.351-0.239-6*0.64, 0.001)
}

func TestABypassFeedsTheColumnFromTheSump(t *testing.T) {
	n := lift(10, func(p *Pump) { p.RatedHead, p.Inertia = 10, 0.01 })
	n.Pipes[0].Length = 2000
	n.CheckValves = []CheckValve{{Name: "bypass", From: "sump", To: "end", RatedFlow: 0.2, RatedLoss: 0.001}}
	h := simulate(t, n, 15, trip)
	near(t, "lowest head", h.min("end.head"), 0, 0.002)
	near(t, "flow after 15 s", -h.at("line.flow", 15), -h.at("line.flow", 0)-10*15/inertance(2000, 0.5), 0.001)
}

func TestParallelPumpsSlowPastShutOff(t *testing.T) {
	slow := Ramp{To: 0.7, Over: 60}
	h := simulate(t, riverLift(0), 70, Action{"P1.speed", slow}, Action{"P2.speed", slow})
	near(t, "difference between the twins", h.integral("P1.flow")-h.integral("P2.flow"), 0, 1e-6)
	near(t, "least flow", h.min("P1.flow"), 0, 0)
}
