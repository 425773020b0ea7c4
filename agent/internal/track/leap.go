package track

import (
	"fmt"
	"math"
)

// This file judges a change that is faster than the plant should be able to make. It may be the instrument's
// failure, or a valve that has slammed.

const (
	slamFollowed = "The model follows it, so expect a surge."
	leapTakenUp  = "The model has taken the new value as steady. If it really moved so, there is a surge that the model does not show."
)

// impossible says whether the plant could not have made a change between two samples.
func (s *signal) impossible(from, to, gap float64) bool {
	leap, fastest := s.leap, s.fastest
	if s.spec.MaxRate > 0 {
		leap, fastest = 0, s.spec.MaxRate
	}
	if fastest == 0 || s.binary || s.falls && to < from && to <= stopped { // a tripped drive does read zero at once
		return false
	}
	if s.leapt != nil {
		gap = 0 // waiting does not make a leap possible
	}
	refresh := s.refresh()
	if !s.proven {
		refresh = max(refresh, 1)
	}
	return math.Abs(to-from) > max(leap, fastest*(gap+refresh)+s.resolution+6*math.Sqrt(s.noise))
}

// slammed says whether a valve has really outrun its stroke time, and if so lets the samples that were held through.
// A failing instrument leaps once, whereas a valve is seen on its way or reaches a limit switch. A max_rate in the
// file is the last word.
func (s *signal) slammed(t, v float64) bool {
	if !s.vital || s.spec.MaxRate > 0 {
		return false
	}
	from, midway := s.latest, s.latest
	if s.leapt != nil {
		midway = s.leapt[len(s.leapt)-1].v
	} else if t-s.moved.t < faultAfter+s.refresh() {
		from = s.moved.v
	}
	brisk, way := max(plainTravel, 0.4*s.fastest*s.refresh()), math.Copysign(1, v-from)
	if min((midway-from)*way, (v-midway)*way) < brisk && !s.limits.justReached(t, v) {
		return false
	}
	for _, held := range s.leapt {
		s.weigh(held.t, held.v)
	}
	s.notice = notice{fmt.Sprintf("a slam from %s to %s, far faster than its stroke time", s.say(from), s.say(v)), slamFollowed, t}
	return true
}

// limits is a valve's limit switches. Either may be nil.
type limits struct{ opened, closed *signal }

// justReached says that the switch at a position has only now been made.
func (l limits) justReached(t, position float64) bool {
	const lately = 2.0 // s
	at := func(limit *signal, end float64) bool {
		return math.Abs(position-end) < onTarget && made(limit) && limit.moved.v == 0 && t-limit.moved.t < lately
	}
	return at(l.opened, 1) || at(l.closed, 0)
}

// settledAfterLeap refuses an impossible value, until the signal has stayed with it long enough to be taken up.
func (s *signal) settledAfterLeap(t, v float64) bool {
	if s.leapt == nil || s.impossible(s.leapt[len(s.leapt)-1].v, v, 0) {
		s.leapt, s.notice = nil, notice{cause: fmt.Sprintf("an impossible jump from %s to %s", s.say(s.latest), s.say(v))}
	}
	s.leapt, s.notice.at = append(s.leapt, point{t, v}), t
	s.refuse(t, s.notice.cause, true)
	settled := t-s.leapt[0].t >= faultAfter
	if settled && s.vital {
		s.notice.then = leapTakenUp
	}
	return settled
}
