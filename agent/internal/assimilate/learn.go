package assimilate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"ariete/solver"
	"ariete/solver/calibrate"
)

// factors holds the logarithms of the factors on the compiled wave speed and friction.
type factors [2]float64

const (
	waveSpeed = iota
	friction
)

func factorsOf(v solver.Variation) factors {
	return factors{math.Log(cmp.Or(v.WaveSpeed, 1)), math.Log(cmp.Or(v.Friction, 1))}
}

func (f factors) vary(model *solver.Model) (*solver.Model, error) {
	return model.Vary(solver.Variation{WaveSpeed: math.Exp(f[waveSpeed]), Friction: math.Exp(f[friction])})
}

const (
	// bound is how far learning may go from the file's values, in standard deviations of their stated uncertainty.
	bound = 5.0
	// At rest, friction is judged over firstLook seconds until a sensor has agreed with the model, and then over slowLook.
	firstLook = 2.0
	slowLook  = 20.0
	// shadowRate is the node updates that the shadows may take for each second of the plant: about 1 % of a core.
	shadowRate = 2e6
	// cavityMargin is the vapour margin below which a cavity may open. What follows one is too erratic to learn from.
	cavityMargin = 0.5
)

// learner keeps the recent past, has shadows play it again, and hands the live state over to a better one.
type learner struct {
	model   *solver.Model // the live state's
	sensors []*sensor
	spread  factors
	longest float64 // the most that is played again, in seconds
	budget  int     // shadow steps for each live one

	// The past is the tape, played from the anchor. anchor is nil until the live state has been seen.
	anchor *solver.State
	tape   *calibrate.Tape
	spoilt bool
	// assumed says that the anchor is a steady state that the plant has yet to be seen to share.
	assumed bool

	margin    float64 // the least vapour margin now
	heads     []float64
	airValves []int
	row       []float64
	gaugedAt  []float64 // each sensor's modelled value when the sensitivities were found

	search
	handover *handover
	eased    []float64 // what it did to the heads in this step
	restore  *factors  // what to go back to, now that a sensor is known to have misled
}

func newLearner(model *solver.Model, sensors []*sensor, options Options) *learner {
	const deviceNodes, fewestSteps, mostSteps = 200, 8, 100
	wave, storage := model.Periods()
	l := &learner{
		model: model, sensors: sensors, spread: factors{options.WaveSpeed, options.Friction},
		longest: max(240, 8*wave, 2*storage),
		budget:  min(max(int(shadowRate*model.TimeStep())/(model.Nodes()+deviceNodes), fewestSteps), mostSteps),
		heads:   make([]float64, len(model.Places())), row: make([]float64, len(sensors)),
	}
	for id, v := range model.Variables() {
		if v.Kind == solver.KindAirValve {
			l.airValves = append(l.airValves, id)
		}
	}
	if remembered := l.within(factorsOf(options.Learnt)); remembered != (factors{}) {
		if varied, err := remembered.vary(model); err == nil {
			l.model = varied
		}
	}
	for _, s := range sensors {
		s.trusted, s.whenAlive, s.whenMoved = l.learnt(), l.learnt(), l.learnt()
	}
	return l
}

func (l *learner) learnt() factors { return factorsOf(l.model.Variation()) }

func (l *learner) within(f factors) factors {
	return factors{clamp(f[waveSpeed], bound*l.spread[waveSpeed]), clamp(f[friction], bound*l.spread[friction])}
}

func (l *learner) forget() { l.anchor, l.search, l.handover = nil, search{}, nil }

// begin drops the past.
func (l *learner) begin(live *solver.State) {
	if l.anchor == nil || l.anchor.Model() != live.Model() {
		l.anchor = live.Model().NewState()
	}
	l.anchor.CopyFrom(live)
	if l.tape == nil {
		var ids []int
		for _, s := range l.sensors {
			ids = append(ids, s.Variable)
		}
		l.tape = calibrate.NewTape(live, ids)
	}
	l.tape.Restart(live)
	l.spoilt, l.search = false, search{prior: l.learnt()}
}

// follow takes in one live step.
func (l *learner) follow(live *solver.State) {
	if l.anchor == nil {
		l.begin(live)
		l.assumed = true
	} else {
		l.tape.Record(live)
	}
	if l.eased = nil; l.handover == nil {
		return
	}
	if l.eased = l.handover.change; !l.handover.step(live, l.sensors) {
		l.handover = nil
	}
}

// judge screens the sensors, notes their readings, and decides whether to search, or to drop the past.
func (l *learner) judge(live *solver.State, readings []Reading, dt float64) {
	l.findMargin(live)
	l.findSensitivities(live)
	shown := l.learnt()
	if l.handover != nil {
		shown = l.handover.reached
	}
	for k, s := range l.sensors {
		if s.Correct && s.valid {
			wasSound := s.Finding.Rejected == ""
			if restore := s.screen(readings[k].Raw, shown, l.sensors, dt); restore != nil {
				l.restore = new(l.vouched(*restore))
			}
			if wasSound && s.Finding.Rejected != "" {
				l.tape.Erase(k)
			}
		}
		if l.row[k] = math.NaN(); s.teaches() {
			l.row[k] = s.measured
		}
	}
	l.tape.Note(l.row)
	if l.assumed && l.tape.Duration() > firstLook/2 {
		l.assumed, l.spoilt = false, l.spoilt || !l.steady()
	}

	if l.margin < cavityMargin {
		l.spoilt, l.handover = true, nil
		l.abandon()
	} else if !l.running && l.handover == nil && l.restore == nil {
		l.decide(live)
	}
	if l.spoilt && l.tape.Duration() > l.longest {
		l.begin(live)
	}
}

// vouched is what a sound sensor has agreed with, or else the fallback.
func (l *learner) vouched(fallback factors) factors {
	for _, s := range l.sensors {
		if s.believed() && s.proof > s.scale {
			return s.trusted
		}
	}
	return fallback
}

// steady says that neither the model nor any reading has been going anywhere. A model that starts in the middle of a
// manoeuvre lacks its waves, and must not make up for them with friction.
func (l *learner) steady() bool {
	for k, s := range l.sensors {
		readings := slices.DeleteFunc(slices.Clone(l.tape.Readings(k)), math.IsNaN)
		half := len(readings) / 2
		trend := floats.Sum(readings[len(readings)-half:]) - floats.Sum(readings[:half])
		if s.swing.width() > s.scale/4 || math.Abs(trend) > float64(half)*s.scale/2 {
			return false
		}
	}
	return true
}

func (l *learner) decide(live *solver.State) {
	const mostAtRest, pause = 3, 1.0
	atRest, wrong, look := true, false, slowLook
	for _, s := range l.sensors {
		still := s.still()
		atRest = atRest && still
		if !s.teaches() || s.stores && still {
			continue
		}
		// Noise averages out of the residual at rest, but an error of timing would too.
		wrong = wrong || math.Abs(s.residual) > deadband*s.scale || !still && s.gap > deadband*s.scale
		if s.unproven() {
			look = firstLook
		}
	}
	switch age := l.tape.Duration(); {
	case age < firstLook || atRest && age < look:
	case wrong && !l.spoilt && age < l.longest && (!atRest || l.rounds < mostAtRest):
		if age > l.startedAt+pause {
			l.startRound()
		}
	case atRest || age >= l.longest:
		l.begin(live)
	}
}

// work gives the shadows their share of the time, and returns the state to go on with.
func (l *learner) work(live *solver.State) *solver.State {
	if l.restore == nil {
		if better := l.advance(); better != nil {
			return l.handOver(live, better)
		}
		return live
	}
	if l.margin < nudgeMargin {
		return live
	}
	to := *l.restore
	l.restore = nil
	l.abandon()
	model, err := to.vary(l.model)
	if err != nil || to == l.learnt() {
		return live
	}
	target := model.NewState()
	target.Carry(live)
	return l.handOver(live, target)
}

func (l *learner) handOver(live, target *solver.State) *solver.State {
	next := target.Model().NewState()
	next.CopyFrom(live)
	l.handover = newHandover(next, target, l.learnt())
	l.model = target.Model()
	return next
}

func (l *learner) findMargin(live *solver.State) {
	live.Heads(l.heads)
	lowest := math.Inf(1)
	for i, place := range l.model.Places() {
		if pressure := l.heads[i] - place.Elevation; pressure < lowest {
			lowest = pressure
		}
	}
	l.margin = lowest - l.model.Network().Site.VapourPressure()
	if slices.ContainsFunc(l.airValves, func(id int) bool { return live.Value(id) > 1e-6 }) {
		l.margin = 0 // a pocket of air is a cavity too
	}
}

// findSensitivities works out how each reading goes with friction, whenever the model has come to rest somewhere new.
func (l *learner) findSensitivities(live *solver.State) {
	const change = 0.05
	moved := l.gaugedAt == nil
	for k, s := range l.sensors {
		moved = moved || s.quiet() && math.Abs(s.modelled-l.gaugedAt[k]) > s.scale+s.swing.width()
	}
	if !moved {
		return
	}
	l.gaugedAt = l.gaugedAt[:0]
	for _, s := range l.sensors {
		l.gaugedAt = append(l.gaugedAt, s.modelled)
	}
	rougher := l.learnt()
	rougher[friction] += change
	if model, err := rougher.vary(l.model); err == nil {
		state := model.NewState()
		state.Carry(live)
		for _, s := range l.sensors {
			s.sensitivity = (state.Value(s.Variable) - s.modelled) / change
		}
	}
}
