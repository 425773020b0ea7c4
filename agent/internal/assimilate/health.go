package assimilate

import (
	"cmp"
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
	count                 float64 // its least change, which stands for the resolution of a float
	whenAlive, whenMoved  factors // what had been learnt when the reading last changed, and when it last moved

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

// teaches says whether the reading may also be laid to wave speed and friction.
func (s *sensor) teaches() bool {
	return s.believed() && (!s.quiet() || !s.restless()) && (s.strayedFor == 0 || s.unproven())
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
	s.unrest.add(s.departure(learnt), dt, s.memory)
	switch {
	case spiking:
		s.reject("spikes")
	case stuck:
		s.reject("is stuck at " + words.Value(s.quantity, raw))
		if restore = &s.whenAlive; s.unchangedFor < spikeLength {
			restore = &s.whenMoved // Its tapping is blocked, and its noise goes on.
		}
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
		s.Finding.Rejected, s.strayedFor = "", 0
		s.trust(learnt)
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
	const enoughChanges = 10
	s.unchangedFor += dt
	if raw != s.raw {
		// Only noise makes a standstill odd. A meter at rest may well show one count for ever, or a clean zero.
		change := math.Abs(raw - s.raw)
		s.count = min(cmp.Or(s.count, change), change)
		if s.swing.width() < s.scale && change > 1.5*max(s.Resolution, s.count) && raw != 0 {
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
		s.whenMoved = learnt
	}
	// With a wrong wave speed the model's wave comes early, so the sensor gets time to see its own.
	return lasted(&s.stillFor, s.modelSince.Width() > stuckSwing*s.tolerance, dt) > max(3, s.wave/2) || frozen
}
