package assimilate

import (
	"cmp"
	"math"
	"slices"

	"ariete/solver"
	"ariete/solver/calibrate"
)

// The search keeps a bank of shadows on their way through the past. In a transient it holds a ladder of wave speeds
// over the whole range, since the live model may be a whole swing out of step, and going downhill would not find the
// way. Each round brings the bank up to date, and adds one candidate, between the best shadow and a neighbour.
const (
	rungs      = 10 // on either side of the file's wave speed
	mostTrials = 2*rungs + 8
	// frictionStep is the change by which the effect of friction is found, and linear how far that effect is trusted.
	frictionStep = 0.03
	linear       = 0.12
	// The live model is changed for a fall in χ² of worthwhile, and of worthwhileShare of what is left.
	worthwhile      = 3.0
	worthwhileShare = 0.2
)

// trial is one shadow on its way through the past.
type trial struct {
	factors
	state  *solver.State // nil until it is first advanced
	player *calibrate.Player
	cost   float64 // in the last round
}

// search is the state of the fit to one past.
type search struct {
	prior factors // what had been learnt when that past began
	bank  []*trial
	// The bank always holds the live model's own factors, and a pair that differs only in friction.
	incumbent, smooth, rough *trial
	best                     *trial
	ladder                   *factors // the friction that it was laid at; nil while there is none

	running   bool
	candidate *trial  // of this round, once it has been picked
	rows      int     // the readings that this round is judged on
	startedAt float64 // on the tape
	rounds    int
}

func (s *search) add(f factors) *trial {
	t := &trial{factors: f}
	s.bank = append(s.bank, t)
	return t
}

func (s *search) essential(t *trial) bool {
	return t == s.incumbent || t == s.smooth || t == s.rough || t == s.best
}

// abandon drops the shadows, and keeps the past.
func (s *search) abandon() { *s = search{prior: s.prior, startedAt: s.startedAt, rounds: s.rounds} }

func (l *learner) startRound() {
	l.running, l.candidate, l.rows, l.startedAt = true, nil, len(l.tape.Readings(0)), l.tape.Duration()
	l.rounds++
	if l.incumbent == nil {
		l.incumbent = l.add(l.learnt())
		l.best = l.incumbent
	}
	at := l.best.factors
	if old := l.smooth; old == nil || math.Abs(at[friction]-old.factors[friction]) > linear || math.Abs(at[waveSpeed]-old.factors[waveSpeed]) > linear/4 {
		l.smooth, l.rough = l.best, l.add(factors{at[waveSpeed], at[friction] + frictionStep})
	}
	if l.ladder != nil && math.Abs(at[friction]-l.ladder[friction]) > linear {
		l.bank, l.ladder = slices.DeleteFunc(l.bank, func(t *trial) bool { return !l.essential(t) }), nil
	}
	if l.ladder == nil && l.spread[waveSpeed] > 0 && l.sawWaves() {
		l.ladder = &at
		for rung := -rungs; rung <= rungs; rung++ {
			spacing := bound * l.spread[waveSpeed] / rungs
			if speed := float64(rung) * spacing; math.Abs(speed-at[waveSpeed]) > spacing/4 {
				l.add(factors{speed, at[friction]})
			}
		}
	}
}

// sawWaves says whether the model has them, and a believed sensor has moved with it.
func (l *learner) sawWaves() bool {
	for k, s := range l.sensors {
		if s.wave > 0 && s.believed() && s.swing.width() > s.scale && calibrate.RangeOf(l.tape.Readings(k)).Width() > 2*s.scale {
			return true
		}
	}
	return false
}

// advance spends one live step's budget. It returns a state of the present moment that is better than the live one, or nil.
func (l *learner) advance() *solver.State {
	if !l.running {
		return nil
	}
	steps := l.budget
	for _, t := range l.bank {
		if t.state == nil {
			l.prepare(t) // which takes about as long as a budget of steps
			return nil
		}
		// The candidate has to catch up with the present. The others need only reach the start of the round.
		for len(t.player.Modelled(0)) < l.rows || t == l.candidate && t.player.Time() < l.tape.Duration()-t.state.Model().TimeStep()/2 {
			if steps--; steps < 0 {
				return nil
			}
			if t.player.Step() != nil {
				l.drop(t)
				return nil
			}
		}
	}
	jury := l.convene()
	if l.candidate == nil {
		l.candidate = l.propose(jury)
		l.running = l.candidate != nil
		return nil
	}
	l.running = false
	return l.conclude(jury)
}

func (l *learner) prepare(t *trial) {
	model, err := t.vary(l.model)
	if err != nil {
		l.drop(t)
		return
	}
	t.state = model.NewState()
	t.state.Carry(l.anchor)
	t.player = l.tape.Play(t.state)
}

// drop gives up a shadow that has no solution.
func (s *search) drop(t *trial) {
	if s.essential(t) {
		s.abandon()
		return
	}
	s.bank = slices.DeleteFunc(s.bank, func(other *trial) bool { return other == t })
	s.running = t != s.candidate
}

// propose picks the candidate, or nil where nothing promises to beat the live model.
func (l *learner) propose(j *jury) *trial {
	l.rank(j)
	slope := j.slope(l.smooth, l.rough)
	// Each shadow is judged with the friction that suits it best, as far as that can be told without playing it.
	from, least := l.incumbent, math.Inf(1)
	for _, t := range l.bank {
		if _, cost := j.descend(t, nil, slope); cost < least {
			from, least = t, cost
		}
	}
	to, _ := j.descend(from, nil, slope)
	for _, side := range [2]float64{-1, 1} {
		if next := l.neighbour(from, side); next != nil {
			if between, cost := j.descend(from, next, slope); cost < least {
				to, least = between, cost
			}
		}
	}
	to = l.within(to)
	tried := slices.ContainsFunc(l.bank, func(t *trial) bool {
		return math.Abs(t.factors[waveSpeed]-to[waveSpeed]) < 1e-3 && math.Abs(t.factors[friction]-to[friction]) < 3e-3
	})
	switch {
	case !tried && l.beats(least) && least < l.best.cost-worthwhile/4:
		return l.add(to)
	case l.beats(l.best.cost) && j.explains(l.best):
		return l.best
	}
	return nil
}

// rank finds the best shadow, and lets the worst go where there are too many.
func (l *learner) rank(j *jury) {
	for _, t := range l.bank {
		t.cost = j.cost(t)
	}
	slices.SortStableFunc(l.bank, func(a, b *trial) int { return cmp.Compare(a.cost, b.cost) })
	l.best = l.bank[max(slices.IndexFunc(l.bank, func(t *trial) bool { return l.within(t.factors) == t.factors }), 0)]
	for i := len(l.bank) - 1; len(l.bank) > mostTrials; i-- {
		if !l.essential(l.bank[i]) {
			l.bank = slices.Delete(l.bank, i, i+1)
		}
	}
}

// neighbour is the shadow of the next wave speed on one side, or nil.
func (s *search) neighbour(of *trial, side float64) (next *trial) {
	nearest := math.Inf(1)
	for _, t := range s.bank {
		if distance := side * (t.factors[waveSpeed] - of.factors[waveSpeed]); distance > 3e-3 && distance < nearest {
			next, nearest = t, distance
		}
	}
	return next
}

func (l *learner) beats(cost float64) bool {
	return cost+max(l.laxity()*worthwhile, worthwhileShare*cost) < l.incumbent.cost
}

// conclude passes a better candidate as fit for the live model only if it also explains the readings: the best
// account of a leak, a blocked tapping or a false zero is still a wrong one.
func (l *learner) conclude(j *jury) *solver.State {
	candidate := l.candidate
	l.rank(j)
	if !l.beats(candidate.cost) || candidate.cost > l.best.cost+worthwhile || !j.explains(candidate) {
		return nil
	}
	if !slices.Contains(l.bank, candidate) {
		return nil
	}
	l.incumbent = candidate
	state := candidate.state.Model().NewState()
	state.CopyFrom(candidate.state)
	return state
}
