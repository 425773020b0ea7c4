package assimilate

import (
	"cmp"
	"fmt"
	"math"

	"ariete/agent/internal/words"
	"ariete/solver"
	"ariete/solver/calibrate"
)

const (
	// A reading may be out by timingSlack seconds of the model's movement, and by swingShare of its recent swing.
	// A PLC's samples do not support more than that.
	timingSlack = 0.4
	swingShare  = 0.15
	// mismatchAfter is how long a bare disagreement must last, in seconds. One of twice the size takes half as long.
	mismatchAfter = 10.0
	// A mismatch ends after agreeFor seconds within agreeShare of the tolerance.
	agreeFor   = 20.0
	agreeShare = 0.7
)

// envelope holds a value's peaks, and lets them sink back to it.
type envelope struct{ low, high float64 }

func (e *envelope) add(value, dt, tau float64) {
	approach(&e.low, value, dt, tau)
	approach(&e.high, value, dt, tau)
	e.low, e.high = min(e.low, value), max(e.high, value)
}

func (e *envelope) width() float64 { return e.high - e.low }

// sensor is one sensor and its history with the model.
type sensor struct {
	Sensor
	*Finding
	name, quantity   string
	scale, tolerance float64
	wave, memory     float64 // s: the network's round trip, and how long a swing is remembered

	following          bool // what is below has been started
	valid              bool
	modelled, measured float64
	brief, swing       envelope // of the model, over timingSlack and over memory
	residual, gap      float64  // over the last second: with its sign, and without
	evidence, agreed   float64  // s

	health
	drift
	pull
}

func newSensor(steady *solver.State, spec Sensor, finding *Finding) *sensor {
	model := steady.Model()
	v := model.Variables()[spec.Variable]
	s := &sensor{Sensor: spec, Finding: finding, name: v.Name(), quantity: v.Quantity}
	s.scale = max(calibrate.Scale(steady, spec.Variable), 2*spec.Resolution)
	s.tolerance = cmp.Or(spec.Tolerance, s.scale)
	wave, storage := model.Periods()
	s.wave, s.memory = wave, max(10, 2*wave, storage/2)
	s.pull = newPull(model, v)
	if spec.Correct && spec.Rejected {
		s.reject("was not believed before the agent restarted")
	}
	return s
}

// allowance is the residual that the model's movement excuses.
func (s *sensor) allowance() float64 {
	return s.tolerance + s.brief.width() + swingShare*s.swing.width()
}

// quiet says that the model has been still enough for a residual to be no matter of waves.
func (s *sensor) quiet() bool { return s.swing.width() < 3*s.scale }

// still says that the model is at rest.
func (s *sensor) still() bool { return s.swing.width() < s.scale/2 }

// rebase keeps a change that correction made in the model from being taken for a swing.
func (s *sensor) rebase(change float64) {
	s.brief = envelope{s.brief.low + change, s.brief.high + change}
	s.swing = envelope{s.swing.low + change, s.swing.high + change}
	s.modelSince = calibrate.Range{Low: s.modelSince.Low + change, High: s.modelSince.High + change}
}

// compare judges one reading. While the model is being mended, a disagreement is not yet a lasting one.
func (s *sensor) compare(modelled float64, reading Reading, mending bool, dt float64) {
	if !s.following {
		s.following, s.valid, s.evidence = true, false, 0
		s.brief, s.swing = envelope{modelled, modelled}, envelope{modelled, modelled}
	}
	s.modelled, s.measured = modelled, reading.Value
	s.brief.add(modelled, dt, timingSlack)
	s.swing.add(modelled, dt, s.memory)
	residual := reading.Value - modelled
	if reading.Valid && !s.valid {
		s.residual, s.gap, s.steadyPart = residual, math.Abs(residual), residual
		s.restart(reading.Raw)
	}
	if s.valid = reading.Valid; !s.valid {
		s.agreed = 0 // a sensor that says nothing clears nothing
		return
	}
	// A spike counts for no more than a large residual, however tall it is.
	limit := s.gap + 3*s.allowance()
	approach(&s.residual, clamp(residual, limit), dt, 1)
	approach(&s.gap, min(math.Abs(residual), limit), dt, 1)

	if excess := min(s.gap, math.Abs(residual)) / s.allowance(); excess > 1 && !mending {
		s.evidence = min(s.evidence+dt*min(excess, 2), mismatchAfter)
	} else {
		s.evidence = max(s.evidence-dt/2, 0)
	}
	lasted(&s.agreed, s.gap < agreeShare*s.tolerance+s.brief.width(), dt)
	switch {
	case s.Mismatch == "" && s.evidence >= mismatchAfter:
		s.Mismatch = fmt.Sprintf("%s keeps disagreeing with the model: it reads %s where the model has %s. Predictions may be wrong. "+
			"Check the sensor, and look for a leak or for a valve or pump without a signal; if all is well, run ariete calibrate on a log.",
			s.name, words.Value(s.quantity, s.measured), words.Value(s.quantity, modelled))
	case s.agreed >= agreeFor:
		s.Mismatch = ""
	}
}
