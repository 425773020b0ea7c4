package track

import (
	"fmt"
	"math"

	"ariete/agent/internal/words"
)

const (
	// faultAfter is how long bad readings must last to count. One garbled reply is no fault.
	faultAfter = 1.0
	// noticeFor is how long a jump that was not believed stays reported.
	noticeFor = 5.0
	// longestDoubt bounds the wait for a large, sudden change to prove itself.
	longestDoubt = 0.5
	// rejoinAfter gives signals that return together the time to do so.
	rejoinAfter = 0.5
	// A returning signal within material of its scale from where it left off is eased over in easeFor seconds.
	material = 0.01
	easeFor  = 10.0
)

// Spec describes one signal. Times are in seconds.
type Spec struct {
	Variable   string
	StaleAfter float64
	Range      *[2]float64
	MaxRate    float64
	Resolution float64
}

// Health is the state of one signal.
type Health struct {
	Seen  bool    // it has had a good sample
	Value float64 // the last one
	Heard float64 // and its time
	Lost  bool    // that was too long ago
	Fault string  // why it is not to be trusted; empty while it is
	Alarm bool    // the fault is one to tell the operator of
	Then  string  // what follows from it, where that is not that the last good value stands in
}

// notice is a fault that was over at once, and what followed from it.
type notice struct {
	cause, then string
	at          float64
}

// signal guards a joiner against samples that are wrong, and the model against a signal that has been away.
type signal struct {
	joiner
	spec     Spec
	quantity string

	seen, lost bool
	heard      float64 // the last good sample, or the agent's start
	joined     float64 // the last sample that reached the joiner
	latest     float64
	moved      point // when it last changed, and from what

	fault      string // of the latest sample
	faultSince float64
	implied    bool // the fault is in the value, not reported by the source
	notice     notice

	doubt  *point  // the start of a change that waits to be believed
	leapt  []point // the samples since an impossible one
	rotor  *signal // the speed of the pump whose run bit this is
	limits limits  // of the valve whose position this is
	// away says that the model still has the value from before a break. It is taken up at rejoinAt.
	away     bool
	rejoinAt float64
	fed      float64
	ease     point // what is left of a small difference, and since when
}

// observe takes in a sample, and says whether its value is good.
func (s *signal) observe(t, v float64, fault string) bool {
	if s.seen && t < s.heard {
		return false
	}
	if fault != "" {
		s.refuse(t, fault, false)
		return false
	}
	if fault = s.outOfRange(v); fault != "" {
		s.refuse(t, fault, true)
		return false
	}
	if s.binary && v != 0 {
		v = 1
	}

	broken := !s.seen || s.lost || s.vital && t-s.heard > s.patience()
	if !broken && s.impossible(s.latest, v, t-s.heard) && !s.slammed(t, v) {
		if !s.settledAfterLeap(t, v) {
			return false
		}
		broken = true
	}
	if s.seen && s.fault == "" {
		s.polled(t - s.heard)
	}
	if broken {
		s.moved = point{t, v}
	} else if v != s.latest {
		s.moved = point{t, s.latest}
	}
	s.seen, s.lost, s.heard, s.latest, s.fault, s.leapt = true, false, t, v, "", nil
	if broken {
		s.restart(t, v)
		s.joined, s.doubt, s.away, s.rejoinAt = t, nil, true, t+rejoinAfter
		return true
	}
	s.weigh(t, v)
	return true
}

func (s *signal) refuse(t float64, fault string, implied bool) {
	if s.fault == "" {
		s.faultSince = t
	}
	s.fault, s.implied = fault, implied
}

func (s *signal) say(v float64) string { return words.Value(s.quantity, v) }

func (s *signal) outOfRange(v float64) string {
	valid := s.possible
	if s.spec.Range != nil {
		valid = *s.spec.Range
	}
	switch slop := 1e-9 * math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return "not a number"
	case v < valid[0]-slop || v > valid[1]+slop:
		fault := fmt.Sprintf("out of range: %s is outside %s to %s", s.say(v), s.say(valid[0]), s.say(valid[1]))
		if s.quantity == "level" && !s.seen && v < valid[0] {
			fault += " (a level is above the datum, so a depth needs an offset)"
		}
		return fault
	}
	return ""
}

// weigh holds back a large change out of the blue for one refresh, in case it is a glitch.
func (s *signal) weigh(t, v float64) {
	if s.doubt != nil {
		switch {
		case math.Abs(v-s.raw) < math.Abs(s.doubt.v-s.raw)/4:
			if math.Abs(s.doubt.v-s.raw) > s.doubtful {
				s.notice = notice{cause: fmt.Sprintf("a jump from %s to %s and straight back", s.say(s.raw), s.say(s.doubt.v)), at: t}
			}
			s.doubt = nil
		case v == s.doubt.v && t-s.doubt.t < min(s.refresh()+s.poll/2, longestDoubt):
			return
		default:
			s.believe()
		}
	} else if change := v - s.raw; s.doubtful > 0 && math.Abs(change) > s.stray() && s.stride/change < 0.4 || change < 0 && s.rotor.turning() {
		s.doubt = &point{t, v}
		return
	}
	s.join(s.joined, t, v)
	s.joined = t
}

// turning says that a speed reads high, which makes a run bit that drops out doubtful.
func (s *signal) turning() bool { return s.usable() && s.quantity == "speed" && s.latest > 0.5 }

// stray is the least change out of the blue that is held back.
func (s *signal) stray() float64 {
	if s.rate != 0 {
		return s.doubtful
	}
	return min(max(s.doubtful/8, 8*math.Sqrt(s.noise), 2.5*s.resolution), s.doubtful)
}

// believe lets a doubted change through, with its own time.
func (s *signal) believe() {
	if s.doubt == nil {
		return
	}
	if d := *s.doubt; s.falls && d.v < s.raw-s.doubtful {
		s.jump(d.t, d.v)
	} else {
		s.join(s.joined, d.t, d.v)
	}
	s.joined, s.doubt = s.doubt.t, nil
}

// patience is how far behind the model may fall while it waits for this signal.
func (s *signal) patience() float64 {
	const brief, usual, most = 1.5, 3.0, 30.0
	pace := s.refresh() + s.poll + s.slack()
	switch {
	case s.vital:
		return min(max(usual, 1.5*pace), most)
	case pace < brief:
		return brief
	}
	return 0
}

// known is the time up to which the model may run for all that this signal cares.
func (s *signal) known(now float64) float64 {
	if !s.live() {
		return now
	}
	if s.sketch != nil {
		return max(s.sketch.t, now-s.patience())
	}
	return max(s.end().t, now-s.patience())
}

func (s *signal) live() bool { return s != nil && s.seen && !s.lost }

// usable says that the model is following the signal.
func (s *signal) usable() bool { return s.live() && !s.away }

// value is what the model gets at a time.
func (s *signal) value(t float64) float64 {
	if s.seen && !s.away {
		s.fed = s.read(t) + s.ease.v*max(0, 1-(t-s.ease.t)/easeFor)
	}
	return s.fed
}

// rejoin puts the model back on the signal at a time. It says whether the two had parted too far to be eased together.
func (s *signal) rejoin(t float64) (jumped bool) {
	s.away, s.ease = false, point{}
	difference := s.fed - s.read(t)
	if math.Abs(difference) > material*s.scale {
		return true
	}
	s.ease = point{t, difference}
	return false
}

// check judges the signal at a time. lenient lets a signal be as slow as it has shown itself to be.
func (s *signal) check(now float64, lenient bool) Health {
	limit := s.spec.StaleAfter
	if lenient {
		limit = max(limit, 5*s.poll)
	}
	s.lost = s.lost || now-s.heard > limit
	h := Health{Seen: s.seen, Value: s.latest, Heard: s.heard, Lost: s.lost}
	switch {
	case s.lost && s.fault != "":
		h.Fault, h.Alarm = s.fault, true
	case s.lost && !s.seen:
		h.Fault, h.Alarm = "no reading has come", true
	case s.lost:
		h.Fault, h.Alarm = "stale: no reading for more than "+words.Seconds(limit), true
	case s.notice.cause != "" && now-s.notice.at < noticeFor:
		h.Fault, h.Then, h.Alarm = s.notice.cause, s.notice.then, true
	case s.fault != "" && now-s.faultSince >= faultAfter:
		h.Fault, h.Alarm = s.fault, s.implied
	}
	return h
}
