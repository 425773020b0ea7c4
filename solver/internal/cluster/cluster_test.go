package cluster

import (
	"math"
	"math/rand/v2"
	"testing"
)

func free(law Law) Law {
	law.Least, law.Most = math.Inf(-1), math.Inf(1)
	return law
}

// mesh is a ring of nodes with chords, fed from a head of 100 m, so that elimination fills in.
func mesh(random *rand.Rand, nodes int) *System {
	ends := []Ends{{Ground, 0, 1}}
	for i := range nodes {
		ends = append(ends, Ends{i, (i + 1) % nodes, 1}, Ends{i, (i + 1 + random.IntN(nodes-1)) % nodes, 1})
	}
	s := New(nodes, ends)
	for i := range s.Branches {
		k := 0.1 + 10*random.Float64()
		s.Branches[i].Law = free(Law{Forward: k, Backward: k})
		if i > 0 && i%2 == 0 && random.IntN(3) == 0 {
			s.Branches[i].Least = 0
		}
	}
	s.Branches[0].Offset = -100
	for i := range s.Nodes {
		s.Nodes[i].Supply = -random.Float64() / float64(nodes)
	}
	return s
}

func TestNewtonAndTheFallbackBothMeetEveryEquation(t *testing.T) {
	for seed := range uint64(30) {
		for name, solve := range map[string]func(*System, Effort) bool{"Solve": (*System).Solve, "relax": (*System).relax} {
			s := mesh(rand.New(rand.NewPCG(seed, 0)), 2+int(seed))
			if s.Seed(); !solve(s, Steady) {
				t.Fatalf("seed %d: %s found no solution", seed, name)
			}
			inflow := map[*Node]float64{}
			for i := range s.Branches {
				b := &s.Branches[i]
				inflow[b.from] -= b.Flow
				inflow[b.to] += b.Flow
				excess := b.from.Margin - b.to.Margin - b.Offset - b.Forward*b.Flow*math.Abs(b.Flow)
				if b.Flow < b.Least || excess > 1e-9 || (excess < -1e-9 && b.Flow > b.Least) {
					t.Errorf("seed %d, %s: branch %d carries %g with %g m to spare", seed, name, i, b.Flow, excess)
				}
			}
			for i := range s.Nodes {
				if n := &s.Nodes[i]; math.Abs(inflow[n]+n.Supply) > 1e-8 {
					t.Errorf("seed %d, %s: node %d is out by %g m³/s", seed, name, i, inflow[n]+n.Supply)
				}
			}
		}
	}
}

func TestWaterForcedAgainstACheckValveIsBlamedOnItsNode(t *testing.T) {
	s := New(2, []Ends{{Ground, 0, 1}, {0, 1, 1}})
	s.Branches[0].Law, s.Branches[1].Law = free(Law{Linear: 1}), Law{Linear: 1, Most: math.Inf(1)}
	s.Nodes[1].Supply = 1
	if s.Solve(Steady) || s.Worst() != 1 {
		t.Errorf("node %d is blamed, with heads of %g and %g m", s.Worst(), s.Nodes[0].Head(), s.Nodes[1].Head())
	}
}

func TestRootKeepsWithinItsLimits(t *testing.T) {
	f := func(x float64) (float64, float64) { return math.Atan(x - 3), 1 / (1 + (x-3)*(x-3)) } // plain Newton diverges on this
	for _, c := range [][3]float64{{math.Inf(-1), math.Inf(1), 3}, {5, 9, 5}, {-20, 1, 1}} {
		if x := Root(-10, c[0], c[1], 1, f); math.Abs(x-c[2]) > 1e-12 {
			t.Errorf("within %g to %g: got %g, want %g", c[0], c[1], x, c[2])
		}
	}
}
