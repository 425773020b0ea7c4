package snapshot_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"ariete/solver"
	"ariete/solver/snapshot"
)

// Between heads of 100 m and 20 m lie two pipes that each lose 1000·Q², with a valve between them: 0.2 m³/s when it is open.
func TestAValveInALine(t *testing.T) {
	for name, c := range map[string]struct {
		valve  snapshot.Link
		status snapshot.Status
		flow   float64
	}{
		"reducing":                {snapshot.Link{Control: snapshot.DownstreamHead, Setting: 30}, snapshot.Regulating, 0.1},
		"reducing, set high":      {snapshot.Link{Control: snapshot.DownstreamHead, Setting: 70}, snapshot.Open, 0.2},
		"reducing, set low":       {snapshot.Link{Control: snapshot.DownstreamHead, Setting: 10}, snapshot.Shut, 0},
		"sustaining":              {snapshot.Link{Control: snapshot.UpstreamHead, Setting: 90}, snapshot.Regulating, 0.1},
		"sustaining, set low":     {snapshot.Link{Control: snapshot.UpstreamHead, Setting: 50}, snapshot.Open, 0.2},
		"sustaining, set high":    {snapshot.Link{Control: snapshot.UpstreamHead, Setting: 110}, snapshot.Shut, 0},
		"limiting":                {snapshot.Link{Control: snapshot.Flow, Setting: 0.05}, snapshot.Regulating, 0.05},
		"limiting, set high":      {snapshot.Link{Control: snapshot.Flow, Setting: 0.5}, snapshot.Open, 0.2},
		"checking":                {snapshot.Link{NoReverse: true}, snapshot.Open, 0.2},
		"checking, the other way": {snapshot.Link{NoForward: true}, snapshot.Shut, 0},
	} {
		t.Run(name, func(t *testing.T) {
			c.valve.From, c.valve.To, c.valve.Loss, c.valve.Guess = 1, 2, snapshot.Power(1e-6, 2), 0.01
			pipe := snapshot.Power(1000, 2)
			got, err := snapshot.Solve(
				[]snapshot.Node{{Fixed: true, Head: 100}, {}, {}, {Fixed: true, Head: 20}},
				[]snapshot.Link{{From: 0, To: 1, Loss: pipe, Guess: 0.01}, c.valve, {From: 2, To: 3, Loss: pipe, Guess: 0.01}})
			if err != nil {
				t.Fatal(err)
			}
			if got.Statuses[1] != c.status || math.Abs(got.Flows[1]-c.flow) > 1e-6 || math.Abs(got.Heads[2]-20-1000*c.flow*c.flow) > 1e-4 {
				t.Errorf("got %+v, want status %v and flow %v", got, c.status, c.flow)
			}
		})
	}
}

// randomNetwork is a tree of pipes, so that every demand can be met, with loops closed by valves of every kind.
func randomNetwork(r *rand.Rand) ([]snapshot.Node, []snapshot.Link) {
	nodes := []snapshot.Node{{Fixed: true, Head: 100}, {Fixed: true, Head: 60}}
	var links []snapshot.Link
	for i := 2; i < 25; i++ {
		nodes = append(nodes, snapshot.Node{Demand: 0.01 * r.Float64()})
		links = append(links, snapshot.Link{From: r.IntN(i), To: i, Loss: snapshot.Power(100+3000*r.Float64(), 1.852), Guess: 0.01})
	}
	ends := r.Perm(len(nodes) - 2)
	for k := range 8 {
		l := snapshot.Link{From: 2 + ends[2*k], To: 2 + ends[2*k+1], Loss: snapshot.Power(200*r.Float64(), 2), Guess: 0.01}
		l.Control, l.Setting = snapshot.Control(r.IntN(4)), 55+45*r.Float64()
		if l.NoReverse = l.Control == snapshot.None; l.Control == snapshot.Flow {
			l.Setting = 0.02 * r.Float64()
		}
		links = append(links, l)
	}
	return nodes, links
}

func TestRandomNetworksObeyEveryLaw(t *testing.T) {
	const slack = 1e-4
	for seed := range uint64(500) {
		nodes, links := randomNetwork(rand.New(rand.NewPCG(seed, 1)))
		got, err := snapshot.Solve(nodes, links)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		inflow := make([]float64, len(nodes))
		for k, l := range links {
			flow := got.Flows[k]
			inflow[l.From] -= flow
			inflow[l.To] += flow
			loss, _ := l.Loss(flow)
			spare := got.Heads[l.From] - got.Heads[l.To] - loss
			room := []float64{1, l.Setting - got.Heads[l.To], got.Heads[l.From] - l.Setting, 1000 * (l.Setting - flow)}[l.Control]
			// A link is open within its setting or throttled onto it; or it is shut, and has a reason to be.
			lawful := math.Abs(min(spare, room)) < slack
			if oneWay := l.NoReverse || l.Control == snapshot.DownstreamHead || l.Control == snapshot.UpstreamHead; oneWay {
				lawful = lawful && flow > -1e-7 || flow == 0 && min(spare, room) < 0
			}
			if !lawful {
				t.Errorf("seed %d: link %d passes %g with %g m to spare and %g of room", seed, k, flow, spare, room)
			}
		}
		for i, n := range nodes {
			if !n.Fixed && math.Abs(inflow[i]-n.Demand) > 1e-8 {
				t.Errorf("seed %d: node %d gets %g of %g", seed, i, inflow[i], n.Demand)
			}
		}
	}
}

func TestEachSlopeIsItsLossesDerivative(t *testing.T) {
	table := snapshot.Table(solver.Curve{{0, 0}, {0.01, 1}, {0.05, 9}})
	for name, loss := range map[string]snapshot.Loss{
		"Darcy": snapshot.Darcy(100, 0.1, 1e-4, solver.SiteAt(0, 20)), "table": table.Symmetric(),
		"power": snapshot.Power(50, 1.852).Lift(3).Plus(table), "pump": snapshot.ConstantPower(1, 3000),
	} {
		for _, flow := range []float64{-0.03, 1e-4, 2.4e-4, 0.003, 0.2} { // the second and third are laminar and transitional
			below, _ := loss(flow - 1e-8)
			above, _ := loss(flow + 1e-8)
			if _, slope := loss(flow); math.Abs((above-below)/2e-8/slope-1) > 1e-4 {
				t.Errorf("%s at %v: the slope is %v, but the loss rises by %v", name, flow, slope, (above-below)/2e-8)
			}
		}
	}
}
