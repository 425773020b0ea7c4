package epanet

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"ariete/io/internal/suggest"
	"ariete/io/table"
	"ariete/solver"
)

// reader turns a source's rows into a model. It takes the sections in the order in which they depend
// on each other, whatever their order in the file.
type reader struct {
	*model
	source   *source
	nodeByID map[string]*node
	linkByID map[string]*link
	patterns map[string][]float64
	curves   map[string]solver.Curve
	// speeds holds the speed that its pattern gives a pump, which overrules [STATUS].
	speeds map[*link]float64
}

func read(path string, data []byte, encoding string) (*model, error) {
	notes := &notebook{}
	s, err := scan(path, data, encoding, notes)
	if err != nil {
		return nil, err
	}
	if len(s.sections["JUNCTIONS"])+len(s.sections["RESERVOIRS"])+len(s.sections["TANKS"]) == 0 {
		return nil, fmt.Errorf("%s: this is not an EPANET input file: it has no [JUNCTIONS], [RESERVOIRS] or [TANKS]; "+
			"to get one from a .net project, use File > Export > Network in EPANET", path)
	}
	rd := &reader{
		model: &model{options: readOptions(s, notes), title: s.title, notes: notes}, source: s,
		nodeByID: map[string]*node{}, linkByID: map[string]*link{},
		patterns: map[string][]float64{}, curves: map[string]solver.Curve{}, speeds: map[*link]float64{},
	}
	rd.each("PATTERNS", rd.pattern)
	rd.each("CURVES", rd.curvePoints)
	rd.each("JUNCTIONS", rd.junction)
	rd.each("RESERVOIRS", rd.storage)
	rd.each("TANKS", rd.storage)
	rd.each("PIPES", rd.pipe)
	rd.each("PUMPS", rd.pump)
	rd.each("VALVES", rd.valve)
	rd.each("ENERGY", rd.energy)
	rd.demands()
	rd.each("EMITTERS", rd.emitter)
	rd.each("LEAKAGE", rd.leak)
	rd.operate()
	if err := s.err(); err != nil {
		return nil, err
	}
	rd.prune()
	if len(rd.links) == 0 {
		return nil, fmt.Errorf("%s: no pipe, pump or valve is joined to a reservoir or tank, so nothing sets the heads", path)
	}
	return rd.model, nil
}

func (rd *reader) each(section string, read func(row)) {
	for _, r := range rd.source.sections[section] {
		read(r)
	}
}

func (rd *reader) pattern(r row) {
	factors := rd.patterns[r.text(0)]
	for i := 1; i < len(r.fields); i++ {
		factors = append(factors, r.number(i, "multiplier"))
	}
	rd.patterns[r.text(0)] = factors
}

// factor is the multiplier at time zero of the pattern that field i names, or else of the fallback.
func (rd *reader) factor(r row, i int, fallback string) float64 {
	factors, known := rd.patterns[r.text(i)]
	if r.text(i) == "" {
		factors = rd.patterns[fallback]
	} else if !known {
		r.fail("%s: pattern %q is not in [PATTERNS]", r.text(0), r.text(i))
	}
	if len(factors) == 0 {
		return 1
	}
	return factors[rd.patternStart/rd.patternStep%int64(len(factors))]
}

func (rd *reader) curvePoints(r row) {
	if r.needs("curve", "ID", "x value", "y value") {
		rd.curves[r.text(0)] = append(rd.curves[r.text(0)], [2]float64{r.number(1, "x value"), r.number(2, "y value")})
	}
}

// curve is the curve that field i names, scaled to SI.
func (rd *reader) curve(r row, i int, xUnit, yUnit float64) solver.Curve {
	points := slices.Clone(rd.curves[r.text(i)])
	if points == nil {
		r.fail("%s: curve %q is not in [CURVES]", r.text(0), r.text(i))
	}
	for k := range points {
		points[k] = [2]float64{points[k][0] * xUnit, points[k][1] * yUnit}
		if k > 0 && points[k][0] <= points[k-1][0] {
			r.fail("%s: the x values of curve %q must rise from point to point", r.text(0), r.text(i))
			return nil
		}
	}
	return points
}

// name reads the ID of a new element.
func (rd *reader) name(r row) string {
	name := r.text(0)
	if strings.ContainsRune(name, table.Unreadable) {
		r.fail("the ID %q is in an unknown encoding; save the file as UTF-8, or give --encoding, such as windows-1251", name)
	} else if rd.source.guessed && strings.ContainsFunc(name, func(c rune) bool { return c > 127 }) {
		rd.notes.add(guessedEncoding, name)
	}
	return name
}

func (rd *reader) addNode(r row, kind nodeKind) *node {
	n := &node{name: rd.name(r), line: r.line, kind: kind, elevation: r.number(1, "elevation") * rd.length}
	if other := rd.nodeByID[n.name]; other != nil {
		r.fail("the node ID %q is also used on line %d", n.name, other.line)
	}
	rd.nodeByID[n.name], rd.nodes = n, append(rd.nodes, n)
	return n
}

// node finds the node that field i names. After a mistake it gives one that belongs to no network.
func (rd *reader) node(r row, i int) *node {
	if n := rd.nodeByID[r.text(i)]; n != nil {
		return n
	}
	r.fail("%s: node %q is not in [JUNCTIONS], [RESERVOIRS] or [TANKS]%s", r.text(0), r.text(i), nearestID(r, i, rd.nodeByID))
	return &node{}
}

// nearestID ends a message about the unknown ID in field i.
func nearestID[E any](r row, i int, known map[string]E) string {
	if len(r.source.mistakes) > mostMistakes {
		return ""
	}
	if nearest := suggest.Nearest(r.text(i), slices.Sorted(maps.Keys(known))); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

func (rd *reader) junction(r row) {
	rd.addNode(r, junction).demand = r.number(2, "demand") * rd.flow * rd.factor(r, 3, rd.defaultPattern)
}

// storage reads a reservoir or a tank. Like EPANET, it tells them apart by their columns and not by their section.
func (rd *reader) storage(r row) {
	if len(r.fields) <= 3 {
		n := rd.addNode(r, reservoir)
		r.needs("reservoir", "ID", "head")
		n.head = n.elevation * rd.factor(r, 2, "")
		n.elevation = min(n.elevation, n.head)
		return
	}
	n := rd.addNode(r, tank)
	if !r.needs("tank", "ID", "elevation", "initial level", "minimum level", "maximum level", "diameter") {
		return
	}
	level := r.notNegative(2, "initial level") * rd.length
	low, high := r.notNegative(3, "minimum level")*rd.length, r.notNegative(4, "maximum level")*rd.length
	if level < low || level > high {
		r.fail("tank %q: the initial level %s is not between the minimum %s and the maximum %s", n.name, r.text(2), r.text(3), r.text(4))
	}
	n.head = n.elevation + level
	hasCurve := r.text(7) != "" && r.text(7) != "*"
	if r.notNegative(5, "diameter") == 0 && !hasCurve {
		n.kind = reservoir
		return
	}
	n.empty, n.full = level <= low, level >= high && !r.is(8, "YES")
}

func (rd *reader) addLink(r row, kind linkKind, columns ...string) (*link, bool) {
	l := &link{name: rd.name(r), line: r.line, kind: kind, from: &node{}, to: &node{}}
	if other := rd.linkByID[l.name]; other != nil {
		r.fail("the link ID %q is also used on line %d", l.name, other.line)
	}
	rd.linkByID[l.name], rd.links = l, append(rd.links, l)
	if !r.needs(l.noun(), append([]string{"ID", "start node", "end node"}, columns...)...) {
		return l, false
	}
	l.from, l.to = rd.node(r, 1), rd.node(r, 2)
	if l.from == l.to {
		r.fail("%s %q starts and ends at the same node", l.noun(), l.name)
	}
	return l, true
}

// link finds the link that field i names. After a mistake it gives one that belongs to no network.
func (rd *reader) link(r row, i int) *link {
	if l := rd.linkByID[r.text(i)]; l != nil {
		return l
	}
	r.fail("link %q is not in [PIPES], [PUMPS] or [VALVES]%s", r.text(i), nearestID(r, i, rd.linkByID))
	return &link{from: &node{}, to: &node{}}
}

func (rd *reader) pipe(r row) {
	l, ok := rd.addLink(r, pipe, "length", "diameter", "roughness")
	if !ok {
		return
	}
	l.length, l.diameter = r.positive(3, "length")*rd.length, r.positive(4, "diameter")*rd.diameter
	if rd.formula == darcyWeisbach {
		l.roughness = r.notNegative(5, "roughness") * rd.length / 1000
		if l.roughness >= l.diameter && l.diameter > 0 {
			r.fail("pipe %q: a Darcy-Weisbach roughness of %s is more than the diameter; is HEADLOSS right in [OPTIONS]?", l.name, r.text(5))
		}
	} else {
		l.roughness = r.positive(5, "roughness")
	}
	status := 6
	if len(r.fields) > 7 || r.isNumber(6) {
		l.minorLoss, status = r.notNegative(6, "minor loss"), 7
	}
	if r.text(status) != "" {
		word := r.choice(status, "OPEN", "CLOSED", "CV")
		l.closed, l.checkValve = word == "CLOSED", word == "CV"
	}
}

func (rd *reader) pump(r row) {
	// A horsepower lifts 8.814 ft³/s of water by a foot.
	const horsepower, kilowatt = 8.814 * cubicFoot * foot, 8.814 * cubicFoot * foot / 0.7457
	l, ok := rd.addLink(r, pump, "HEAD or POWER", "curve or power")
	l.setting, l.efficiency = 1, defaultEfficiency
	if !ok {
		return
	}
	mistakes := len(rd.source.mistakes)
	for i := 3; i+1 < len(r.fields); i += 2 {
		switch r.choice(i, "SPEED", "HEAD", "POWER", "PATT") {
		case "HEAD":
			l.curve = rd.curve(r, i+1, rd.flow, rd.length)
		case "POWER":
			l.power = r.positive(i+1, "power") * kilowatt
			if rd.us {
				l.power *= horsepower / kilowatt
			}
		case "SPEED":
			l.apply(command{setting: r.notNegative(i+1, "speed")})
		default:
			rd.speeds[l] = max(rd.factor(r, i+1, ""), 0)
		}
	}
	switch {
	case len(rd.source.mistakes) > mistakes:
	case l.curve == nil && l.power == 0:
		r.fail("pump %q needs HEAD and a curve, or POWER and a value", l.name)
	case l.curve != nil:
		l.power = 0
		if fault := curveFault(l.curve); fault != "" {
			r.fail("pump %q: %s", l.name, fault)
		}
	}
}

func (rd *reader) valve(r row) {
	l, ok := rd.addLink(r, tcv, "diameter", "type", "setting")
	if !ok {
		return
	}
	l.diameter, l.minorLoss = r.positive(3, "diameter")*rd.diameter, r.notNegative(6, "minor loss")
	l.kind = linkKind(r.choice(4, "GPV", "PRV", "PSV", "PBV", "FCV", "TCV", "PCV"))
	switch {
	case l.kind == gpv && !r.is(4, "GPV"):
	case l.kind == gpv:
		if l.curve = rd.curve(r, 5, rd.flow, rd.length); len(l.curve) == 1 {
			l.curve = solver.Curve{{0, 0}, {max(l.curve[0][0], trickle), l.curve[0][1]}}
		}
	case l.kind == prv && l.to.kind != junction && l.to.kind != "", l.kind == psv && l.from.kind != junction && l.from.kind != "":
		r.fail("%s %q cannot set the pressure of a reservoir or tank; put a pipe between them", l.kind, l.name)
	default:
		l.setting = rd.setting(r, 5, l)
	}
	if l.kind == pcv {
		l.curve = solver.Curve{{0, 0}, {1, 1}}
		if r.text(7) != "" {
			inner := slices.DeleteFunc(rd.curve(r, 7, 0.01, 0.01), func(p [2]float64) bool { return p[0] <= 0 || p[0] >= 1 })
			l.curve = slices.Insert(l.curve, 1, inner...)
		}
	}
}

// setting reads a pump's speed or a valve's setting, in SI.
func (rd *reader) setting(r row, i int, l *link) float64 {
	switch l.kind {
	case prv, psv:
		return r.number(i, "setting") * rd.pressure
	case pbv:
		return r.notNegative(i, "setting") * rd.pressure
	case fcv:
		return r.notNegative(i, "setting") * rd.flow
	case pcv:
		return math.Min(r.notNegative(i, "setting")/100, 1)
	default:
		return r.notNegative(i, "setting")
	}
}

// energy reads the pumps' efficiencies.
func (rd *reader) energy(r row) {
	switch {
	case r.is(0, "GLOB") && r.is(1, "EFFI"):
		efficiency := r.number(2, "efficiency") / 100
		for _, l := range rd.links {
			l.efficiency = efficiency
		}
	case r.is(0, "PUMP") && r.is(2, "EFFI") && rd.curves[r.text(3)] != nil:
		rd.link(r, 1).efficiencyCurve = rd.curve(r, 3, rd.flow, 0.01)
	}
}

// demands reads [DEMANDS], whose rows together replace the demand that [JUNCTIONS] gives.
func (rd *reader) demands() {
	replaced := map[*node]bool{}
	for _, r := range rd.source.sections["DEMANDS"] {
		if !r.needs("junction", "ID", "demand") {
			continue
		}
		if r.is(0, "MULT") && rd.nodeByID[r.text(0)] == nil {
			rd.demandMultiplier = r.positive(1, "multiplier")
			continue
		}
		n := rd.node(r, 0)
		if !replaced[n] {
			n.demand, replaced[n] = 0, true
		}
		n.demand += r.number(1, "demand") * rd.flow * rd.factor(r, 2, rd.defaultPattern)
	}
	for _, n := range rd.nodes {
		n.demand *= rd.demandMultiplier
	}
}

func (rd *reader) emitter(r row) {
	if r.needs("emitter", "junction", "coefficient") {
		rd.node(r, 0).emitter = r.notNegative(1, "coefficient") * rd.flow / math.Pow(rd.emitterPressure, rd.emitterExponent)
	}
}

// leak shares a pipe's leak between the junctions at its ends. The file gives mm² per 100 units of length.
func (rd *reader) leak(r row) {
	if !r.needs("leak", "pipe", "area", "expansion") {
		return
	}
	l := rd.link(r, 0)
	ends := slices.DeleteFunc([]*node{l.from, l.to}, func(n *node) bool { return n.kind != junction })
	for _, n := range ends {
		share := 1e-6 * l.length / rd.length / 100 / float64(len(ends))
		n.leakArea += share * r.notNegative(1, "leak area")
		n.leakGrowth += share * r.notNegative(2, "leak expansion")
	}
}
