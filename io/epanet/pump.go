package epanet

import (
	"cmp"
	"math"
	"slices"

	"ariete/solver"
	"ariete/solver/snapshot"
)

const defaultEfficiency = 0.75

// powerLaw is head = shutOff − resistance·flow^exponent, which EPANET fits to a curve of one point, or of three that start at zero flow.
type powerLaw struct{ shutOff, resistance, exponent float64 }

func fitPowerLaw(curve solver.Curve) (law powerLaw, fits bool) {
	if len(curve) == 1 {
		curve = solver.Curve{{0, 1.33334 * curve[0][1]}, curve[0], {2 * curve[0][0], 0}}
	}
	if len(curve) != 3 || curve[0][0] != 0 {
		return powerLaw{}, false
	}
	law.shutOff = curve[0][1]
	law.exponent = math.Log((law.shutOff-curve[2][1])/(law.shutOff-curve[1][1])) / math.Log(curve[2][0]/curve[1][0])
	law.resistance = (law.shutOff - curve[1][1]) / math.Pow(curve[1][0], law.exponent)
	return law, true
}

// curveFault says why EPANET would refuse a pump's curve, or is empty.
func curveFault(curve solver.Curve) string {
	for i := 1; i < len(curve); i++ {
		if curve[i][1] >= curve[i-1][1] {
			return "the heads of its curve must fall as the flows rise"
		}
	}
	if curve[0][0] < 0 || curve[0][1] <= 0 || curve[len(curve)-1][0] == 0 {
		return "its curve needs flows and heads above zero"
	}
	if law, fits := fitPowerLaw(curve); fits && law.exponent > 20 {
		return "no power law fits the three points of its curve; add a fourth"
	}
	return ""
}

// pumpLoss is the pump's curve at a speed, by the affinity laws.
func (l *link) pumpLoss(speed float64) snapshot.Loss {
	var rated snapshot.Loss
	if law, fits := fitPowerLaw(l.curve); fits {
		rated = snapshot.Power(law.resistance, law.exponent).Lift(law.shutOff)
	} else if l.curve != nil {
		losses := slices.Clone(l.curve)
		for i := range losses {
			losses[i][1] = -losses[i][1]
		}
		rated = snapshot.Table(losses)
	} else {
		rated = snapshot.ConstantPower(l.power, highestLift)
	}
	return func(flow float64) (float64, float64) {
		head, slope := rated(flow / speed)
		return head * speed * speed, slope * speed
	}
}

// headAt is the head at rated speed.
func (l *link) headAt(flow float64) float64 {
	loss, _ := l.pumpLoss(1)(flow)
	return -loss
}

// highestHead is the head beyond which EPANET shuts the pump.
func (l *link) highestHead() float64 {
	head := float64(highestLift)
	if law, fits := fitPowerLaw(l.curve); fits {
		head = law.shutOff
	} else if l.curve != nil {
		head = l.curve[0][1]
	}
	return head * l.setting * l.setting
}

// runOut is the flow at which the curve reaches zero head.
func (l *link) runOut() float64 {
	if law, fits := fitPowerLaw(l.curve); fits {
		return math.Pow(law.shutOff/law.resistance, 1/law.exponent)
	}
	flow := l.curve[len(l.curve)-1][0]
	for range l.curve {
		loss, slope := l.pumpLoss(1)(flow)
		flow -= loss / slope
	}
	return flow
}

// designFlow is the flow of best efficiency where the file gives it. Otherwise it is the middle point of
// a power law, or the point of the curve that delivers most power.
func (l *link) designFlow() float64 {
	if l.curve == nil {
		const typicalHead = 50
		return l.power / typicalHead
	}
	if efficiencies := l.efficiencyCurve; len(efficiencies) > 2 {
		best := slices.MaxFunc(efficiencies, func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) })
		if best[1] > efficiencies[0][1] && best[0] > 0 && l.headAt(best[0]) > 0 {
			return best[0]
		}
	}
	best := slices.MaxFunc(l.curve, func(a, b [2]float64) int { return cmp.Compare(a[0]*a[1], b[0]*b[1]) })
	if _, fits := fitPowerLaw(l.curve); fits {
		best = l.curve[len(l.curve)/2]
	}
	if best[0]*best[1] <= 0 {
		return l.runOut() / 2
	}
	return best[0]
}

// withCurve gives a pump of constant power the curve that EPANET draws through one point, here its duty.
// For a pump that delivers nothing, the head across it stands in.
func (l *link) withCurve() *link {
	if l.curve != nil {
		return l
	}
	const lowestHead = 10
	flow := l.flow / l.setting
	if l.shut {
		flow = l.power / max(-l.drop(), lowestHead)
	}
	fitted := *l
	fitted.curve = solver.Curve{{flow, l.power / flow}}
	return &fitted
}

// sampledCurve runs from shut-off to run-out. It holds the file's own points and the duty, so that the duty does not
// depend on how the points are joined.
func (l *link) sampledCurve() solver.Curve {
	const intervals = 8
	runOut := l.runOut()
	var flows []float64
	add := func(flow, apart float64) {
		if !slices.ContainsFunc(flows, func(other float64) bool { return math.Abs(other-flow) < apart*runOut }) {
			flows = append(flows, flow)
		}
	}
	add(0, 0)
	if duty := l.flow / l.setting; duty < runOut {
		add(duty, 1e-6)
	}
	add(runOut, 1e-3)
	add(l.designFlow(), 1e-4)
	for _, point := range l.curve {
		if point[1] > 0 {
			add(point[0], 1e-3)
		}
	}
	if _, fits := fitPowerLaw(l.curve); fits {
		for i := 1; i < intervals; i++ {
			add(runOut*float64(i)/intervals, 0.4/intervals)
		}
	}
	slices.Sort(flows)
	curve := make(solver.Curve, len(flows))
	for i, flow := range flows {
		if curve[i][0] = flow; flow != runOut {
			curve[i][1] = max(l.headAt(flow), 0)
		}
	}
	return curve
}
