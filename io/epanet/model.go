package epanet

import (
	"fmt"
	"slices"

	"ariete/solver"
)

// model is an EPANET network as it stands at time zero, in SI.
type model struct {
	options
	title    string
	nodes    []*node
	links    []*link
	switches []pressureSwitch
	notes    *notebook
}

type nodeKind string

const (
	junction  nodeKind = "junction"
	reservoir nodeKind = "reservoir"
	tank      nodeKind = "tank"
)

type node struct {
	name      string
	line      int
	kind      nodeKind
	elevation float64
	head      float64 // given for a reservoir or tank, and found by balance for a junction

	demand  float64 // as asked for
	emitter float64 // flow at 1 m of pressure
	// A leak's area is leakArea + leakGrowth·pressure.
	leakArea, leakGrowth float64

	full, empty bool // a tank that can take, or give, no more

	// Found by balance.
	drawn    float64 // all that leaves here
	orifice  float64 // the part of drawn that follows the pressure
	trickle  float64 // a demand added by feedDeadEnds
	isolated bool    // shut off from every reservoir and tank
}

type linkKind string

const (
	pipe linkKind = "pipe"
	pump linkKind = "pump"
	prv  linkKind = "PRV"
	psv  linkKind = "PSV"
	pbv  linkKind = "PBV"
	fcv  linkKind = "FCV"
	tcv  linkKind = "TCV"
	pcv  linkKind = "PCV"
	gpv  linkKind = "GPV"
)

type link struct {
	name     string
	line     int
	kind     linkKind
	from, to *node

	length, diameter, roughness, minorLoss float64
	checkValve                             bool

	// curve is a pump's or a GPV's [flow, head], or a PCV's [position, share of the open flow].
	curve           solver.Curve
	power           float64 // of a pump without a curve, as flow times head
	efficiency      float64
	efficiencyCurve solver.Curve

	state

	// Found by balance.
	flow       float64
	shut       bool // closed, or shut by the heads around it
	throttling bool // a PRV, PSV or FCV that holds its setting
	overruled  bool // one that cannot, since a demand has no other supply
	stalled    bool // a pump that is asked for more head than its curve has
}

// state is what [STATUS] and a control can change.
type state struct {
	closed bool
	// setting is a pump's speed, or a valve's pressure in metres, flow, loss coefficient or position.
	setting  float64
	wideOpen bool // a valve that ignores its setting
}

// pressureSwitch is a control that depends on a junction's pressure.
type pressureSwitch struct {
	line     int
	link     *link
	command  command
	junction *node
	above    bool
	head     float64
}

// noun is the link's kind as a station file has it.
func (l *link) noun() string {
	if l.kind == pipe || l.kind == pump {
		return string(l.kind)
	}
	return "valve"
}

func (l *link) String() string { return fmt.Sprintf("%s %s", l.kind, l.name) }

// drop is the head lost from the link's start to its end.
func (l *link) drop() float64 { return l.from.head - l.to.head }

// reach finds the nodes that links join to a reservoir or tank, by the steps that passes allows.
func (m *model) reach(passes func(l *link, forward bool) bool) map[*node]bool {
	neighbours := map[*node][]*node{}
	for _, l := range m.links {
		if passes(l, true) {
			neighbours[l.from] = append(neighbours[l.from], l.to)
		}
		if passes(l, false) {
			neighbours[l.to] = append(neighbours[l.to], l.from)
		}
	}
	reached := map[*node]bool{}
	var queue []*node
	for _, l := range m.links {
		for _, n := range [2]*node{l.from, l.to} {
			if n.kind != junction && !reached[n] {
				reached[n], queue = true, append(queue, n)
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if !reached[next] {
				reached[next], queue = true, append(queue, next)
			}
		}
	}
	return reached
}

// prune leaves out the parts that no link joins to a reservoir or tank, whose heads nothing defines.
func (m *model) prune() {
	reached := m.reach(func(*link, bool) bool { return true })
	m.nodes = slices.DeleteFunc(m.nodes, func(n *node) bool {
		if !reached[n] {
			m.notes.add(unconnected, fmt.Sprintf("%s %s", n.kind, n.name))
		}
		return !reached[n]
	})
	m.links = slices.DeleteFunc(m.links, func(l *link) bool {
		if !reached[l.from] {
			m.notes.add(unconnected, l.String())
		}
		return !reached[l.from]
	})
	m.switches = slices.DeleteFunc(m.switches, func(s pressureSwitch) bool { return !reached[s.junction] })
}
