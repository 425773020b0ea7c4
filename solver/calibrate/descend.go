package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Beside the pipes' two properties, a fit frees what else is uncertain enough to be mistaken for them.
const (
	inertia = properties + iota
	gas
	offset // of one sensor
	delay  // of one sensor, behind the inputs
)

// What is believed of each before the log is seen, as standard deviations.
const (
	openMind     = 2.0  // of the logarithm of a pipe's value: next to no belief
	offsetSpread = 0.2  // Scales
	delaySpread  = 0.15 // s
	freeOffset   = 10.0 // Scales, for a sensor that has been shown to be out
)

// slightOffset is the most, in Scales, by which a sound sensor is out.
const slightOffset = 2 * offsetSpread

// unknown is one number that a fit solves for.
type unknown struct {
	kind           int
	pipes          []int // which share one factor
	sensor         int
	centre, spread float64 // its prior
}

// fit is a set of unknowns, their values, and the problem made linear there.
type fit struct {
	unknowns []unknown
	values   []float64
	simulation
	residuals, weights []float64
	columns            [][]float64 // by unknown: the change in each modelled reading per unit
}

// apply puts the values into a setting. Each pipe of a group gets the same factor.
func apply(unknowns []unknown, values []float64, to setting) setting {
	to = to.clone()
	for i, u := range unknowns {
		switch u.kind {
		case inertia:
			to.inertia = values[i]
		case gas:
			to.gas = values[i]
		}
		for _, pipe := range u.pipes {
			to.pipes[u.kind][pipe] = values[i]
		}
	}
	return to
}

// valueIn reads an unknown from a setting.
func (p *problem) valueIn(u unknown, s setting) float64 {
	switch u.kind {
	case waveSpeed, friction:
		return p.meanOver(u.pipes, s.pipes[u.kind])
	case inertia:
		return s.inertia
	case gas:
		return s.gas
	}
	return 0
}

// realised is the value that a simulation really had: whole reaches move the wave speeds from what was asked.
func (p *problem) realised(u unknown, sim simulation, asked float64) float64 {
	if u.kind != waveSpeed {
		return asked
	}
	used := make([]float64, len(sim.grid))
	for _, pipe := range u.pipes {
		used[pipe] = asked
		if sim.grid[pipe].Reaches > 0 {
			used[pipe] = math.Log(sim.grid[pipe].WaveSpeed / p.given[waveSpeed][pipe])
		}
	}
	return p.meanOver(u.pipes, used)
}

// limits is the range that is searched: wave speeds from those of a soft pipe with air in it to that of sound in water.
func (p *problem) limits(u unknown) (low, high float64) {
	const slowest, fastest, frictionFactor = 100, 1600, 8
	switch u.kind {
	case waveSpeed:
		given := p.meanOver(u.pipes, p.given[waveSpeed])
		return math.Log(min(max(slowest/given, 0.2), 0.5)), math.Log(min(max(fastest/given, 1.2), 5))
	case friction:
		return -math.Log(frictionFactor), math.Log(frictionFactor)
	}
	return math.Inf(-1), math.Inf(1)
}

// sensorColumn is the effect of a sensor's offset or delay, which needs no further simulation.
func (p *problem) sensorColumn(u unknown, modelled []float64) []float64 {
	column := make([]float64, len(modelled))
	for _, t := range p.traces {
		if t.sensor != u.sensor {
			continue
		}
		for i := t.first; i < t.first+len(t.rows); i++ {
			before, after := max(i-1, t.first), min(i+1, t.first+len(t.rows)-1)
			if u.kind == offset {
				column[i] = 1
			} else if after > before {
				column[i] = (modelled[before] - modelled[after]) / (p.times[after] - p.times[before])
			}
		}
	}
	return column
}

// evaluate makes a fit of a simulation, or nil where it had no solution.
func (p *problem) evaluate(unknowns []unknown, values []float64, sim simulation) *fit {
	if sim.modelled == nil {
		return nil
	}
	f := &fit{unknowns: unknowns, values: slices.Clone(values), simulation: sim, columns: make([][]float64, len(unknowns))}
	f.residuals = floats.SubTo(make([]float64, len(p.measured)), p.measured, sim.modelled)
	for i, u := range unknowns {
		f.values[i] = p.realised(u, sim, values[i])
		if u.kind >= offset {
			f.columns[i] = p.sensorColumn(u, sim.modelled)
			floats.AddScaled(f.residuals, -values[i], f.columns[i])
		}
	}
	return f
}

// linearise finds the weights, and the columns by finite differences.
func (p *problem) linearise(ctx context.Context, f *fit) {
	f.weights = p.weigh(f.residuals)
	var probed []int
	var probes []setting
	together := slices.ContainsFunc(f.unknowns, func(u unknown) bool {
		return u.kind == waveSpeed && len(u.pipes) == len(f.grid)
	})
	for i, u := range f.unknowns {
		if u.kind >= offset {
			continue
		}
		change := 0.02
		if u.kind == waveSpeed {
			change = 0.004
			if !together { // The time step stays, for the sake of the other pipes, so this must move a whole reach.
				change = max(change, 1.1/float64(max(f.mostReaches(u.pipes), 2)))
			}
		}
		probed = append(probed, i)
		probes = append(probes, apply(f.unknowns[i:i+1], []float64{p.valueIn(u, f.setting) + change}, f.setting))
	}
	timeStep := f.timeStep
	if together {
		timeStep = 0
	}
	for j, sim := range p.simulate(ctx, timeStep, probes...) {
		i := probed[j]
		u := f.unknowns[i]
		f.columns[i] = make([]float64, len(p.measured))
		if sim.modelled == nil {
			continue
		}
		if change := p.realised(u, sim, p.valueIn(u, sim.setting)) - f.values[i]; math.Abs(change) > 1e-9 {
			floats.Scale(1/change, floats.SubTo(f.columns[i], sim.modelled, f.modelled))
		}
	}
}

func (f *fit) mostReaches(pipes []int) int {
	most := 0
	for _, pipe := range pipes {
		most = max(most, f.grid[pipe].Reaches)
	}
	return most
}

// weighted is Σ w·a·b.
func weighted(weights, a, b []float64) float64 {
	sum := 0.0
	for i, w := range weights {
		sum += w * a[i] * b[i]
	}
	return sum
}

// cost is the χ² of the readings and the priors.
func (f *fit) cost(weights []float64) float64 {
	sum := weighted(weights, f.residuals, f.residuals)
	for i, u := range f.unknowns {
		z := (f.values[i] - u.centre) / u.spread
		sum += z * z
	}
	return sum
}

// solve gives the Gauss–Newton step, and the covariance of the unknowns.
func (f *fit) solve() (step []float64, covariance *mat.SymDense) {
	n := len(f.unknowns)
	normal, gradient := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, u := range f.unknowns {
		for j := range i {
			normal.SetSym(i, j, weighted(f.weights, f.columns[i], f.columns[j]))
		}
		prior := 1 / (u.spread * u.spread)
		normal.SetSym(i, i, weighted(f.weights, f.columns[i], f.columns[i])*(1+1e-10)+prior)
		gradient.SetVec(i, weighted(f.weights, f.columns[i], f.residuals)+prior*(u.centre-f.values[i]))
	}
	var cholesky mat.Cholesky
	covariance, step = mat.NewSymDense(n, nil), make([]float64, n)
	if !cholesky.Factorize(normal) || cholesky.InverseTo(covariance) != nil {
		covariance.Zero() // The log has then told nothing.
		for i, u := range f.unknowns {
			covariance.SetSym(i, i, u.spread*u.spread)
		}
		return step, covariance
	}
	mat.NewVecDense(n, step).MulVec(covariance, gradient)
	return step, covariance
}

// descend goes down from a setting to the nearest best fit, in at most so many steps. It gives nil where the
// setting has no solution.
func (p *problem) descend(ctx context.Context, unknowns []unknown, from setting, steps int) *fit {
	const longestStep, settled = 0.4, 0.05
	values := make([]float64, len(unknowns))
	for i, u := range unknowns {
		values[i] = p.valueIn(u, from)
	}
	f := p.evaluate(unknowns, values, p.simulate(ctx, 0, apply(unknowns, values, from))[0])
	for f != nil {
		p.linearise(ctx, f)
		if steps--; steps < 0 {
			break
		}
		step, _ := f.solve()
		longest := longestStep
		for i, u := range unknowns {
			if u.kind < offset {
				longest = max(longest, math.Abs(step[i]))
			}
		}
		next := p.along(ctx, f, step, longestStep/longest)
		if next == nil {
			break
		}
		if f.cost(f.weights)-next.cost(f.weights) < settled {
			steps = 0
		}
		f = next
	}
	return f
}

// along tries ever shorter shares of a step, and gives the first that is better than f, or nil.
func (p *problem) along(ctx context.Context, f *fit, step []float64, share float64) *fit {
	for range 4 {
		values := floats.AddScaledTo(make([]float64, len(step)), f.values, share, step)
		for i, u := range f.unknowns {
			low, high := p.limits(u)
			values[i] = min(max(values[i], low), high)
		}
		next := p.evaluate(f.unknowns, values, p.simulate(ctx, 0, apply(f.unknowns, values, f.setting))[0])
		if next != nil && next.cost(f.weights) < f.cost(f.weights) {
			return next
		}
		share /= 3
	}
	return nil
}
