package calibrate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A wave speed that puts the model one whole swing out of step fits better than its neighbours, so going downhill
// from the file's value is not enough. The search runs over the whole range, and descends from the best places.
const (
	scanSpacing = 0.025
	starts      = 3 // taken from each of the two rankings
	// Each separate pipe adds this many random guesses, with this standard deviation about the common factor.
	guessesPerPipe = 30
	guessSpread    = 0.2
	mostGuesses    = 150
)

// opening gives the time by which a trace's transient has gone round the network twice. So early, a wrong wave speed
// has not yet drifted out of step, and the misfit has one broad valley where the whole trace's has many narrow ones.
func (p *problem) opening(t trace) float64 {
	wave, _ := p.model.Periods()
	seen := NoRange()
	measured := t.part(p.measured)
	threshold := 0.2 * RangeOf(measured).Width()
	for i, value := range measured {
		if seen.Add(value); seen.Width() > threshold {
			return p.times[t.first+i] + 2.5*wave
		}
	}
	return math.Inf(1)
}

// promising picks the best few of some simulations, by the whole traces and by their openings. In a scan along one
// line, only those that are better than both neighbours count.
func (p *problem) promising(sims []simulation, line bool) []setting {
	var picked []int
	for _, seconds := range []func(trace) float64{throughout, p.opening} {
		misfits := make([]float64, len(sims))
		for i, sim := range sims {
			misfits[i] = p.misfit(sim.modelled, seconds)
		}
		var order []int
		for i, m := range misfits {
			dip := m <= misfits[max(i-1, 0)] && m <= misfits[min(i+1, len(sims)-1)]
			if !math.IsInf(m, 1) && (dip || !line) {
				order = append(order, i)
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(misfits[a], misfits[b]) })
		picked = append(picked, order[:min(len(order), starts)]...)
	}
	slices.Sort(picked)
	var settings []setting
	for _, i := range slices.Compact(picked) {
		settings = append(settings, sims[i].setting)
	}
	return settings
}

// scan tries one wave speed factor for every pipe over its whole range.
func (p *problem) scan(ctx context.Context, from setting) []setting {
	common := []unknown{{kind: waveSpeed, pipes: p.everyPipe()}}
	low, high := p.limits(common[0])
	var settings []setting
	for value := low; value <= high; value += scanSpacing {
		settings = append(settings, apply(common, []float64{value}, from))
	}
	return p.promising(p.simulate(ctx, 0, settings...), true)
}

// scatter tries wave speeds that differ from pipe to pipe. Half of the guesses keep the total travel time, which the
// common factor will have found even where the pipes differ.
func (p *problem) scatter(ctx context.Context, unknowns []unknown, from setting) []setting {
	speeds := slices.DeleteFunc(slices.Clone(unknowns), func(u unknown) bool { return u.kind != waveSpeed })
	if len(speeds) < 2 {
		return nil
	}
	total := func(s setting) (sum float64) {
		for pipe, value := range s.pipes[waveSpeed] {
			sum += p.travel(pipe) / math.Exp(value)
		}
		return sum
	}
	random := rand.New(rand.NewPCG(1, 2))
	settings := make([]setting, min(guessesPerPipe*len(speeds), mostGuesses))
	for n := range settings {
		values := make([]float64, len(speeds))
		for i, u := range speeds {
			values[i] = p.valueIn(u, from) + guessSpread*random.NormFloat64()
		}
		excess := math.Log(total(apply(speeds, values, from)) / total(from))
		for i, u := range speeds {
			low, high := p.limits(u)
			values[i] = min(max(values[i]+float64(n%2)*excess, low), high)
		}
		settings[n] = apply(speeds, values, from)
	}
	return p.promising(p.simulate(ctx, 0, settings...), false)
}

// explore descends a little from each start and all the way from the best, which comes first among the fits that it
// gives. The others are its rivals.
func (p *problem) explore(ctx context.Context, unknowns []unknown, from []setting) []*fit {
	const firstSteps, fullSteps = 4, 20
	var fits []*fit
	for _, s := range from {
		if f := p.descend(ctx, unknowns, s, firstSteps); f != nil {
			fits = append(fits, f)
		}
	}
	slices.SortStableFunc(fits, func(a, b *fit) int { return cmp.Compare(p.score(a), p.score(b)) })
	if len(fits) > 0 {
		fits[0] = cmp.Or(p.descend(ctx, unknowns, fits[0].setting, fullSteps), fits[0])
	}
	return fits
}

// score ranks fits by their errors alone: each has weights of its own, so their costs cannot be compared.
func (p *problem) score(f *fit) float64 {
	total := 0.0
	for _, t := range p.traces {
		total += float64(len(t.rows)) * math.Log(deviation(t.part(f.residuals), 0, noiseFloor*p.scales[t.sensor]))
	}
	return total
}
