package assimilate

import "math"

// Friction is taken to need ageing seconds to move a reading by its tolerance. What is faster is drift.
const ageing = 24 * 3600.0

// drift is what tells a correcting sensor's moving zero from a change of friction.
type drift struct {
	// sensitivity is the reading's steady change with the logarithm of friction. For provenFor seconds the sensor has
	// agreed with the model, with the factors trusted, at a sensitivity of proof.
	sensitivity, proof float64
	trusted            factors
	provenFor          float64

	matchedFor, strayedFor, failedFor float64
	side, inSurge                     bool // of the latest departure, and how the straying began
	unrest                            unrest
}

// unrest follows how far a value has lately risen, and how far it has fallen.
type unrest struct {
	started    bool
	span       envelope
	rose, fell float64
}

func (u *unrest) add(value, dt, tau float64) {
	if !u.started {
		*u = unrest{started: true, span: envelope{value, value}}
	}
	u.span.add(value, dt, tau)
	approach(&u.rose, 0, dt, tau)
	approach(&u.fell, 0, dt, tau)
	u.rose, u.fell = max(u.rose, value-u.span.low), max(u.fell, u.span.high-value)
}

// restless says that the reading swings about the model. While that is quiet, it sees a surge that the model has
// missed, as after a start in the middle of one. Neither drift nor friction goes both ways.
func (s *sensor) restless() bool { return min(s.unrest.rose, s.unrest.fell) > s.tolerance }

// departure is the residual that there would be if nothing had been learnt since the sensor was trusted.
func (s *sensor) departure(learnt factors) float64 {
	return s.residual + s.sensitivity*(learnt[friction]-s.trusted[friction])
}

// unproven says that the sensor has yet to agree with the model at a flow that shows the friction as well as this one.
func (s *sensor) unproven() bool { return math.Abs(s.sensitivity) > 1.5*s.proof+s.scale/2 }

// drifts tells a moving zero from friction by its pace, or by another sensor that sees the same friction.
func (s *sensor) drifts(learnt factors, others []*sensor, dt float64) bool {
	const matchShare, matchFor, soonest = 0.5, 2.0, 3.0
	patience := max(soonest, 1.5*s.wave) // A surge turns back within this time.
	s.provenFor += dt
	if s.quiet() && s.restless() && s.provenFor < 2*s.memory {
		s.proof = 0 // what it agreed with was the flat top of a wave
	}
	// Straying begins while all is quiet, or else with a mismatch that friction has no part in. Once it has begun, a
	// transient does not excuse it, but it must keep to one side for longer than a swing does.
	calm, side := s.quiet() && !s.restless(), math.Signbit(s.departure(learnt))
	straying := s.strayedFor > 0 && !s.unproven() && s.side == side
	if s.side = side; !straying {
		if s.inSurge = !calm; s.inSurge || !s.unproven() {
			s.strayedFor = 0
		}
	}
	if s.inSurge {
		patience = 1.5 * s.memory
	}
	if s.stores || !straying && !calm && (s.Mismatch == "" || s.unproven() || s.proof < s.scale) {
		s.matchedFor = 0
		return false
	}
	if s.unproven() {
		if lasted(&s.matchedFor, math.Abs(s.residual) < matchShare*s.scale, dt) > matchFor {
			s.trust(learnt)
			s.proof, s.provenFor = math.Abs(s.sensitivity), 0
		}
		// Friction gets its chance first, which comes soon with the model at rest.
		if lasted(&s.strayedFor, s.Mismatch != "" && s.gap > s.allowance(), dt) > max(300, 4*s.memory) {
			return true
		}
		return lasted(&s.failedFor, s.strayedFor > 0 && s.still(), dt) > patience+2*firstLook
	}
	approach(&s.trusted[friction], learnt[friction], dt, ageing)
	if math.Abs(s.departure(learnt)) < matchShare*s.scale {
		s.trusted[waveSpeed] = learnt[waveSpeed]
	}
	limit := s.allowance()
	if straying {
		limit = s.tolerance
	}
	if lasted(&s.strayedFor, math.Abs(s.departure(learnt)) > limit, dt) <= patience {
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

// trust makes what has been learnt the mark from which drift is measured.
func (s *sensor) trust(learnt factors) {
	change := s.sensitivity * (s.trusted[friction] - learnt[friction])
	s.unrest.span = envelope{s.unrest.span.low + change, s.unrest.span.high + change}
	s.trusted = learnt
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
