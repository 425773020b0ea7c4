package track

import (
	"math"
	"slices"
	"testing"
)

// follow gives a signal the samples of a true path, and shows it to look after each.
func (p plc) follow(seed uint64, truth func(float64) float64, until float64, look func(t float64, s *signal)) {
	s := p.position()
	p.watch(seed, truth, until, func(t, v float64) {
		s.observe(t, v, "")
		*s.shared = s.own
		if s.away {
			s.rejoin(t)
			s.ease = point{}
		}
		look(t, s)
	})
}

func TestAStrokeIsFoundWithItsRateAndItsEnd(t *testing.T) {
	const over, rate = 20, -0.9 / 20
	for _, p := range plcs {
		pace := max(p.refresh, p.poll)
		late := 2 * pace
		if p.refresh == p.poll { // polls then see some values twice and miss others
			late = 5 * pace
		}
		var firstErrors []float64
		for seed := range uint64(20) {
			firmAt, stoppedAt := math.Inf(1), math.Inf(1)
			p.follow(seed, stroke(over, 1), 40, func(at float64, s *signal) {
				switch {
				case at > 10+over:
					if math.Abs(s.rate) < -rate/5 {
						stoppedAt = min(stoppedAt, at)
					}
				case at > firmAt && s.rate >= 0:
					t.Errorf("%v, seed %d: the stroke was lost at %.1f s", p, seed, at)
				case at < firmAt && at > 10+pace && s.firm:
					firmAt, firstErrors = at, append(firstErrors, math.Abs(s.rate/rate-1))
				}
			})
			if firmAt > 10+firmAfter+late || stoppedAt > 10+over+1.5+late {
				t.Errorf("%v, seed %d: firm at %.1f s, and stopped at %.1f s", p, seed, firmAt, stoppedAt)
			}
		}
		if slices.Sort(firstErrors); firstErrors[len(firstErrors)/2] > 0.08 || slices.Max(firstErrors) > 0.2 {
			t.Errorf("%v: the first firm rates are out by %.2f", p, firstErrors)
		}
	}
}

func TestNoiseAtRestIsNoMovementThatMatters(t *testing.T) {
	for _, p := range plcs {
		p.follow(1, func(float64) float64 { return 0.5003 }, 600, func(at float64, s *signal) {
			// Within a minute's horizon, such a drift would move it by less than a tenth.
			if s.firm && math.Abs(s.rate) > 0.0015 {
				t.Fatalf("%v: a firm rate of %g at %.1f s", p, s.rate, at)
			}
		})
	}
}

func TestThePathIsSmootherThanTheSamples(t *testing.T) {
	for _, p := range plcs {
		for _, exponent := range []float64{1, 1.5} {
			truth, at := stroke(20, exponent), 0.0
			var joined, stepped float64 // the squares of the errors in each step's movement, which is what makes waves
			var was, wasRaw float64
			p.follow(1, truth, 30, func(now float64, s *signal) {
				for known := s.known(now); at+0.02 <= known; {
					at += 0.02
					miss, rawMiss := s.value(at)-truth(at), s.raw-truth(at)
					if at > 10 {
						joined, stepped = joined+(miss-was)*(miss-was), stepped+(rawMiss-wasRaw)*(rawMiss-wasRaw)
					}
					was, wasRaw = miss, rawMiss
				}
			})
			if ratio := math.Sqrt(joined / stepped); !(ratio < 0.25) {
				t.Errorf("%v, exponent %g: the path is %.2f times as rough as the samples", p, exponent, ratio)
			}
		}
	}
}

func TestANewPaceIsTakenUp(t *testing.T) {
	twoSpeed := func(t float64) float64 { return 0.95 - 0.05*min(max(t-10, 0), 10) - 0.01*max(t-20, 0) }
	plcs[1].follow(1, twoSpeed, 30, func(at float64, s *signal) {
		if at > 25 && (!s.firm || math.Abs(s.rate/-0.01-1) > 0.15 || math.Abs(s.origin.v-0.95) > 0.02) {
			t.Fatalf("at %.1f s: %+v", at, s.motion)
		}
	})
}

func TestTheRefreshIsLearnt(t *testing.T) {
	for _, p := range plcs {
		var refresh float64
		p.follow(1, stroke(20, 1), 28, func(_ float64, s *signal) { refresh = s.refresh() })
		if want := max(p.refresh, p.poll); math.Abs(refresh/want-1) > 0.3 {
			t.Errorf("%v: the refresh is taken to be %.2f s", p, refresh)
		}
	}
}
