package calibrate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Half-widths of a 95 % interval, in the logarithm, by property.
var (
	// apart is the widest with which a pipe is still fitted by itself, rather than with one that it resembles.
	apart = [properties]float64{0.05, 0.15}
	// widest is the widest with which a value is given at all.
	widest = [properties]float64{0.12, 0.30}
	// narrowest allows for what no residual shows: the grid, and the inputs between two refreshes of the PLC.
	narrowest = [properties]float64{0.01, 0.02}
)

const (
	// mostApart bounds the pipes that may be fitted singly. The rest of a large network shares one factor.
	mostApart = 10
	// alike is the least cosine between the effects of two groups for them to be fitted as one.
	alike = 0.6
)

// units gives the finest grouping that is tried for a property: the pipes with the most travel time, or the most
// head loss, each by itself.
func (p *problem) units(property int) [][]int {
	pipes := p.everyPipe()
	size := p.travel
	if property == friction {
		steady := p.model.NewState()
		size = func(i int) float64 {
			pipe := p.model.Network().Pipes[i]
			id, _ := p.model.Lookup(pipe.Name + ".flow")
			return p.given[friction][i] * pipe.Length * math.Pow(steady.Value(id), 2) / math.Pow(pipe.Diameter, 5)
		}
	}
	slices.SortStableFunc(pipes, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	var units [][]int
	for i := range pipes {
		// A pipe of a few reaches has no wave speed of its own to speak of: it goes with the longest.
		switch short := property == waveSpeed && p.travel(pipes[i]) < 10*p.timeStep; {
		case short && i > 0:
			units[0] = append(units[0], pipes[i])
		case i > mostApart:
			units[mostApart] = append(units[mostApart], pipes[i])
		default:
			units = append(units, []int{pipes[i]})
		}
	}
	return units
}

// halfWidths gives each unknown's 95 % interval. It is the widest of three: from the size and the memory of the
// residuals; from how the estimate moves between one stretch of the log and another, which notices errors that
// gather in the transient; and from any rival that fits about as well. To that is added what no residual shows.
func (p *problem) halfWidths(f *fit, rivals []*fit) []float64 {
	const asGoodAs = 6 // χ²
	_, covariance := f.solve()
	scatter := p.scatterOf(f, covariance)
	own := weighted(f.weights, f.residuals, f.residuals)
	widths := make([]float64, len(f.unknowns))
	for i, u := range f.unknowns {
		// Student's t for about a dozen independent stretches. A wave speed rests on three or so: the fronts.
		z95 := 2.2
		if u.kind == waveSpeed {
			z95 = 3.5
		}
		widths[i] = z95 * math.Sqrt(max(covariance.At(i, i), scatter[i]))
	}
	for _, rival := range rivals {
		// Further unknowns always gain something, by chance and by taking up what the model lacks.
		slack := 0.0
		if further := len(f.unknowns) - len(rival.unknowns); further > 0 {
			slack = 2*float64(further) + own/2
		}
		if weighted(f.weights, rival.residuals, rival.residuals) > own+asGoodAs+slack {
			continue
		}
		for i, u := range f.unknowns {
			if u.kind == waveSpeed {
				widths[i] = max(widths[i], math.Abs(p.valueIn(u, rival.setting)-f.values[i]))
			}
		}
	}
	for i, u := range f.unknowns {
		if u.kind < properties {
			widths[i] = math.Hypot(widths[i], narrowest[u.kind]*f.leverage(i))
		}
	}
	return widths
}

// leverage is how many times an error in the model is magnified in one value, because other pipes' values can make up
// for it: the root of its variance inflation among them.
func (f *fit) leverage(of int) float64 {
	var kin fit
	kin.weights, kin.residuals = f.weights, f.residuals
	own := 0
	for i, u := range f.unknowns {
		if i == of {
			own = len(kin.unknowns)
		}
		if u.kind == f.unknowns[of].kind {
			kin.unknowns, kin.values, kin.columns = append(kin.unknowns, u), append(kin.values, f.values[i]), append(kin.columns, f.columns[i])
		}
	}
	_, covariance := kin.solve()
	return math.Sqrt(max(covariance.At(own, own)*weighted(f.weights, f.columns[of], f.columns[of]), 1))
}

// scatterOf is the sandwich estimate of each unknown's variance, over stretches longer than the residuals' memory.
func (p *problem) scatterOf(f *fit, covariance *mat.SymDense) []float64 {
	n := len(f.unknowns)
	variances := make([]float64, n)
	gradient, move := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for _, t := range p.traces {
		stretch := max(int(3*memory(t.part(f.residuals))), 10)
		for from, end := t.first, t.first+len(t.rows); from < end; from += stretch {
			to := min(from+stretch, end)
			for i, column := range f.columns {
				gradient.SetVec(i, weighted(f.weights[from:to], column[from:to], f.residuals[from:to]))
			}
			move.MulVec(covariance, gradient)
			for i := range variances {
				variances[i] += move.AtVec(i) * move.AtVec(i)
			}
		}
	}
	return variances
}

// merge joins the groups that the log cannot tell apart, the vaguest first, and gives the unknowns that are left.
func (p *problem) merge(split *fit, rivals []*fit) []unknown {
	f := *split
	f.unknowns, f.values, f.columns = slices.Clone(f.unknowns), slices.Clone(f.values), slices.Clone(f.columns)
	for {
		vague, partner := p.nextMerger(&f, p.halfWidths(&f, rivals))
		if vague < 0 {
			return f.unknowns
		}
		u := &f.unknowns[partner]
		u.pipes = slices.Concat(u.pipes, f.unknowns[vague].pipes)
		f.values[partner] = p.valueIn(*u, f.setting)
		f.columns[partner] = floats.AddTo(make([]float64, len(p.measured)), f.columns[partner], f.columns[vague])
		f.unknowns = slices.Delete(f.unknowns, vague, vague+1)
		f.values = slices.Delete(f.values, vague, vague+1)
		f.columns = slices.Delete(f.columns, vague, vague+1)
	}
}

// nextMerger finds the vaguest group that acts on the sensors as another does and is not clearly different from it.
// It gives −1 where there is none.
func (p *problem) nextMerger(f *fit, widths []float64) (vague, partner int) {
	vague, partner = -1, -1
	worst := 1.0
	for i, u := range f.unknowns {
		if u.kind >= properties || widths[i]/apart[u.kind] <= worst || !p.felt(f, i) {
			continue
		}
		closest := alike
		if u.kind == friction && widths[i] > widest[friction] && p.effect(f, i) > 1 {
			// It is vague only because several others together can stand in for it. Left without a value, it would
			// leave the fitted file further from the log than one factor for all.
			closest = -1
		}
		for j, other := range f.unknowns {
			if j == i || other.kind != u.kind || !p.felt(f, j) || math.Abs(f.values[i]-f.values[j]) > widths[i]+widths[j] {
				continue
			}
			a, b := f.columns[i], f.columns[j]
			cosine := weighted(f.weights, a, b) / math.Sqrt(weighted(f.weights, a, a)*weighted(f.weights, b, b))
			if cosine > closest {
				vague, partner, closest, worst = i, j, cosine, widths[i]/apart[u.kind]
			}
		}
	}
	return vague, partner
}

// felt says whether doubling an unknown would move any sensor at all. The friction of a branch without flow would
// not, and must not be given its neighbour's factor.
func (p *problem) felt(f *fit, i int) bool { return p.effect(f, i) > noiseFloor }

// effect is the most that a unit change in an unknown moves a sensor: the rms, in Scales.
func (p *problem) effect(f *fit, i int) (most float64) {
	for _, t := range p.traces {
		most = max(most, floats.Norm(t.part(f.columns[i]), 2)/math.Sqrt(float64(len(t.rows)))/p.scales[t.sensor])
	}
	return most
}
