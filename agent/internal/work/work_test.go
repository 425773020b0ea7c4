package work

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// started runs a test on made-up time, with a budget of some cores. A job sleeps where it would compute.
func started(t *testing.T, cores float64, test func(*testing.T, *Pool)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		pool := NewPool(cores/float64(runtime.GOMAXPROCS(0)), func() {})
		defer pool.Start(ctx)()
		defer stop()
		test(t, pool)
	})
}

func busy(lane Lane, parts int, each time.Duration, done func()) Job {
	return Job{Lane: lane, Parts: parts, Done: func(time.Duration) {}, Run: func(context.Context, int) {
		time.Sleep(each)
		done()
	}}
}

func TestBackgroundWorkKeepsToTheBudget(t *testing.T) {
	for _, cores := range []float64{0.25, 1, 3} {
		started(t, cores, func(t *testing.T, pool *Pool) {
			var parts atomic.Int64
			pool.Submit(t.Context(), busy(Ensemble, 1e6, 100*time.Millisecond, func() { parts.Add(1) }))
			time.Sleep(time.Minute)
			if used := float64(parts.Load()) / 600; used > 1.02*cores || used < 0.9*cores {
				t.Errorf("%.2f cores were used, of %g", used, cores)
			}
		})
	}
}

func TestAForecastWaitsForNothingAndAContingencyGoesBeforeAnEnsemble(t *testing.T) {
	started(t, 0.1, func(t *testing.T, pool *Pool) {
		var mutex sync.Mutex
		var order []Lane
		submit := func(lane Lane, parts int, each time.Duration) {
			pool.Submit(t.Context(), busy(lane, parts, each, func() {
				mutex.Lock()
				defer mutex.Unlock()
				order = append(order, lane)
			}))
		}
		submit(Ensemble, 2, time.Second)
		submit(Advice, 1, 2*time.Second)
		time.Sleep(500 * time.Millisecond)
		submit(Contingency, 1, time.Second)
		submit(Forecast, 1, time.Millisecond)
		time.Sleep(time.Minute)
		mutex.Lock()
		defer mutex.Unlock()
		if want := []Lane{Forecast, Ensemble, Advice, Contingency, Ensemble}; !slices.Equal(order, want) {
			t.Errorf("the lanes finished as %v, not %v", order, want)
		}
	})
}

func TestAReplayRunsEachJobAtOnceAtItsNominalCost(t *testing.T) {
	pool, ran, cost := NewPool(0.5, nil), make([]bool, 40), time.Duration(0)
	pool.Submit(t.Context(), Job{
		Lane: Ensemble, Parts: len(ran), Run: func(_ context.Context, part int) { ran[part] = true },
		Nominal: func() time.Duration { return time.Hour }, Done: func(c time.Duration) { cost = c },
	})
	if pool.Collect(); slices.Contains(ran, false) || cost != time.Hour || pool.Budget(time.Second) != time.Second/2 {
		t.Errorf("ran %v at a cost of %v, with a budget of %v", ran, cost, pool.Budget(time.Second))
	}
}
