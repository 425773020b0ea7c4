package calibrate

import (
	"context"
	"math"
	"slices"
)

// What follows the parting of a column is too erratic to descend on: a hair's change in any value moves each collapse,
// and a fit would bend the friction to follow them. It is kept out of the fit. Its rhythm still shows the wave speed
// roughly, which is of use where the log has nothing better.

// cutShort says that the column parted before any sensor had seen a transient go round the network. The few readings
// on the way down then tell neither a wave speed nor a sensor's zero, however well they can be fitted.
func (p *problem) cutShort() bool {
	return slices.ContainsFunc(p.kept, func(e *episode) bool { return e.parted > 0 }) &&
		!slices.ContainsFunc(p.traces, func(t trace) bool {
			return RangeOf(t.part(p.measured)).Width() > 2*p.scales[t.sensor] && p.opening(t) < slices.Max(t.part(p.times))
		})
}

// hearCavities gives the pipes one rough wave speed if the fit was cut short, and says what it did.
func (p *problem) hearCavities(ctx context.Context, best *fit, pipes []Pipe) (warnings []string) {
	after, _ := p.pose(true)
	if len(after.traces) == 0 {
		return nil
	}
	const leftOut = "The model reaches vapour pressure in this log. No model follows the collapse of a cavity closely, so the errors and the fit end there"
	if !p.cutShort() || !p.elastic() || p.unexplained(best) >= 0 {
		return []string{leftOut + "."}
	}
	after.progress = p.progress
	value, low, high, ok := after.rhythm(ctx, best.setting)
	for i := range pipes {
		estimate := &pipes[i].WaveSpeed
		if !ok {
			*estimate = Estimate{File: estimate.File, Unknown: "the column parted before its waves showed: a gentler change of flow would show them"}
			continue
		}
		at := func(x float64) float64 { return significant(estimate.File * math.Exp(x)) }
		*estimate = Estimate{File: estimate.File, Value: at(value), Low: at(low), High: at(high)}
		for _, other := range slices.Concat(pipes[:i], pipes[i+1:]) {
			estimate.With = append(estimate.With, other.Name)
		}
	}
	if !ok {
		return []string{leftOut + "."}
	}
	return []string{leftOut + ", but for the wave speed, which is a rough one from the rhythm of the collapses. A gentler manoeuvre gives a better one."}
}

// rhythm scans one factor on every wave speed. Its interval holds all that fit about as well as the best.
func (p *problem) rhythm(ctx context.Context, from setting) (value, low, high float64, ok bool) {
	const spacing, asGoodAs, leastWidth, mostLeft = 0.01, 1.3, 0.04, 0.6
	common := []unknown{{kind: waveSpeed, pipes: p.everyPipe()}}
	first, last := p.limits(common[0])
	var settings []setting
	for x := first; x <= last; x += spacing {
		settings = append(settings, apply(common, []float64{x}, from))
	}
	var misfits []float64
	for _, sim := range p.simulate(ctx, 0, settings...) {
		misfits = append(misfits, p.misfit(sim.modelled, throughout))
	}
	least := slices.Min(misfits)
	value = first + spacing*float64(slices.Index(misfits, least))
	low, high = value, value
	for i, misfit := range misfits {
		if x := first + spacing*float64(i); misfit < least+math.Log(asGoodAs) {
			low, high = min(low, x), max(high, x)
		}
	}
	low, high = low-leastWidth, high+leastWidth
	flat := p.misfit(make([]float64, len(p.measured)), throughout) // what a model that never moves would leave
	return value, low, high, least < flat+math.Log(mostLeft) && high-low < 2*widest[waveSpeed]
}
