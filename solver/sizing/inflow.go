package sizing

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// bestLoss finds the inflow loss that gives the lowest peak. Too little lets the returning column squeeze the gas,
// and too much stops it as a shut valve would. The optimum is often very flat, so it takes the least loss that
// gives nearly all of the benefit, and no less than the rating needs.
func (v *vesselSizer) bestLoss(ctx context.Context, gas float64) (float64, []Trial) {
	const forgone, mostForgone, unnoticed = 0.1, 5, 0.05 // a share of the benefit, and metres
	scan := &search{try: func(loss float64) Trial { return v.tryGas(ctx, gas, loss) }}
	best := func() float64 {
		trials := scan.sorted()
		lowest := slices.MinFunc(trials, func(a, b Trial) int { return cmp.Compare(peak(a), peak(b)) })
		slack := min(forgone*(peak(trials[0])-peak(lowest)), mostForgone)
		if lowest.High != nil {
			slack = min(slack, -peak(lowest)/2)
		}
		for _, t := range trials {
			if peak(t) <= peak(lowest)+max(slack, unnoticed) {
				return t.Size
			}
		}
		return lowest.Size
	}
	scan.at(0)
	for loss := 1.0; loss < 1e7 && (loss < 2000 || loss < 16*best()); loss *= 4 {
		scan.at(loss)
	}
	for _, factor := range []float64{2, math.Sqrt2, math.Exp2(0.25)} {
		loss := best()
		scan.at(loss / factor)
		scan.at(loss * factor)
	}
	curve := scan.sorted()
	for i, t := range curve {
		if t.refill != nil {
			curve[i].Low, curve[i].High, curve[i].Highest = t.refill.Low, t.refill.High, t.refill.Highest
		}
	}
	return best(), curve
}

// leastLoss comes down from an inflow loss that keeps the limits to the least that does.
func (v *vesselSizer) leastLoss(ctx context.Context, gas, loss float64) float64 {
	scan := &search{try: func(loss float64) Trial { return v.tryGas(ctx, gas, loss) }}
	if scan.passes(0) {
		return 0
	}
	scan.trials[loss] = Trial{Size: loss, Passes: true}
	return scan.narrow()
}

// peak ranks inflow losses by the pressure over the rating, or else by the highest, once water has begun to return.
// The steady pressure, which is often higher still, would hide the difference. A loss that breaks a lower limit ranks behind those that keep it.
func peak(t Trial) float64 {
	if t.Low == nil || t.Fault != "" {
		return math.Inf(1)
	}
	penalty := 10 * max(-t.Low.Margin, 0)
	if t.refill != nil {
		t = *t.refill
	}
	if t.High != nil {
		return penalty - t.High.Margin
	}
	return penalty + t.Highest
}
