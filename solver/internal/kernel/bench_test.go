package kernel

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

// benchmark reports the best rate among short batches, which other work on the machine disturbs least.
func benchmark(b *testing.B, margin float64, step func(*rig)) {
	b.Helper()
	defer func(before kind) { chosen = before }(chosen)
	for _, chosen = range available() {
		for _, nodes := range []int{10, 50, 200, 10_000, 100_000} {
			b.Run(fmt.Sprintf("%v/%d", chosen, nodes), func(b *testing.B) {
				r := restingMain(nodes, 7, (nodes+511)&^511+72, 0.3, margin, 1e-7)
				older := append(make([]float64, 7, nodes+512), r.Gas...)[7:]
				if margin < 1 {
					for i, head := range r.Head {
						r.Vapour[i], r.Gas[i] = head-margin, r.Content/margin
					}
					older = slices.Replace(older, 0, nodes, r.Gas...)
				}
				steps, best := 1_000_000/nodes, time.Hour
				for b.Loop() {
					start := time.Now()
					for range steps {
						step(r)
						r.Gas, older = older, r.Gas
					}
					best = min(best, time.Since(start))
				}
				b.ReportMetric(float64(steps*nodes)/best.Seconds()/1e6, "Mnodes/s")
			})
		}
	}
}

func BenchmarkInterior(b *testing.B) { benchmark(b, 30, func(r *rig) { Interior(&r.Pipe) }) }

func BenchmarkNearVapour(b *testing.B) { benchmark(b, 0.5, func(r *rig) { Interior(&r.Pipe) }) }

func BenchmarkVarying(b *testing.B) {
	benchmark(b, 30, func(r *rig) { Varying(&r.Pipe, r.forward, r.backward, r.drag) })
}

func BenchmarkLeastDifference(b *testing.B) {
	benchmark(b, 30, func(r *rig) { LeastDifference(r.Low, r.Vapour) })
}
