package config

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"ariete/solver"
)

// element is a named part of the network.
type element struct {
	*record
	kind solver.Kind
	// parent leads to the one node that stands for all those joined to this one.
	parent   *element
	joined   bool // a link ends here
	setsHead bool
}

func (e *element) root() *element {
	for e.parent != e {
		e.parent = e.parent.parent
		e = e.parent
	}
	return e
}

func noun(kind solver.Kind) string { return strings.ReplaceAll(string(kind), "_", " ") }

func withArticle(noun string) string {
	if strings.ContainsRune("aeiou", rune(noun[0])) {
		return "an " + noun
	}
	return "a " + noun
}

// declare enters an element under a name.
func (rec *record) declare(name string, kind solver.Kind) *element {
	e := &element{record: rec, kind: kind}
	e.parent = e
	if other := rec.elements[name]; other != nil {
		rec.reader.fail(rec.spot, "the name %q is that of the %s on line %d too; names are unique across the file, so rename one", name, noun(other.kind), other.line)
		return e
	}
	rec.elements[name] = e
	rec.alike[folded(name)] = append(rec.alike[folded(name)], e)
	rec.order = append(rec.order, e)
	return e
}

// folded is a name without its letter case and its full-width forms.
func folded(name string) string { return strings.ToLower(norm.NFKC.String(name)) }

// indexOfName finds a name as it is written, or else the only one that differs from it in letter case alone.
func indexOfName(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	name = folded(name)
	alike := func(other string) bool { return folded(other) == name }
	if i := slices.IndexFunc(names, alike); i >= 0 && !slices.ContainsFunc(names[i+1:], alike) {
		return i
	}
	return -1
}

// refer finds the element that a key names. It gives nil after recording a mistake.
func (rec *record) refer(key, want string, kinds ...solver.Kind) *element {
	name := rec.text(key)
	if !rec.known(key) || rec.unread[name] {
		return nil
	}
	e := rec.elements[name]
	if e == nil {
		fit := slices.DeleteFunc(slices.Clone(rec.alike[folded(name)]), func(other *element) bool { return !slices.Contains(kinds, other.kind) })
		if len(fit) == 1 {
			e = fit[0]
		}
	}
	if e == nil && rec.mistakes <= maxMistakes {
		var names []string
		for _, candidate := range rec.order {
			if slices.Contains(kinds, candidate.kind) {
				names = append(names, candidate.name)
			}
		}
		rec.fail(key, "names %.60q, which is not %s of this file%s", rec.written[key], want, rec.advice(name, names))
		// Carrying on with the likely name spares the user a second message, that it is joined to nothing.
		return rec.elements[rec.nearest(name, names)]
	}
	if e == nil || !slices.Contains(kinds, e.kind) {
		if e != nil {
			want += ", and not " + withArticle(noun(e.kind))
		}
		rec.fail(key, "names %.60q, but must name %s", rec.written[key], want)
		return nil
	}
	rec.values[key] = e.name
	return e
}

var (
	fromKey = need("from", text{}, "The node at the upstream end.")
	toKey   = need("to", text{}, "The node at the downstream end.")
	atKey   = need("at", text{}, "The junction that it stands on.")
)

// link declares an element with two ends, and gives them. An end is nil where its name is wrong.
func (rec *record) link(kind solver.Kind) (from, to *element) {
	rec.declare(rec.name, kind)
	var ends [2]*element
	for i, key := range []string{"from", "to"} {
		ends[i] = rec.refer(key, "a junction, reservoir or outlet", solver.KindJunction, solver.KindReservoir, solver.KindOutlet)
		if ends[i] != nil {
			ends[i].joined = true
		}
	}
	switch from, to = ends[0], ends[1]; {
	case from == nil || to == nil:
		rec.looseEnds = true
	case from == to:
		rec.fail("to", "is the same node as from; name the node at the other end")
		rec.looseEnds = true
	default:
		from.root().parent = to.root()
	}
	return from, to
}

// device declares an element that stands on a junction, and gives that junction or nil.
func (rec *record) device(kind solver.Kind) *element {
	rec.declare(rec.name, kind)
	return rec.refer("at", "a junction", solver.KindJunction)
}

// height is a node's elevation, where that is known.
func (e *element) height() (float64, bool) {
	if e == nil {
		return 0, false
	}
	return e.number("elevation"), e.known("elevation")
}

// finishNetwork reports the parts that are joined to nothing, once every element is read.
func (r *reader) finishNetwork() {
	mistakes := r.mistakes
	fed := map[*element]bool{}
	for _, e := range r.order {
		fed[e.root()] = fed[e.root()] || e.setsHead
	}
	complete := len(r.unread) == 0 && !r.lostSection
	for _, e := range r.order {
		isNode := e.kind == solver.KindJunction || e.kind == solver.KindReservoir || e.kind == solver.KindOutlet
		switch {
		case !isNode || !complete:
		case !e.joined:
			r.fail(e.spot, "is joined to nothing; name it as the from or to of a pipe, pump or valve, or remove it")
		case !fed[e.root()] && !r.looseEnds:
			fed[e.root()] = true
			r.fail(e.spot, "nothing sets the head of the part of the network that holds it; join that part to a reservoir, or give a surge tank there a level")
		}
	}
	if len(r.station.Network.Pipes) == 0 && complete {
		r.fail(spot{}, "the station has no pipes; add a pipes section")
	}
	r.spoilt = r.spoilt || r.mistakes > mistakes || !complete
	r.inNetwork = false
}
