package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestConvolveAgreesWithItsTwin(t *testing.T) {
	terms := []Term{{0.99, 0.1}, {0.9, 0.3}, {0.5, 0.2}, {0.1, 0.7}, {0, 0.4}}
	eachKind(t, func(t *testing.T) {
		for nodes := 2; nodes < 44; nodes++ {
			for offset := range 8 {
				terms := terms[:1+(nodes+offset)%len(terms)]
				size := nodes * len(terms)
				got := disturbed(nodes, offset, "near vapour")
				want, room, twinMemory := got.clone(), make([]float64, size+16), make([]float64, size)
				for step := range 5 {
					Convolve(got.In, got.Out, got.forward, got.drag, room[offset:][:size], terms)
					twinConvolve(want.In, want.Out, want.forward, want.drag, twinMemory, terms)
					if !slices.EqualFunc(got.all, want.all, func(a, b float64) bool { return math.Abs(a-b) <= 2e-15*max(1, math.Abs(b)) }) {
						t.Fatalf("%d nodes at offset %d, step %d: the drag is %v; the twin has %v", nodes, offset, step, got.drag, want.drag)
					}
					slices.Reverse(got.In)
					slices.Reverse(want.In)
				}
				if beside := slices.Concat(room[:offset], room[offset+size:]); slices.Min(beside) != 0 || slices.Max(beside) != 0 {
					t.Fatalf("%d nodes at offset %d: it wrote outside its memory", nodes, offset)
				}
			}
		}
	})
}

func TestFadingTermsStayNormal(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		still, drag, memory := make([]float64, 11), make([]float64, 11), slices.Repeat([]float64{1}, 11)
		for range 2000 {
			Convolve(still, still, still, drag, memory, []Term{{0.6, 1}})
		}
		if slices.Min(memory) < 0x1p-1022 || slices.Max(memory) > 1e-90 {
			t.Errorf("the terms faded to %v", memory)
		}
	})
}

func TestStraightStopsWhereTheFlowLeavesTheLine(t *testing.T) {
	line := Line{Least: 0.25, Most: 0.5, Base: 0.01, Slope: 2}
	eachKind(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(3, 4))
		for nodes := 2; nodes < 44; nodes++ {
			for leaves := range nodes + 1 {
				r := restingMain(nodes, leaves%8, nodes+9, 0, 30, 0)
				for i := range nodes {
					r.In[i], r.Out[i] = -0.3-random.Float64()/10, 0.3+random.Float64()/10
				}
				if leaves < nodes {
					[][]float64{r.In, r.Out}[random.IntN(2)][leaves] = []float64{0, -0.2, 0.6, -0.6}[random.IntN(4)]
				}
				want := r.clone()
				done := Straight(r.In, r.Out, r.backward, r.forward, &line)
				if done > leaves || done <= leaves-Widest || leaves == nodes && done != nodes {
					t.Fatalf("%d of %d nodes done, where the first %d are on the line", done, nodes, leaves)
				}
				copy(r.backward[done:leaves], want.backward[done:]) // it may have done more than it claims
				copy(r.forward[done:leaves], want.forward[done:])
				for i := range done {
					want.backward[i], want.forward[i] = 0.01-2*r.In[i], 0.01+2*r.Out[i]
				}
				if !slices.EqualFunc(r.all, want.all, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
					t.Fatalf("%d of %d nodes done: %v and %v, not %v and %v", done, nodes, r.backward, r.forward, want.backward, want.forward)
				}
			}
		}
	})
}
