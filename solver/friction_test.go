package solver

import (
	"fmt"
	"math"
	"testing"
)

func TestSteadyLossesFollowTheirFormulas(t *testing.T) {
	const length, diameter, flow = 1000, 0.3, 0.1
	site := SiteAt(0, 20)
	speed := flow / circle(diameter)
	perFactor := length / diameter * speed * speed / (2 * g)
	colebrook := zeroOf(0.005, 0.1, func(f float64) float64 {
		return 1/math.Sqrt(f) + 2*math.Log10(2.6e-4/diameter/3.7+2.51*site.Viscosity/(speed*diameter*math.Sqrt(f)))
	})
	for _, c := range []struct {
		name            string
		pipe            Pipe
		loss, tolerance float64
	}{
		{"Darcy and minor", Pipe{FrictionFactor: 0.02, MinorLoss: 5}, 0.02*perFactor + 5*speed*speed/(2*g), 1e-9},
		{"Colebrook", Pipe{Roughness: new(2.6e-4)}, colebrook * perFactor, 0.01},
		{"Hazen-Williams", Pipe{HazenWilliams: 120}, length * math.Pow(speed/(0.849*120*math.Pow(diameter/4, 0.63)), 1/0.54), 0.002},
		{"Manning", Pipe{Manning: 0.012}, length * math.Pow(0.012*speed/math.Pow(diameter/4, 2.0/3), 2), 1e-9},
	} {
		n, p := column(100, length, diameter, flow), c.pipe
		p.Name, p.From, p.To, p.Length, p.Diameter, p.WaveSpeed = "line", "lake", "end", length, diameter, 1000
		n.Pipes[0] = p
		near(t, c.name+" loss", 100-simulate(t, n, 1).at("end.head", 1), c.loss, c.tolerance*c.loss)
	}
}

func TestQuasiSteadyFrictionFollowsTheReynoldsNumber(t *testing.T) {
	smoothPipe := func(flow float64) Network {
		n := column(100, 200, 0.05, flow)
		n.Pipes[0].Roughness, n.Options.Friction = new(0.0), QuasiSteadyFriction
		return n
	}
	slowed := simulate(t, smoothPipe(4e-3), 200, Action{"end.demand", Ramp{To: 1e-3, Over: 20}})
	near(t, "loss at a quarter of the flow", 100-slowed.at("end.head", 200), 100-simulate(t, smoothPipe(1e-3), 1).at("end.head", 0), 0.002)
}

// Szymanski solved the start of laminar flow exactly. Quasi-steady friction is 7 % out.
func TestUnsteadyFrictionStartsALaminarFlowAsSzymanskiFound(t *testing.T) {
	const length, radius, viscosity, head = 2.0, 0.01, 1e-4, 0.5
	n := line(10, length, 2*radius, 0)
	n.Site.Viscosity, n.Options = viscosity, Options{TimeStep: 0.0002, Friction: UnsteadyFriction}
	n.Reservoirs, n.Junctions = append(n.Reservoirs, Reservoir{Name: "end", Level: 10}), nil
	n.Pipes[0].Roughness, n.Probes = new(0.0), []Probe{{"middle", "line", length / 2}}
	h := simulate(t, n, 0.4, Action{"lake.level", Ramp{To: 10 + head, Over: 0.004}})
	final := g * head * radius * radius / (8 * viscosity * length)
	for _, time := range []float64{0.05, 0.15, 0.35} {
		share := 1.0
		for _, root := range []float64{2.404826, 5.520078, 8.653728, 11.791534} {
			share -= 32 / math.Pow(root, 4) * math.Exp(-root*root*viscosity*time/(radius*radius))
		}
		near(t, fmt.Sprintf("share of the final velocity at %g s", time), h.at("middle.velocity", time+0.002)/final, share, 0.003)
	}
}

func TestUnsteadyFrictionDampsAndLeavesTheFirstPeak(t *testing.T) {
	peaks := func(friction Friction) (first, tenth float64) {
		n := line(100, 1000, 0.1, 0.025)
		n.Junctions[0].Demand, n.Options.Friction = 0.5*circle(0.1), friction
		h := simulate(t, n, 40, Action{"end.demand", Ramp{Over: 0.2}})
		_, early := h.extremes("end.head", 0, 4)
		_, late := h.extremes("end.head", 36, 40)
		return early.Value - 100, late.Value - 100
	}
	first, tenth := peaks(SteadyFriction)
	dampedFirst, dampedTenth := peaks(UnsteadyFriction)
	near(t, "first peak", dampedFirst, first, 0.04*first)
	if !(dampedTenth < 0.95*tenth) {
		t.Errorf("the tenth peak is %.2f m, against %.2f m with steady friction", dampedTenth, tenth)
	}
}

func TestWaveSpeedsOfWallsAndTunnels(t *testing.T) {
	site := Site{Density: 1000, BulkModulus: 2.2e9}
	steel := func(thickness float64, restraint Restraint) Wall {
		return Wall{Thickness: thickness, Modulus: 207e9, Poisson: 0.3, Restraint: restraint}
	}
	rock := func(tunnel Tunnel, concrete float64) Wall {
		w := steel(0.03, "")
		w.Tunnel, w.RockModulus, w.RockPoisson, w.ConcreteThickness, w.ConcreteModulus = tunnel, 20e9, 0.3, concrete, 25e9
		return w
	}
	korteweg := func(c, ratio float64) float64 { return math.Sqrt(2.2e6 / (1 + c*ratio*2.2/207)) }
	near(t, "thin wall with joints", steel(0.03, ExpansionJoints).WaveSpeed(site, 3.75), 972.0, 0.05)
	near(t, "anchored throughout", steel(0.03, AnchoredThroughout).WaveSpeed(site, 3.75), korteweg(0.91, 125), 1e-6)
	near(t, "anchored at one end", steel(0.03, AnchoredAtOneEnd).WaveSpeed(site, 3.75), korteweg(0.85, 125), 1e-6)
	near(t, "thick wall", steel(0.01, ExpansionJoints).WaveSpeed(site, 0.1), korteweg(0.26+1/1.1, 10), 1e-6)
	near(t, "unlined", rock(Unlined, 0).WaveSpeed(site, 5), 1307.9, 0.05)
	near(t, "concrete", rock(ConcreteLined, 0.4).WaveSpeed(site, 5), 1349.7, 0.05)
	near(t, "steel liner", rock(SteelLined, 0.6).WaveSpeed(site, 3.81), 1329.8, 0.05)
}

func TestWaterAndAirFollowTemperatureAndAltitude(t *testing.T) {
	mild, high := SiteAt(0, 20), SiteAt(2000, 60)
	near(t, "barometric head", mild.BarometricHead, 10.351, 0.0005)
	near(t, "vapour head", mild.VapourHead, 0.239, 0.0005)
	near(t, "viscosity", mild.Viscosity, 1.004e-6, 5e-9)
	near(t, "density at 60 °C", high.Density, 983.2, 0.05)
	near(t, "vapour pressure at 60 °C", high.VapourHead*high.PascalsPerMetre(), 19946, 20)
	near(t, "air pressure at 2000 m", high.BarometricHead*high.PascalsPerMetre(), 79495, 5)
}
