package solver

import (
	"math"
	"slices"
)

const (
	airRT       = 287.05 * 293.15 // J/kg: air at 20 °C
	chokedRatio = 0.528282        // (2/(γ+1))^(γ/(γ−1)) for γ = 1.4
	// Below this pressure difference, in metres, air flows in proportion to it, so that its slope is finite.
	creep = 1e-5
)

// airValve holds an isothermal pocket. Air is counted as P·V, in metres of absolute head times m³.
type airValve struct {
	at                      *junction
	site                    *Site
	inlet, outlet           float64 // Cd·A·√(RT)
	inletCurve, outletCurve Curve

	amounts, volumes []float64 // by parity
	turn             int
}

func (s *State) newAirValve(spec *AirValve) *airValve {
	k := spec.DischargeCoefficient * math.Sqrt(airRT)
	return &airValve{
		at: s.junctionAt(s.model.nodeOf[spec.At]), site: &s.model.network.Site,
		inlet: k * circle(spec.InletDiameter), outlet: k * circle(spec.OutletDiameter),
		inletCurve: fromOrigin(spec.InletCurve), outletCurve: fromOrigin(spec.OutletCurve),
		amounts: s.other.take(2), volumes: s.other.take(2),
	}
}

func fromOrigin(c Curve) Curve {
	if len(c) == 0 {
		return nil
	}
	if c[0][0] <= 0 {
		c = c[1:]
	}
	return slices.Concat(Curve{{0, 0}}, c)
}

// nozzle is an ideal gas's mass flow through unit area, over P/√(RT) upstream, and its slope with the
// pressure ratio r. It takes 1 − r, which keeps its precision near r = 1.
func nozzle(fall float64) (flow, slope float64) {
	log := math.Log1p(-math.Min(fall, 1-chokedRatio)) / 7
	rest := -math.Expm1(2 * log) // 1 − r^(2/7)
	flow = math.Exp(5*log) * math.Sqrt(7*rest)
	if fall >= 1-chokedRatio {
		return flow, 0
	}
	return flow, flow * (5 - (1-rest)/rest) / (7 * (1 - fall))
}

// intake is the air that enters per second at a gauge pressure, and its slope.
func (a *airValve) intake(gauge float64) (rate, slope float64) {
	outer := a.site.BarometricHead
	inner := outer + gauge
	switch {
	case math.Abs(gauge) < creep:
		edge := math.Copysign(creep, gauge)
		rate, _ = a.intake(edge)
		return rate * gauge / edge, rate / edge
	case gauge < 0 && a.inletCurve != nil:
		rate, slope = a.inletCurve.linear(-gauge)
		return outer * rate, -outer * slope
	case gauge < 0:
		rate, slope = nozzle(-gauge / outer)
		return a.inlet * outer * rate, a.inlet * slope
	case a.outletCurve != nil:
		if last := a.outletCurve[len(a.outletCurve)-1]; gauge > last[0] {
			slope = -outer * last[1] / (outer + last[0]) // as if choked
			return slope * inner, slope
		}
		rate, slope = a.outletCurve.linear(gauge)
		return -outer * rate, -outer * slope
	}
	rate, slope = nozzle(gauge / inner)
	return -a.outlet * inner * rate, -a.outlet * (rate - slope*outer/inner)
}

// pocket is the air and its volume after this step, at a vapour margin, and the volume's slope.
func (a *airValve) pocket(margin float64) (amount, volume, slope float64) {
	pressure, held := margin+a.site.VapourHead, a.amounts[a.turn]
	if held == 0 && pressure >= a.site.BarometricHead {
		return 0, 0, 0
	}
	const vacuum = 1e-3 // a run without cavities can go below it
	floored := math.Max(pressure, vacuum)
	rate, rateSlope := a.intake(floored - a.site.BarometricHead)
	if amount = held + a.at.span*rate; amount <= 0 {
		return 0, 0, 0
	}
	volume = amount / floored
	return amount, volume, oneIf(pressure > vacuum) * (a.at.span*rateSlope - volume) / floored
}

// Outflow is the water that takes the place of a shrinking pocket.
func (a *airValve) Outflow(margin float64) (flow, slope float64) {
	_, volume, slope := a.pocket(margin)
	return (a.volumes[a.turn] - volume) * a.at.perSpan, -slope * a.at.perSpan
}

func (a *airValve) prepare(s *State) { a.turn = a.at.turn(s) }

func (a *airValve) commit() { a.amounts[a.turn], a.volumes[a.turn], _ = a.pocket(*a.at.margin) }

func (a *airValve) volume(s *State) float64 { return a.volumes[a.at.turn(s)] }
