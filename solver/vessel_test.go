package solver

import (
	"fmt"
	"math"
	"testing"
)

// withVessel stops an inflow, or a demand, at the foot of a rigid column of 2 km to a lake.
func withVessel(level, demand float64, v AirVessel) Network {
	n := column(level, 2000, 0.4, demand)
	v.Name, v.At, v.Diameter, v.Polytropic = "V", "end", 2, 1.2
	n.Options, n.AirVessels = Options{Method: Rigid, TimeStep: 0.002}, []AirVessel{v}
	return n
}

// restingDepth is where the column's kinetic energy has all gone into the gas and the level. surface is the
// water's area against its depth, and the gas never falls below floor, an absolute head.
func restingDepth(head, flow, depth, top, floor float64, surface func(float64) float64) float64 {
	barometric := SiteAt(0, 20).BarometricHead
	inside := func(d float64) float64 {
		gas := (head - depth + barometric) * math.Pow(areaUnder(depth, top, surface)/areaUnder(d, top, surface), 1.2)
		return d + max(gas, floor) - barometric
	}
	limit := 0.0
	if flow > 0 {
		limit = 0.98 * top
	}
	low, high := depth, limit
	for range 20 {
		middle := (low + high) / 2
		work := areaUnder(depth, middle, func(d float64) float64 { return (inside(d) - head) * surface(d) })
		if work < inertance(2000, 0.4)*flow*flow/2 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func TestVesselsOfEveryShapeTakeUpTheColumnsEnergy(t *testing.T) {
	for _, c := range []struct {
		shape   Shape
		top     float64
		surface func(depth float64) float64
	}{
		{Vertical, 3, func(float64) float64 { return math.Pi }},
		{Horizontal, 2, func(d float64) float64 { return 3 * 2 * math.Sqrt(d*(2-d)) }},
		{Sphere, 2, func(d float64) float64 { return math.Pi * d * (2 - d) }},
	} {
		h := simulate(t, withVessel(80, -0.1, AirVessel{Shape: c.shape, Length: 3, Level: new(1.2)}), 50, stop)
		near(t, fmt.Sprint(c.shape, ": gas volume"), h.at("V.gas_volume", 0), areaUnder(1.2, c.top, c.surface), 0.001)
		near(t, fmt.Sprint(c.shape, ": lowest level"), h.min("V.level"), restingDepth(80, -0.1, 1.2, c.top, 0, c.surface), 0.001)
		near(t, fmt.Sprint(c.shape, ": highest level"), h.max("V.level"), restingDepth(80, 0.1, 1.2, c.top, 0, c.surface), 0.001)
	}
}

func TestAVesselsLossesDifferForInflowAndOutflow(t *testing.T) {
	connection := &Connection{Diameter: 0.2, InflowLoss: 20, OutflowLoss: 1.5}
	h := simulate(t, withVessel(80, -0.1, AirVessel{Length: 3, GasVolume: 3, Connection: connection}), 30, stop)
	barometric := SiteAt(0, 20).BarometricHead
	out, in := h.extremes("V.flow", 1, 30)
	for coefficient, flow := range map[float64]Peak{-1.5: out, 20: in} {
		gas := (80 - h.at("V.level", 0) + barometric) * math.Pow(3/h.at("V.gas_volume", flow.Time), 1.2)
		loss := h.at("end.head", flow.Time) - (h.at("V.level", flow.Time) + gas - barometric)
		near(t, "loss coefficient", loss*2*g/math.Pow(flow.Value/circle(0.2), 2), coefficient, 1e-4)
	}
}

func TestABladderStopsAtItsPrecharge(t *testing.T) {
	n := withVessel(80, -0.2, AirVessel{Length: 1, Precharge: new(50.0)})
	n.Options = Options{}
	h, barometric := simulate(t, n, 12, stop), n.Site.BarometricHead
	gas := zeroOf(1, math.Pi, func(v float64) float64 {
		return (50+barometric)*math.Pow(math.Pi/v, 1.2) - barometric + (1 - v/math.Pi) - 80
	})
	near(t, "steady gas volume", h.at("V.gas_volume", 0), gas, 1e-6)
	near(t, "largest gas volume", h.max("V.gas_volume"), math.Pi, 1e-9)
	for _, point := range h.of("V.level") {
		if point[1] < 0.005 {
			near(t, "head as the last water leaves", h.at("end.head", point[0]), 50, 0.4)
			break
		}
	}
	if h.min("end.head") > 20 {
		t.Errorf("the empty vessel held the head at %.1f m", h.min("end.head"))
	}
}

func TestAHybridVesselBecomesAnOpenTankBelowItsVent(t *testing.T) {
	n := withVessel(12, -0.15, AirVessel{Length: 4, VentLevel: new(3.5)})
	h, barometric := simulate(t, n, 80, stop), n.Site.BarometricHead
	depth := zeroOf(3.5, 3.99, func(d float64) float64 { return d + barometric*math.Pow(0.5/(4-d), 1.2) - barometric - 12 })
	near(t, "steady level", h.at("V.level", 0), depth, 1e-6)
	lowest := restingDepth(12, -0.15, depth, 4, barometric, func(float64) float64 { return math.Pi })
	near(t, "lowest level", h.min("V.level"), lowest, 0.001)
	near(t, "lowest head", h.min("end.head"), lowest, 0.001)
}

func TestAVesselWithoutGasLetsTheWholeSurgeThrough(t *testing.T) {
	n := withVessel(80, 0.05, AirVessel{Length: 3, GasVolume: 1e-4})
	n.Options = Options{}
	h := simulate(t, n, 3, stop)
	near(t, "rise", h.at("end.head", 3)-80, 1000*0.05/(g*circle(0.4)), 0.05)
	if h.max("V.level") > 3 {
		t.Errorf("the level rose to %g m in a vessel of 3 m", h.max("V.level"))
	}
}

func TestSettingAVesselsLevelMakesNoWave(t *testing.T) {
	s := compile(t, withVessel(80, -0.1, AirVessel{Length: 3, Level: new(1.2)})).NewState()
	s.SetVesselLevel(0, 2)
	for range 1000 {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	near(t, "level", s.vessels[0].level(), 2, 1e-6)
	near(t, "head", s.heads[1], 80, 1e-6)
}
