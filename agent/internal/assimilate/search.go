package assimilate

import (
	"math"

	"ariete/solver"
	"ariete/solver/calibrate"
)

// A round of the search plays the past to the guess, and to the guess with each factor moved a little. That gives a
// Gauss–Newton step, whose end is then played too. During a transient some wave speeds from all over the range are
// tried beside them, since the guess may be a whole swing out of step.
const (
	probes = 2
	// worthwhile is the fall in χ² for which the live model is changed.
	worthwhile = 2.0
	// zeroError is what a sound sensor may be out by for ever, in scales. It limits what a small head loss can teach.
	zeroError = 0.2
)

var nudges = factors{0.005, 0.02}

// trial is one shadow on its way through the past.
type trial struct {
	factors
	state  *solver.State // nil until it is first advanced
	player *calibrate.Player
}

// search is the state of the fit to one past.
type search struct {
	guess     factors
	trials    []*trial // of this round: the guess, one for each factor, any probes, and last the candidate
	proposed  bool     // the candidate is among them
	rows      int      // the readings that this round is judged on
	startedAt float64  // on the tape
	rounds    int
	probed    int
}

func (l *learner) startRound() {
	l.trials, l.proposed, l.rows, l.startedAt = []*trial{{factors: l.guess}}, false, len(l.tape.Readings(0)), l.tape.Duration()
	l.rounds++
	for i, change := range nudges {
		moved := l.guess
		moved[i] += change
		l.trials = append(l.trials, &trial{factors: moved})
	}
	for _, s := range l.sensors {
		if s.believed() && !s.quiet() && s.gap > s.scale {
			for range probes {
				l.probed++
				_, place := math.Modf(float64(l.probed) * math.Phi) // spreads evenly, however many are taken
				l.trials = append(l.trials, &trial{factors: factors{(2*place - 1) * bound * l.spread[waveSpeed], l.guess[friction]}})
			}
			return
		}
	}
}

// advance spends one live step's budget. It returns a state of the present moment that is better than the live one, or nil.
func (l *learner) advance() *solver.State {
	if l.trials == nil {
		return nil
	}
	for i, t := range l.trials {
		last := l.proposed && i == len(l.trials)-1
		if t.state == nil {
			l.prepare(t) // which takes about as long as a budget of steps
			return nil
		}
		// The candidate has to catch up with the present. The others need only reach the start of the round.
		behind := func() bool {
			return len(t.player.Modelled(0)) < l.rows || last && t.player.Time() < l.tape.Duration()-t.state.Model().TimeStep()/2
		}
		if !behind() && !last {
			continue
		}
		for steps := 0; behind() && steps < l.budget; steps++ {
			if t.player.Step() != nil {
				l.trials = nil
				return nil
			}
		}
		if !last || behind() {
			return nil
		}
		return l.conclude(l.trials[0], t)
	}
	if candidate, ok := l.propose(); ok {
		l.trials, l.proposed = append(l.trials, &trial{factors: candidate}), true
	} else {
		l.trials = nil
	}
	return nil
}

func (l *learner) prepare(t *trial) {
	model, err := t.vary(l.model)
	if err != nil {
		l.trials = nil
		return
	}
	t.state = model.NewState()
	t.state.Carry(l.anchor)
	t.player = l.tape.Play(t.state)
}

// witness is one believed sensor's part in a round.
type witness struct {
	*sensor
	index   int
	rows    []int
	weights []float64 // like rows
	zero    float64   // the weight of the belief that it has no offset
	swings  bool      // both it and the model moved enough to show waves
	excused float64   // the rms residual that a right model may leave
}

// witnesses weighs the readings by the guess's residuals: what is far beyond the others counts for little.
func (l *learner) witnesses() []witness {
	var list []witness
	for k, s := range l.sensors {
		if !s.Correct || s.Finding.Rejected != "" || s.stillFor > 0 {
			continue
		}
		w := witness{sensor: s, index: k, zero: math.Pow(zeroError*s.scale, -2)}
		measured, modelled := l.tape.Readings(k), l.trials[0].player.Modelled(k)
		read, model, gap := calibrate.NoRange(), calibrate.NoRange(), 0.0
		for i, value := range measured[:l.rows] {
			if !math.IsNaN(value) {
				w.rows = append(w.rows, i)
				read.Add(value)
				model.Add(modelled[i])
				gap += math.Abs(value - modelled[i])
			}
		}
		if len(w.rows) == 0 {
			continue
		}
		swing := min(read.Width(), model.Width())
		w.swings, w.excused = swing > 2*s.scale, s.tolerance/2+0.05*swing
		if s.stores {
			w.zero = 0
		}
		// Successive readings share their errors: there is about one independent reading a second.
		sigma, far := deadband*s.scale+0.02*swing, s.scale+3*gap/float64(len(w.rows))
		weight := min(l.startedAt/float64(l.rows), 1) / (sigma * sigma)
		for _, i := range w.rows {
			w.weights = append(w.weights, weight/(1+math.Pow((measured[i]-modelled[i])/far, 2)))
		}
		list = append(list, w)
	}
	return list
}

// product is Σ weight·a·b, less what an offset of the sensor could account for.
func (w *witness) product(a, b func(row int) float64) float64 {
	var ab, sumA, sumB, total float64
	for j, i := range w.rows {
		x, y, weight := a(i), b(i), w.weights[j]
		ab, sumA, sumB, total = ab+weight*x*y, sumA+weight*x, sumB+weight*y, total+weight
	}
	return ab - sumA*sumB/(total+w.zero)
}

func (l *learner) residualOf(w *witness, t *trial) func(int) float64 {
	measured, modelled := l.tape.Readings(w.index), t.player.Modelled(w.index)
	return func(i int) float64 { return measured[i] - modelled[i] }
}

func (l *learner) cost(witnesses []witness, t *trial) (total float64) {
	for i := range witnesses {
		residual := l.residualOf(&witnesses[i], t)
		total += witnesses[i].product(residual, residual)
	}
	return total
}

// propose picks the candidate: a probe that is far better than the guess, or else the Gauss–Newton step.
func (l *learner) propose() (factors, bool) {
	witnesses := l.witnesses()
	base := l.trials[0]
	best, least := base, l.cost(witnesses, base)/2
	var normal [2][2]float64
	var gradient factors
	swings := false
	for i := range witnesses {
		w := &witnesses[i]
		swings = swings || w.swings
		var slopes [2]func(int) float64
		for p := range slopes {
			from, to := base.player.Modelled(w.index), l.trials[1+p].player.Modelled(w.index)
			slopes[p] = func(row int) float64 { return (to[row] - from[row]) / nudges[p] }
		}
		for p := range slopes {
			gradient[p] += w.product(slopes[p], l.residualOf(w, base))
			for q := range slopes {
				normal[p][q] += w.product(slopes[p], slopes[q])
			}
		}
	}
	for _, probe := range l.trials[1+len(nudges):] {
		if cost := l.cost(witnesses, probe); swings && cost < least {
			best, least = probe, cost
		}
	}
	if best != base {
		return best.factors, true
	}

	// A factor is free only if this past tells it at least twice as well as the file does.
	for p, spread := range l.spread {
		if normal[p][p]*spread*spread < 4 || p == waveSpeed && !swings {
			normal[p][p], normal[0][1], gradient[p] = 1, 0, 0
		} else {
			normal[p][p] += 1 / (spread * spread)
		}
	}
	determinant := normal[0][0]*normal[1][1] - normal[0][1]*normal[0][1]
	step := factors{
		(gradient[0]*normal[1][1] - gradient[1]*normal[0][1]) / determinant,
		(gradient[1]*normal[0][0] - gradient[0]*normal[0][1]) / determinant,
	}
	candidate := l.within(factors{l.guess[0] + clamp(step[0], 0.1), l.guess[1] + clamp(step[1], 0.4)})
	return candidate, step[0]*gradient[0]+step[1]*gradient[1] > worthwhile && candidate != l.guess
}

// conclude makes a better candidate the guess. It is fit for the live model only if it also explains the readings:
// the best account of a leak, a blocked tapping or a false zero is still a wrong one.
func (l *learner) conclude(base, candidate *trial) *solver.State {
	witnesses := l.witnesses()
	l.trials = nil
	if !(l.cost(witnesses, candidate) < l.cost(witnesses, base)-worthwhile) {
		return nil
	}
	l.guess = candidate.factors
	for i := range witnesses {
		w := &witnesses[i]
		if residual := l.residualOf(w, candidate); math.Sqrt(w.meanSquare(residual)) > w.excused {
			return nil
		}
	}
	return candidate.state
}

func (w *witness) meanSquare(residual func(int) float64) float64 {
	var sum, squares, total float64
	for j, i := range w.rows {
		r, weight := residual(i), w.weights[j]
		sum, squares, total = sum+weight*r, squares+weight*r*r, total+weight
	}
	if w.stores {
		squares -= sum * sum / total
	}
	return max(squares, 0) / total
}
