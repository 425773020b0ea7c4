package sizing

import "testing"

func TestTheSearchEndsAboveTheLastFailure(t *testing.T) {
	for name, c := range map[string]struct {
		fails  func(size float64) bool
		ripple float64
		want   float64
	}{
		"one edge":                   {func(x float64) bool { return x < 37 }, 0, 37},
		"a band at twice the edge":   {func(x float64) bool { return x < 10 || x > 21 && x < 25 }, 0, 25},
		"a narrow band, in a ripple": {func(x float64) bool { return x < 50 || x > 58.6 && x < 59.8 }, 8, 59.8},
		"no failure":                 {func(float64) bool { return false }, 0, 0.1},
		"an edge near the largest":   {func(x float64) bool { return x < 900 }, 0, 900},
	} {
		for _, guess := range []float64{0.01, 3, 700} {
			s := search{try: func(x float64) Trial { return Trial{Passes: !c.fails(x)} }, smallest: 0.1, large: 1000, ripple: c.ripple}
			if got, found := s.least(guess); !found || got.Size < c.want || got.Size > 1.003*c.want {
				t.Errorf("%s, from %v: got %v, want %v", name, guess, got.Size, c.want)
			}
		}
	}
}
