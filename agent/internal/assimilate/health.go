package assimilate

import (
	"fmt"
	"math"

	"ariete/agent/internal/words"
	"ariete/solver/calibrate"
)

const (
	// A spike leaps by more than spikeSize allowances and is back within spikeLength seconds. One may be anything;
	// a second within spikeMemory rejects the sensor, until it has gone as long without one.
	spikeSize   = 3.0
	spikeLength = 2.0
	spikeMemory = 300.0
	// A sensor is stuck if it hardly moves while the model swings by stuckSwing tolerances, or if a reading that was
	// noisy has not changed in frozenGaps times its usual gap, and at least frozenAfter seconds.
	stuckSwing  = 3.0
	frozenGaps  = 100.0
	frozenAfter = 30.0
	// Friction is taken to need ageing seconds to move a reading by its tolerance. What is faster is drift.
	ageing     = 24 * 3600.0
	driftAfter = 3.0
	// pardonAfter is how long a rejected sensor must behave, and agree with the model, to be believed again.
	pardonAfter = 30.0
)

// health is what is known of a correcting sensor's soundness.
type health struct {
	raw float64

	leapFrom, leap float64 // the reading before a leap, and its size; 0 while there is none
	leaptFor       float64
	returned       bool
	sinceSpike     float64 // 0 before the first

	modelSince, readSince calibrate.Range // since the sensor last moved
	stillFor              float64         // while the model swung
	unchangedFor          float64
	usualGap, changes     float64 // of the raw reading at rest
	whenAlive             factors // what had been learnt when the reading last changed

	// sensitivity is the reading's steady change with the logarithm of friction. The sensor has agreed with the
	// model for trusted at a sensitivity of proof.
	sensitivity, proof float64
	trusted            factors
	matchedFor         float64
	strayedFor         float64

	behavedFor float64
}

func (h *health) restart(raw float64) {
	h.raw, h.leap, h.unchangedFor = raw, 0, 0
	h.moved()
}

func (h *health) moved() {
	h.modelSince, h.readSince, h.stillFor = calibrate.NoRange(), calibrate.NoRange(), 0
}

// believed says whether the sensor may correct the model at this moment.
func (s *sensor) believed() bool {
	return s.Correct && s.valid && s.Finding.Rejected == "" && s.leap == 0 && s.stillFor == 0
}

func (s *sensor) reject(why string) {
	s.behavedFor = 0
	if s.Finding.Rejected == "" {
		s.Finding.Rejected = fmt.Sprintf("%s %s, so it does not correct the model. Check the instrument and its tapping.", s.name, why)
	}
}

// screen looks for faults. If it has just rejected the sensor, it gives what had been learnt before the fault began.
func (s *sensor) screen(raw float64, learnt factors, others []*sensor, dt float64) (restore *factors) {
	wasSound := s.Finding.Rejected == ""
	spiking, stuck := s.spikes(raw, dt), s.sticks(raw, learnt, dt)
	s.raw = raw
	switch {
	case spiking:
		s.reject("spikes")
	case stuck:
		s.reject("is stuck at " + words.Value(s.quantity, raw))
		restore = &s.whenAlive
	case wasSound && s.drifts(learnt, others, dt):
		s.reject(fmt.Sprintf("has drifted, or the plant has changed: it is %s from the model, which ageing cannot explain",
			words.Value(s.quantity, math.Abs(s.departure(learnt)))))
		restore = &s.trusted
	}
	if wasSound {
		return restore
	}
	alive := s.unchangedFor < frozenAfter || s.changes == 0
	calm := s.sinceSpike == 0 || s.sinceSpike > spikeMemory
	if lasted(&s.behavedFor, s.agreed > 0 && s.stillFor == 0 && alive && calm, dt) >= pardonAfter {
		s.Finding.Rejected, s.trusted = "", learnt
	}
	return nil
}

// spikes follows each leap of the reading. It passes judgement only after spikeLength, when the model, which runs
// behind, has had the time to show a real pulse too.
func (s *sensor) spikes(raw, dt float64) bool {
	if s.sinceSpike > 0 {
		s.sinceSpike += dt
	}
	threshold := spikeSize * s.allowance()
	if s.leap == 0 {
		if math.Abs(raw-s.raw) > threshold {
			s.leapFrom, s.leap, s.leaptFor, s.returned = s.raw, math.Abs(raw-s.raw), 0, false
		}
		return false
	}
	s.returned = s.returned || math.Abs(raw-s.leapFrom) < s.leap/3
	if s.leaptFor += dt; s.leaptFor < spikeLength {
		return false
	}
	spike := s.returned && s.leap > threshold+s.swing.width()
	again := spike && s.sinceSpike > 0 && s.sinceSpike < spikeMemory
	if s.leap = 0; spike {
		s.sinceSpike = dt
	}
	return again
}

func (s *sensor) sticks(raw float64, learnt factors, dt float64) bool {
	const enoughChanges = 20
	s.unchangedFor += dt
	if raw != s.raw {
		// Only noise makes a standstill odd. A meter at rest may well show one count for ever, or a clean zero.
		if s.swing.width() < s.scale && math.Abs(raw-s.raw) > 1.5*s.Resolution && raw != 0 {
			s.changes = min(s.changes+1, 5*enoughChanges)
			s.usualGap += (s.unchangedFor - s.usualGap) / s.changes
		} else {
			s.changes = max(s.changes-1, 0)
		}
		s.unchangedFor, s.whenAlive = 0, learnt
	}
	frozen := s.changes >= enoughChanges && raw != 0 && s.unchangedFor > max(frozenAfter, frozenGaps*s.usualGap)

	s.modelSince.Add(s.modelled)
	s.readSince.Add(s.measured)
	if s.readSince.Width() > max(s.scale/2, s.modelSince.Width()/10) {
		s.moved()
	}
	// With a wrong wave speed the model's wave comes early, so the sensor gets time to see its own.
	return lasted(&s.stillFor, s.modelSince.Width() > stuckSwing*s.tolerance, dt) > max(3, s.wave/2) || frozen
}

// departure is the residual that there would be if nothing had been learnt since the sensor was trusted.
func (s *sensor) departure(learnt factors) float64 {
	return s.residual + s.sensitivity*(learnt[friction]-s.trusted[friction])
}

// unproven says that the sensor has yet to agree with the model at a flow that shows the friction as well as this one.
func (s *sensor) unproven() bool { return math.Abs(s.sensitivity) > 1.5*s.proof+s.scale/2 }

// drifts tells a moving zero from friction by its pace, or by another sensor that sees the same friction.
func (s *sensor) drifts(learnt factors, others []*sensor, dt float64) bool {
	const matchShare, matchFor = 0.3, 2.0
	if !s.quiet() || s.stores {
		s.strayedFor, s.matchedFor = 0, 0
		return false
	}
	if s.unproven() {
		if lasted(&s.matchedFor, math.Abs(s.residual) < matchShare*s.scale, dt) > matchFor {
			s.proof, s.trusted = math.Abs(s.sensitivity), learnt
		}
		return lasted(&s.strayedFor, s.Mismatch != "" && s.gap > s.allowance(), dt) > driftAfter
	}
	approach(&s.trusted[friction], learnt[friction], dt, ageing)
	if math.Abs(s.departure(learnt)) < matchShare*s.scale {
		s.trusted[waveSpeed] = learnt[waveSpeed]
	}
	if lasted(&s.strayedFor, math.Abs(s.departure(learnt)) > s.allowance(), dt) <= driftAfter {
		return false
	}
	for _, other := range others {
		if other != s && other.bearsOut(s, learnt) {
			s.proof, s.strayedFor = 0, 0
			return false
		}
	}
	return true
}

// bearsOut says whether this sensor has moved as it would if the other's departure were a real change of friction.
func (s *sensor) bearsOut(other *sensor, learnt factors) bool {
	if !s.valid || s.Finding.Rejected != "" || s.stores || math.Abs(other.sensitivity) < other.scale/2 {
		return false
	}
	expected := s.sensitivity * other.departure(learnt) / other.sensitivity
	seen := s.residual + s.sensitivity*(learnt[friction]-other.trusted[friction])
	return math.Abs(expected) > s.scale/4 && math.Abs(seen-expected) < math.Abs(expected)/2
}
