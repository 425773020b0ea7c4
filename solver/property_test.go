package solver

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

var (
	networks  = flag.Uint64("networks", 150, "how many random networks the property tests draw")
	firstSeed = flag.Uint64("seed", 1, "the first network's seed")
)

func eachNetwork(t *testing.T, property func(d *dice, m *Model) error) {
	t.Helper()
	failures := 0
	for seed := *firstSeed; seed < *firstSeed+*networks && failures < 15; seed++ {
		d, _ := randomNetwork(seed)
		m, err := Compile(d.n)
		if err == nil {
			err = property(d, m)
		}
		if err != nil {
			t.Errorf("seed %d (%v): %v", seed, d.n.Options, err)
			failures++
		}
	}
}

func headsOf(s *State) []float64 {
	heads := make([]float64, len(s.model.places))
	s.Heads(heads)
	return append(heads, s.heads...)
}

func largestDifference(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

func TestEveryNetworkThatCanBeFedHasASteadyState(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*networks; seed++ {
		_, refusals := randomNetwork(seed)
		for _, r := range refusals {
			if strings.Contains(r.err.Error(), "no steady state") && fed(r.network) {
				t.Errorf("seed %d: %v", seed, r.err)
			}
		}
	}
}

// fed says whether water can get from a reservoir to every demand.
func fed(n Network) bool {
	wet := map[string]bool{}
	for _, r := range n.Reservoirs {
		wet[r.Name] = true
	}
	pass := func(from, to string, forward, backward bool) {
		wet[to] = to != "O" && (wet[to] || (forward && wet[from]))
		wet[from] = wet[from] || (backward && wet[to])
	}
	for range len(n.Junctions) {
		for _, p := range n.Pipes {
			pass(p.From, p.To, true, true)
		}
		for _, p := range n.Pumps {
			pass(p.From, p.To, true, !p.CheckValve)
		}
		for _, v := range n.Valves {
			pass(v.From, v.To, v.Position > 0, v.Position > 0)
		}
		for _, v := range n.CheckValves {
			pass(v.From, v.To, true, false)
		}
		for _, v := range n.Turbines {
			pass(v.From, v.To, true, true)
		}
	}
	return !slices.ContainsFunc(n.Junctions, func(j Junction) bool { return j.Demand > 0 && !wet[j.Name] })
}

func TestRandomNetworksStayAtRest(t *testing.T) {
	worst, unstable := 0.0, 0
	eachNetwork(t, func(_ *dice, m *Model) error {
		s := m.NewState()
		// A pump on the rising part of its curve can surge by itself, in the plant too.
		drooping := slices.ContainsFunc(s.pumps, func(p *pump) bool { return p.droop(s) > 0 })
		start := headsOf(s)
		for step := range 300 {
			if err := s.Step(); err != nil {
				return err
			}
			if step%10 == 0 {
				drift := largestDifference(start, headsOf(s))
				if drooping && drift > 1e-6 {
					unstable++
					return nil
				}
				if worst = max(worst, drift*oneIf(!drooping)); !(drift <= 1e-6) {
					return fmt.Errorf("a head has moved by %.3g m after %d steps", drift, step+1)
				}
			}
		}
		return nil
	})
	t.Logf("largest drift %.2g m; %d networks surge by themselves, with a pump on the rising part of its curve", worst, unstable)
}

func TestRandomManoeuvresNeverFailOrPassVapourPressure(t *testing.T) {
	eachNetwork(t, func(d *dice, m *Model) error {
		s := m.NewState()
		play, err := s.Play(d.manoeuvre())
		values := make([]float64, len(m.variables))
		for err == nil && !play.Done() {
			err = play.Step()
			s.Values(values)
			if id := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v - v) }); id >= 0 {
				return fmt.Errorf("%s is %g at %g s", m.variables[id].Name(), values[id], s.Time())
			}
		}
		if err != nil || m.network.Options.Cavitation == NoCavities {
			return err
		}
		extremes := make([]PipeExtremes, len(m.pipes))
		s.Extremes(extremes)
		for i, e := range extremes {
			// A rigid column cannot part between its ends.
			if m.pipes[i].reaches == 0 && e.Lowest.Chainage > 0 && e.Lowest.Chainage < m.pipes[i].Length {
				continue
			}
			if margin := e.Lowest.Pressure - m.network.Site.VapourPressure(); margin < -1e-9 {
				return fmt.Errorf("%q is %.3g m below vapour pressure at %g m", m.pipes[i].Name, -margin, e.Lowest.Chainage)
			}
		}
		return nil
	})
}

// ledger follows the water in a state: what is stored, and what has crossed the boundary.
type ledger struct {
	*State
	entered, moved float64
	inflow         float64
}

// stored is the water in the pipes by their swelling, less the voids, and in the tanks and vessels.
func (l *ledger) stored() (volume float64) {
	for _, p := range l.elastic {
		perMetre := l.step / p.B // gA·Δx/a²
		for _, within := range p.within {
			volume += perMetre * within / 2
		}
		for i, head := range p.Head {
			volume += perMetre*head/(1+oneIf(i == 0 || i == len(p.Head)-1)) - (p.gas[0][i]+p.gas[1][i])/2
		}
	}
	for i := range l.junctions {
		j := &l.junctions[i]
		volume += j.storage*l.step**j.margin - (j.gas[0]+j.gas[j.alternates])/2
	}
	for _, a := range l.airValves {
		volume -= (a.volumes[0] + a.volumes[a.at.alternates]) / 2
	}
	for _, t := range l.tanks {
		volume += *t.volume
	}
	for _, v := range l.vessels {
		volume += *v.volume
	}
	return volume
}

// crossing is the net flow in from reservoirs, outlets, demands and reliefs, and the sum of their sizes.
func (l *ledger) crossing() (net, gross float64) {
	add := func(flow float64) { net, gross = net+flow, gross+math.Abs(flow) }
	for _, d := range l.everyDevice() {
		link := d.base()
		first, last := *link.flow, *link.flow
		switch d := d.(type) {
		case *pipe:
			first, last = d.Out[0], d.In[len(d.In)-1]
		case *tank:
			add(-*d.spill)
			gross += math.Abs(first)
			continue
		case *vessel:
			gross += math.Abs(first)
			continue
		}
		add(first * oneIf(link.from < l.model.fixedNodes()))
		add(-last * oneIf(link.to < l.model.fixedNodes()))
	}
	for i := range l.junctions {
		add(-*l.junctions[i].demand)
	}
	for _, r := range l.reliefValves {
		add(-*r.flow)
	}
	return net, gross
}

// Voids grow by the rectangle rule and the rest by the trapezoid rule, so the books may be out by the
// flow of one step. They may not drift.
func TestRandomNetworksConserveWater(t *testing.T) {
	worst := 0.0
	eachNetwork(t, func(d *dice, m *Model) error {
		l := ledger{State: m.NewState()}
		play, err := l.Play(d.manoeuvre())
		start, fastest := l.stored(), d.flow
		l.inflow, _ = l.crossing()
		for err == nil && !play.Done() {
			err = play.Step()
			net, gross := l.crossing()
			l.entered, l.moved, l.inflow = l.entered+l.step*(net+l.inflow)/2, l.moved+l.step*gross, net
			fastest = max(fastest, gross)
		}
		lost := math.Abs(l.stored() - start - l.entered)
		if worst = max(worst, lost/(l.step*fastest)); lost > l.step*fastest {
			return fmt.Errorf("%.3g m³ is unaccounted for, of %.3g m³ moved; one step moves %.3g m³", lost, l.moved, l.step*fastest)
		}
		return err
	})
	t.Logf("largest imbalance %.2g of one step's flow", worst)
}

func TestTurningPipesRoundChangesNothing(t *testing.T) {
	worst, sensitive := 0.0, 0
	eachNetwork(t, func(d *dice, m *Model) error {
		scenario := d.manoeuvre()
		for i := range d.n.Pipes {
			if p := &d.n.Pipes[i]; i == 0 || d.chance(0.5) {
				p.From, p.To, p.Profile = p.To, p.From, slices.Clone(p.Profile)
				slices.Reverse(p.Profile)
				for k := range p.Profile {
					p.Profile[k][0] = p.Length - p.Profile[k][0]
				}
			}
		}
		turned, err := Compile(d.n)
		if err != nil {
			return err
		}
		a, b, nodes := m.NewState(), turned.NewState(), m.fixedNodes()+len(d.n.Junctions)
		control := m.NewState()
		control.Set(0, control.Value(0)+1e-7) // the first reservoir's level, by the solver's tolerance
		playControl, _ := control.Play(scenario)
		playA, _ := a.Play(scenario)
		playB, _ := b.Play(scenario)
		// Collapsing voids and surging pumps magnify rounding without bound. The comparison ends at the first void,
		// or when the control shows that the network does so with no pipe turned.
		for !playA.Done() && !hasVoid(a) {
			if largestDifference(a.heads[:nodes], control.heads[:nodes]) > 1e-4 {
				sensitive++
				break
			}
			difference := largestDifference(a.heads[:nodes], b.heads[:nodes])
			if worst = max(worst, difference); !(difference <= 1e-4) {
				return fmt.Errorf("heads differ by %.3g m at %.2f s", difference, a.Time())
			}
			if err := cmp.Or(playA.Step(), playB.Step(), playControl.Step()); err != nil {
				return err
			}
		}
		return nil
	})
	t.Logf("largest difference %.2g m; %d runs ended early by the control", worst, sensitive)
}

func hasVoid(s *State) bool {
	extremes := make([]PipeExtremes, len(s.pipes))
	s.Extremes(extremes)
	boils := slices.ContainsFunc(extremes, func(e PipeExtremes) bool { return e.Lowest.Pressure < s.model.network.Site.VapourPressure()+1 })
	return boils || slices.ContainsFunc(s.airValves, func(a *airValve) bool { return a.volume(s) > 0 })
}

func TestACopyRunsExactlyLikeItsOriginal(t *testing.T) {
	eachNetwork(t, func(d *dice, m *Model) error {
		original, twin := m.NewState(), m.NewState()
		play, err := original.Play(d.manoeuvre())
		for err == nil && play.Elapsed() < 4 {
			err = play.Step()
		}
		twin.CopyFrom(original)
		for i := 0; err == nil && i < 50; i++ {
			err = cmp.Or(original.Step(), twin.Step())
		}
		if difference := largestDifference(headsOf(original), headsOf(twin)); difference != 0 {
			return fmt.Errorf("heads differ by %g m", difference)
		}
		return err
	})
}
