package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// eachKind runs a test with each kernel that the processor has, but for the twin.
func eachKind(t *testing.T, test func(*testing.T)) {
	t.Helper()
	defer func(before kind) { chosen = before }(chosen)
	for _, chosen = range available() {
		if chosen != twin {
			t.Run(chosen.String(), test)
		}
	}
}

// rig is a pipe whose rows are parts of one slice, with gaps between them.
type rig struct {
	Pipe
	forward, backward, drag []float64
	all                     []float64
	nodes, offset, stride   int
}

func (r *rig) rows() []*[]float64 {
	return []*[]float64{&r.Head, &r.In, &r.Out, &r.Gas, &r.Vapour, &r.Low, &r.High, &r.forward, &r.backward, &r.drag}
}

func (r *rig) cut() *rig {
	for i, row := range r.rows() {
		*row = r.all[r.offset+i*r.stride:][:r.nodes]
	}
	return r
}

func (r *rig) clone() *rig {
	c := *r
	c.all = slices.Clone(r.all)
	return c.cut()
}

// restingMain is 4 km of 500 mm main in steady flow, with the given vapour margin at its far end.
func restingMain(nodes, offset, stride int, flow, margin, gasFraction float64) *rig {
	const area, waveSpeed, gravity = 0.19635, 1000, 9.80665
	reach := 4000 / float64(nodes-1)
	r := &rig{nodes: nodes, offset: offset, stride: stride, all: make([]float64, offset+10*stride)}
	r.cut()
	r.B, r.R = waveSpeed/(gravity*area), 0.016*reach/(2*gravity*0.5*area*area)
	r.Span, r.Content = 2*reach/waveSpeed, gasFraction*area*reach*10.1
	for i := range nodes {
		head := 170 + r.R*flow*math.Abs(flow)*float64(nodes-1-i)
		r.Head[i], r.Low[i], r.High[i], r.In[i], r.Out[i] = head, head, head, flow, flow
		r.Vapour[i] = head - margin - 60*float64(nodes-1-i)/float64(nodes)
		r.Gas[i] = r.Content / (head - r.Vapour[i])
		r.forward[i], r.backward[i] = r.R*math.Abs(flow), r.R*math.Abs(flow)
	}
	return r
}

// regimes disturb a node, each so as to reach one part of the kernels.
var regimes = map[string]func(r *rig, i int, random *rand.Rand){
	"far from vapour": func(r *rig, i int, _ *rand.Rand) { r.Vapour[i] -= 200 },
	"no cavitation":   func(r *rig, i int, _ *rand.Rand) { r.Vapour[i], r.Gas[i], r.Content = -1e4, 0, 0 },
	"near vapour":     func(r *rig, i int, random *rand.Rand) { r.Vapour[i] = r.Head[i] - 30*random.Float64() },
	"a few cavities": func(r *rig, i int, random *rand.Rand) {
		if r.Vapour[i] -= 100; random.IntN(9) == 0 {
			r.Vapour[i], r.Gas[i] = r.Head[i], math.Pow(10, -9*random.Float64())
		}
	},
	"vapour cavities": func(r *rig, i int, random *rand.Rand) {
		r.Content, r.Vapour[i], r.Gas[i] = 0, r.Head[i]-10*random.Float64(), max(0, random.NormFloat64())*r.Span/100
	},
	"high friction": func(r *rig, i int, random *rand.Rand) {
		r.R, r.forward[i], r.backward[i] = 30*r.B, 10*r.B*random.Float64(), 10*r.B*random.Float64()
	},
	"much gas": func(r *rig, i int, _ *rand.Rand) { r.Content, r.Gas[i] = r.Span/10, r.Span/500 },
}

func disturbed(nodes, offset int, regime string) *rig {
	random := rand.New(rand.NewPCG(uint64(nodes), uint64(offset)))
	flow := 0.3 * random.NormFloat64()
	r := restingMain(nodes, offset, nodes+9+random.IntN(8), flow, 30, 1e-7)
	for i := range nodes {
		r.Head[i] += 5 * random.NormFloat64()
		r.In[i] += 0.01 * random.NormFloat64()
		r.Out[i] += 0.01 * random.NormFloat64()
		r.Low[i] -= 10 * random.Float64()
		r.High[i] += 10 * random.Float64()
		r.forward[i] *= 2 * random.Float64()
		r.drag[i] = random.NormFloat64()
		regimes[regime](r, i, random)
	}
	return r
}

// agree compares a step with the twin's. Rounding is measured against the largest term that goes
// into a head; flows and volumes are held to what that much head would make of them.
func agree(got, want *rig) error {
	const rounding = 16 * 0x1p-52
	for j := range want.all {
		row, i := (j-want.offset)/want.stride, (j-want.offset)%want.stride
		var tolerance float64 // none for the ends, the gaps and the rows that are only read
		if i > 0 && i < want.nodes-1 {
			head := rounding * (math.Abs(want.Head[i]) + math.Abs(want.Vapour[i]) + want.B*(math.Abs(want.In[i])+math.Abs(want.Out[i])))
			volume := rounding*want.Gas[i] + min(2*head*want.Span/want.B, want.Gas[i]*head/(want.Head[i]-want.Vapour[i]+tiny)*2)
			tolerance = [10]float64{head, head / want.B, head / want.B, volume, 0, head, head}[row]
			if got.Head[i] < got.Vapour[i] || got.Gas[i] < 0 {
				return fmt.Errorf("node %d has a margin of %g and a volume of %g", i, got.Head[i]-got.Vapour[i], got.Gas[i])
			}
		}
		if !(math.Abs(got.all[j]-want.all[j]) <= tolerance) {
			return fmt.Errorf("row %d, node %d is %v; the twin has %v, and rounding is %.2g", row, i, got.all[j], want.all[j], tolerance)
		}
	}
	return nil
}

func TestSweepsAgreeWithTheirTwins(t *testing.T) {
	lengths := []int{127, 200, 1001}
	for nodes := 2; nodes <= 43; nodes++ {
		lengths = append(lengths, nodes)
	}
	eachKind(t, func(t *testing.T) {
		for regime := range regimes {
			for _, nodes := range lengths {
				for offset := range 8 {
					start := disturbed(nodes, offset, regime)
					got, want := start.clone(), start.clone()
					Interior(&got.Pipe)
					twinInterior(&want.Pipe)
					if err := agree(got, want); err != nil {
						t.Fatalf("Interior, %s, %d nodes at offset %d: %v", regime, nodes, offset, err)
					}
					got, want = start.clone(), start.clone()
					Varying(&got.Pipe, got.forward, got.backward, got.drag)
					twinVarying(&want.Pipe, want.forward, want.backward, want.drag)
					if err := agree(got, want); err != nil {
						t.Fatalf("Varying, %s, %d nodes at offset %d: %v", regime, nodes, offset, err)
					}
				}
			}
		}
	})
}

// The series is at its worst just above the margin at which it takes over from the root.
func TestSeriesHoldsAtEveryMargin(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		for _, gasFraction := range []float64{0, 1e-9, 1e-7, 1e-5} {
			for margin := 1e-3; margin < 3000; margin *= 1.02 {
				got := restingMain(10, 0, 16, 0, 1, gasFraction)
				for i := range got.Head {
					got.Head[i], got.Vapour[i], got.Gas[i] = margin, 0, got.Content/margin
				}
				want := got.clone()
				Interior(&got.Pipe)
				twinInterior(&want.Pipe)
				if margin > 1 && math.Abs(got.Gas[4]-want.Gas[4]) > 5e-15*want.Gas[4] || math.Abs(got.Head[4]-margin) > 1e-14*max(margin, 1) {
					t.Fatalf("gas fraction %g, margin %g: head %v and volume %v; the twin has %v and %v",
						gasFraction, margin, got.Head[4], got.Gas[4], want.Head[4], want.Gas[4])
				}
			}
		}
	})
}

func TestRestDoesNotDrift(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		for _, c := range []struct{ flow, margin, gasFraction float64 }{
			{0.3, 30, 1e-7}, {-0.3, 30, 1e-7}, {0, 30, 1e-7}, {0.3, 1, 1e-7}, {0.3, 1, 0}, {0.3, 1e4, 0},
		} {
			r := restingMain(21, 0, 24, c.flow, c.margin, c.gasFraction)
			older := slices.Clone(r.Gas)
			for range 10_000 {
				Interior(&r.Pipe)
				r.Gas, older = older, r.Gas
			}
			for i := range r.Head {
				if swing := r.High[i] - r.Low[i]; !(swing < 1e-11) {
					t.Errorf("%+v: node %d moved by %g m", c, i, swing)
				}
			}
		}
	})
}

func TestExactlyAtVapourWithNoGas(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		r := restingMain(20, 0, 24, 0, 1, 0)
		copy(r.Vapour, r.Head)
		want := slices.Clone(r.all)
		if Interior(&r.Pipe); !slices.Equal(r.all, want) {
			t.Errorf("still water at vapour pressure moved: heads %v, volumes %v", r.Head, r.Gas)
		}
	})
}

// The solver finds a failure by its NaN, so no kernel may turn one into a number.
func TestNaNSpreads(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		for _, gasFraction := range []float64{0, 1e-7} {
			r := restingMain(30, 0, 32, 0.3, 30, gasFraction)
			r.Head[12] = math.NaN()
			Interior(&r.Pipe)
			for i, head := range r.Head {
				if math.IsNaN(head) != (i == 11 || i == 13) || math.IsNaN(r.Low[i]+r.High[i]) {
					t.Errorf("node %d has head %v, within %v and %v", i, head, r.Low[i], r.High[i])
				}
			}
		}
	})
}

func TestShortRowPanics(t *testing.T) {
	for row := 1; row < 10; row++ {
		r := restingMain(20, 0, 24, 0.3, 30, 1e-7)
		*r.rows()[row] = (*r.rows()[row])[:19]
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("row %d is short, and was swept", row)
				}
			}()
			Varying(&r.Pipe, r.forward, r.backward, r.drag)
		}()
	}
}

func TestLeastDifferenceAgreesWithItsTwin(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for length := 1; length < 100; length++ {
			for trial := range 32 {
				a, b := make([]float64, length+8)[trial%8:][:length], make([]float64, length+8)[trial/4:]
				for i := range a { // few values, so that there are ties
					a[i], b[i] = float64(random.IntN(1+trial)), float64(random.IntN(1+trial))
				}
				least, at := LeastDifference(a, b)
				if want, wantAt := twinLeastDifference(a, b); least != want || at != wantAt {
					t.Fatalf("%v less %v: %v at %d; the twin has %v at %d", a, b, least, at, want, wantAt)
				}
			}
		}
	})
}

func TestNothingAllocates(t *testing.T) {
	eachKind(t, func(t *testing.T) {
		r := restingMain(50, 0, 56, 0.3, 30, 1e-7)
		allocations := testing.AllocsPerRun(5, func() {
			p := r.Pipe
			Interior(&p)
			Varying(&p, r.forward, r.backward, r.drag)
			LeastDifference(r.Low, r.Vapour)
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestChoose(t *testing.T) {
	kinds := []kind{avx2, plain, twin}
	for name, want := range map[string]kind{"": avx2, "go": plain, " AVX2 ": avx2, "reference": twin} {
		if got, err := choose(name, kinds); got != want || err != nil {
			t.Errorf("%q chose %v, %v", name, got, err)
		}
	}
	got, err := choose("avx512", kinds)
	if got != avx2 || err == nil || !strings.Contains(err.Error(), "avx2, go, reference") {
		t.Errorf("a kernel that the processor lacks chose %v, %v", got, err)
	}
}
