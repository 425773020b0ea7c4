package track

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// plc shows a value as a register does. Times are in seconds.
type plc struct{ refresh, poll, noise, count float64 }

func (p plc) String() string {
	return fmt.Sprintf("refresh %g poll %g noise %g count %g", p.refresh, p.poll, p.noise, p.count)
}

var plcs = []plc{
	{0.25, 0.1, 0, 0.001}, {0.25, 0.1, 0.0013, 0.0007}, {1, 0.1, 0, 0.001}, {1, 0.1, 0.0013, 0.0007},
	{0.1, 0.1, 0, 0.001}, {0.1, 0.1, 0.0006, 0.001}, {0.02, 0.1, 0.001, 0.0001}, {0.5, 0.2, 0.003, 0.001},
	{0.5, 0.5, 0.001, 0.001}, {0.25, 1, 0.001, 0.001}, {0.25, 0.1, 0, 0.01}, {0.25, 0.1, 0.001, 0.01}, {2, 0.25, 0.001, 0.001},
}

// watch polls a true path until a time, with jitter, and hands over each sample.
func (p plc) watch(seed uint64, truth func(t float64) float64, until float64, sample func(t, v float64)) {
	random := rand.New(rand.NewPCG(seed, 1)) //nolint:gosec // it must be repeatable
	refreshed, register := -p.refresh*(1+random.Float64()), 0.0
	for t := 0.0; t < until; t += p.poll * (0.75 + 0.5*random.Float64()) {
		for refreshed+p.refresh <= t {
			refreshed += p.refresh
			if register = truth(refreshed); register > 0 && register < 1 {
				register = math.Round((register+p.noise*random.NormFloat64())/p.count) * p.count
			}
		}
		sample(t, register)
	}
}

// position is a valve's signal on its own.
func (p plc) position() *signal {
	s := &signal{spec: Spec{StaleAfter: 10, Resolution: p.count}, quantity: "position"}
	s.shape, s.resolution, s.noise, s.shared = positionShape(0), p.count, 1e-6, new(float64)
	return s
}

// stroke goes from 0.95 to 0.05 from 10 s on. With an exponent above 1 it slows as it goes.
func stroke(over, exponent float64) func(float64) float64 {
	return func(t float64) float64 { return 0.05 + 0.9*math.Pow(1-min(max((t-10)/over, 0), 1), exponent) }
}
