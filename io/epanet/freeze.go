package epanet

import (
	"fmt"
	"math"
	"strings"

	"ariete/solver"
)

// freezer writes a balanced model as a station's elements.
type freezer struct {
	*model
	doc     *document
	asked   Options
	taken   map[string]bool
	pumps   map[string]*element
	running []string

	noCavities bool
}

func freeze(m *model, asked Options) *freezer {
	f := &freezer{
		model: m, asked: asked, taken: map[string]bool{}, pumps: map[string]*element{},
		doc: &document{us: m.us, sections: map[string][]*element{}},
	}
	f.notes.add(topic{assumed, fmt.Sprintf("Every pipe has a wave_speed of %s m/s. Enter each pipe's own, or its wall.", figure(asked.WaveSpeed))}, "")
	f.notes.add(straightPipes, "")
	names := f.linkNames()
	for _, n := range m.nodes {
		f.node(n)
	}
	for k, l := range m.links {
		switch l.kind {
		case pipe:
			f.pipe(l, names[k])
		case pump:
			f.pump(l, names[k])
		default:
			f.valve(l, names[k])
		}
	}
	f.scenarios()
	return f
}

// linkNames keeps each link's name unless a node has it.
func (f *freezer) linkNames() []string {
	for _, n := range f.nodes {
		f.taken[n.name] = true
	}
	names := make([]string, len(f.links))
	for k, l := range f.links {
		if !f.taken[l.name] {
			names[k], f.taken[l.name] = l.name, true
		}
	}
	for k, l := range f.links {
		if names[k] == "" {
			names[k] = f.newName(l.noun() + "-" + l.name)
			f.notes.add(renamed, l.name+" to "+names[k])
		}
	}
	return names
}

func (f *freezer) newName(wanted string) string {
	name := wanted
	for i := 2; f.taken[name]; i++ {
		name = fmt.Sprintf("%s-%d", wanted, i)
	}
	f.taken[name] = true
	return name
}

func (f *freezer) node(n *node) {
	if n.kind != junction {
		e := f.doc.add("reservoirs", n.name).set("level", f.doc.length(n.head)).set("elevation", f.doc.length(n.elevation))
		if n.kind == tank {
			e.comment = "a tank"
			f.notes.add(tanks, n.name)
		}
		return
	}
	e := f.doc.add("junctions", n.name).set("elevation", f.doc.length(n.elevation))
	if n.isolated && (n.demand < 0 || n.demand > 0 && !f.pressureDriven) {
		f.notes.add(cutOff, n.name)
	}
	if math.Abs(n.drawn) < 1e-12 {
		return
	}
	e.set("demand", f.doc.flow(n.drawn))
	if n.trickle > 0 {
		f.notes.add(trickles, n.name)
	}
	if n.orifice != 0 {
		f.notes.add(orifices, n.name)
	}
	const leastPressure = 1 // m; below it, a small surge would multiply the demand
	switch {
	case n.drawn < 0:
	case n.head-n.elevation > leastPressure && (!f.asked.FixedDemands || n.orifice > n.drawn/2):
		e.set("pressure_dependent", "true")
		f.notes.add(orificeDemands, "")
	default:
		f.notes.add(fixedDemands, n.name)
	}
}

// splice puts a new element and a new junction between a node and a link. It gives the element, and the junction's name.
func (f *freezer) splice(section, name string, at *node, atStart bool) (*element, string) {
	e := f.doc.add(section, f.newName(name))
	joint := f.newName(e.name + "-joint")
	f.doc.add("junctions", joint).set("elevation", f.doc.length(at.elevation)).comment = "added beside " + at.name
	if atStart {
		return e.between(at.name, joint), joint
	}
	return e.between(joint, at.name), joint
}

// closeOff adds a shut valve at one end of a link, and gives the nodes that the link then joins.
func (f *freezer) closeOff(l *link, name string, atStart bool, diameter float64) (from, to string) {
	const gateValve = 0.2
	f.notes.add(closedLinks, name)
	var valve *element
	if from, to = l.from.name, l.to.name; atStart {
		valve, from = f.splice("valves", name+"-valve", l.from, true)
	} else {
		valve, to = f.splice("valves", name+"-valve", l.to, false)
	}
	valve.set("diameter", f.doc.bore(diameter)).set("loss_coefficient", figure(gateValve)).set("position", "0").comment = "closes " + name
	return from, to
}

func (f *freezer) pipe(l *link, name string) {
	from, to := l.from.name, l.to.name
	switch {
	case l.shut && (!l.checkValve || l.from.empty || l.to.full):
		// The pipe stays open to the higher head, so that it stays full.
		from, to = f.closeOff(l, name, l.drop() <= 0, l.diameter)
	case l.checkValve:
		var valve *element
		valve, from = f.splice("check_valves", name+"-check", l.from, true)
		valve.set("diameter", f.doc.bore(l.diameter)).set("loss_coefficient", figure(l.standInLoss()))
		f.notes.add(checkValves, name)
	}
	e := f.doc.add("pipes", name).between(from, to).
		set("length", f.doc.length(l.length)).set("diameter", f.doc.bore(l.diameter)).set("wave_speed", figure(f.asked.WaveSpeed)+" m/s")
	switch f.formula {
	case darcyWeisbach:
		e.set("roughness", f.doc.quantity(l.roughness, 1e-3, "mm", foot, "ft"))
	case chezyManning:
		e.set("manning", figure(l.manning()))
		f.notes.add(exactManning, "")
	default:
		e.set("hazen_williams", figure(l.roughness))
	}
	if l.minorLoss > 0 {
		e.set("minor_loss", figure(l.minorLoss))
	}
}

func (l *link) velocityHead() float64 { return math.Pow(l.flow/l.area(), 2) / (2 * gravity) }

// standInLoss is the most lifelike loss coefficient that costs no head worth noticing.
func (l *link) standInLoss() float64 {
	const unnoticed = 0.0005 // m
	coefficient := 0.1
	for coefficient > leastLoss && coefficient*l.velocityHead() > unnoticed {
		coefficient /= 10
	}
	return coefficient
}

// opening gives a valve's loss coefficient when fully open, and the share of its open flow that it passes at time zero.
func (f *freezer) opening(l *link, name string) (open, share float64) {
	const globeValve = 5.0
	now := l.lossCoefficient()
	switch byHead := l.throttling || l.kind == gpv || l.kind == pbv && !l.wideOpen && l.setting > 0; {
	case l.shut:
		now = math.Inf(1)
	case !byHead:
	case l.kind == pbv && l.flow < -trickle/10 && l.drop() > 0:
		f.notes.add(reversedPBV, name)
	case math.Abs(l.flow) > trickle/10:
		now = math.Abs(l.drop()) / l.velocityHead()
	case math.Abs(l.drop()) > 1e-3:
		now = math.Inf(1)
	}
	switch {
	case now < l.standInLoss() && now != l.minorLoss && now != l.setting:
		f.notes.add(openLoss, name)
		return l.standInLoss(), 1
	case l.minorLoss > 0 && l.kind != gpv:
		open = min(l.minorLoss, now)
	case l.kind == tcv && !l.wideOpen && l.setting > 0:
		open = l.setting
	default:
		if open = min(globeValve, now); open == globeValve {
			f.notes.add(openLoss, name)
		}
	}
	return open, math.Sqrt(open / now)
}

func (f *freezer) valve(l *link, name string) {
	open, position := f.opening(l, name)
	e := f.doc.add("valves", name).between(l.from.name, l.to.name).set("diameter", f.doc.bore(l.diameter)).set("loss_coefficient", figure(open))
	e.comment = string(l.kind)
	if l.kind == pcv && len(l.curve) > 2 && l.minorLoss > 0 && rises(l.curve) {
		e.block = true
		e.set("characteristic", points(l.curve, figure, figure))
		if position > 0 && position < 1 {
			position = l.setting
		}
	} else {
		f.notes.add(linearValves, name)
	}
	if position < 1 {
		e.set("position", figure(position))
	}
	if l.overruled {
		f.notes.add(overruled, name)
	}
	if l.closed || l.wideOpen || l.kind == tcv || l.kind == pcv {
		return
	}
	f.notes.add(frozen, name)
	switch l.kind {
	case fcv:
		e.comment += " set to " + f.doc.flow(l.setting)
	case gpv:
	default:
		e.comment += " set to " + rounded(l.setting, 4) + " m"
	}
}

func rises(curve solver.Curve) bool {
	for i := 1; i < len(curve); i++ {
		if curve[i][1] < curve[i-1][1] {
			return false
		}
	}
	return true
}

func (f *freezer) pump(l *link, name string) {
	f.notePump(l, name)
	l = l.withCurve()
	flow := l.designFlow()
	stopped := l.closed || l.stalled || l.from.empty || l.to.full
	from, to := l.from.name, l.to.name
	if stopped && l.drop() > 1e-3 {
		// A stopped rotor would let the water through.
		const velocity = 2 // m/s
		from, to = f.closeOff(l, name, false, max(math.Round(math.Sqrt(4*flow/velocity/math.Pi)/f.diameter), 1)*f.diameter)
	}
	ratedSpeed := "1480 rpm"
	if f.us {
		ratedSpeed = "1780 rpm"
	}
	efficiency := l.efficiency
	if l.efficiencyCurve != nil {
		efficiency = l.efficiencyCurve.At(flow)
	}
	if efficiency < 0.05 || efficiency > 1 {
		efficiency = defaultEfficiency
	}
	e := f.doc.add("pumps", name).between(from, to).
		set("rated_flow", f.doc.flow(flow)).set("rated_head", f.doc.length(l.headAt(flow))).
		set("rated_speed", ratedSpeed+"  # assumed").set("efficiency", rounded(100*efficiency, 3)+" %").
		set("curve", points(l.sampledCurve(), f.doc.flow, f.doc.length))
	e.block, f.pumps[name] = true, e
	if l.setting != 1 {
		e.set("speed", figure(l.setting))
	}
	if stopped {
		e.set("running", "false")
	} else {
		f.running = append(f.running, name)
	}
}

func (f *freezer) notePump(l *link, name string) {
	f.notes.add(pumpData, name)
	for _, note := range []struct {
		topic
		applies bool
	}{
		{powerPumps, l.power > 0},
		{metricPower, l.power > 0 && !f.us && !l.shut},
		{stalledPumps, l.stalled && !l.closed},
		{extended, !l.shut && -l.drop() > l.highestHead()+1e-3},
		{beyondRunOut, !l.shut && l.drop() > 0},
	} {
		if note.applies {
			f.notes.add(note.topic, name)
		}
	}
}

// scenarios adds the two that every study starts with.
func (f *freezer) scenarios() {
	f.doc.add("scenarios", "rest").set("duration", "10 s").comment = "nothing moves"
	if len(f.running) == 0 {
		return
	}
	var inputs strings.Builder
	for _, name := range f.running {
		fmt.Fprintf(&inputs, "\n      %s: false", quote(name+".running"))
	}
	e := f.doc.add("scenarios", "power-failure").set("duration", "60 s")
	e.keys, e.block = append(e.keys, "inputs:"+inputs.String()), true
}
