package sizing

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
)

// search looks for the least size that passes along with all larger ones. It remembers its trials.
type search struct {
	try             func(size float64) Trial
	accept          func(Trial) bool // nil accepts a trial that passes
	smallest, large float64
	// ripple, if it is set, is the shortest change of size over which the response may rise and fall again.
	ripple float64

	trials map[float64]Trial
}

// tidy keeps three digits, so that the size that is reported is the very one that was simulated.
func tidy(size float64) float64 {
	size, _ = strconv.ParseFloat(strconv.FormatFloat(size, 'e', 2, 64), 64)
	return size
}

func (s *search) at(size float64) Trial {
	size = tidy(size)
	trial, known := s.trials[size]
	if !known {
		if s.trials == nil {
			s.trials = map[float64]Trial{}
		}
		trial = s.try(size)
		trial.Size = size
		s.trials[size] = trial
	}
	return trial
}

func (s *search) passes(size float64) bool {
	if s.accept != nil {
		return s.accept(s.at(size))
	}
	return s.at(size).Passes
}

// least searches from a first guess. Where no size passes it gives the largest that it tried.
func (s *search) least(guess float64) (Trial, bool) {
	const reach, stepsPerDoubling = 4, 6
	size := min(max(guess, s.smallest), s.large)
	for !s.passes(size) || !s.passes(2*size) || !s.passes(reach*size) {
		if size >= s.large {
			if s.passes(size) {
				break
			}
			return s.at(size), false
		}
		size = min(2*size, s.large)
	}
	for size > s.smallest && s.passes(max(size/2, s.smallest)) {
		size = max(size/2, s.smallest)
	}
	// Come down from well above, in steps that a band of failures is unlikely to slip between.
	for i := 2 * stepsPerDoubling; i > -stepsPerDoubling; i-- {
		if next := size * math.Exp2(float64(i)/stepsPerDoubling); next < s.smallest || !s.passes(next) {
			break
		}
	}
	answer := s.narrow()
	for s.ripple > 0 && s.failsAbove(answer) {
		next := s.narrow()
		if next <= answer {
			break
		}
		answer = next
	}
	return s.at(answer), true
}

// narrow bisects between the largest size known to fail and the next one known to pass.
func (s *search) narrow() float64 {
	sizes := slices.Sorted(maps.Keys(s.trials))
	i := len(sizes) - 1
	for !s.passes(sizes[i]) {
		i--
	}
	for i > 0 && s.passes(sizes[i-1]) {
		i--
	}
	if i == 0 {
		return sizes[0]
	}
	fails, passes := sizes[i-1], sizes[i]
	for {
		middle := tidy((fails + passes) / 2)
		switch {
		case middle == fails || middle == passes || passes-fails < 0.002*passes:
			return passes
		case s.passes(middle):
			passes = middle
		default:
			fails = middle
		}
	}
}

// failsAbove looks closely above a size for one that fails: for two ripples at least, and on to half as much again.
func (s *search) failsAbove(size float64) bool {
	const mostSteps = 48
	width := max(2*s.ripple, size/2)
	step := max(min(s.ripple/8, width/16), width/mostSteps)
	for next := size + width; next > size; next -= step {
		if !s.passes(next) {
			return true
		}
	}
	return false
}

// curve gives the trials in order of size, after adding some below the answer.
func (s *search) curve(answer float64) []Trial {
	for _, share := range []float64{0.25, 0.35, 0.5, 0.7, 0.85} {
		if answer*share >= s.smallest {
			s.at(answer * share)
		}
	}
	return slices.DeleteFunc(s.sorted(), func(t Trial) bool { return answer > 0 && (t.Size < answer/5 || t.Size > 5*answer) })
}

func (s *search) sorted() []Trial {
	return slices.SortedFunc(maps.Values(s.trials), func(a, b Trial) int { return cmp.Compare(a.Size, b.Size) })
}

// nearest is the largest failing size that could be simulated, which best shows why none passes.
func (s *search) nearest() Trial {
	trials := s.sorted()
	for _, t := range slices.Backward(trials) {
		if t.Low != nil && !t.Passes {
			return t
		}
	}
	return trials[len(trials)-1]
}
