package config

import (
	"strings"

	"ariete/io/internal/unit"
	"ariete/solver"
)

// vocabulary holds the variables that scenarios and signals may name.
type vocabulary struct {
	byName map[string]term
	names  []string
}

// term is a model's variable, or one that only a live signal has.
type term struct {
	solver.Variable
	liveOnly bool
}

var liveQuantities = map[string][]string{"position": {"target", "opened", "closed"}, "speed": {"target"}}

func newVocabulary(network *solver.Network) *vocabulary {
	v := &vocabulary{byName: map[string]term{}}
	add := func(t term) {
		v.byName[t.Name()] = t
		v.names = append(v.names, t.Name())
	}
	for _, variable := range network.Variables() {
		add(term{Variable: variable})
		for _, quantity := range liveQuantities[variable.Quantity] {
			variable.Quantity = quantity
			add(term{variable, true})
		}
	}
	return v
}

// term finds a variable by name, or records why there is none.
func (r *reader) term(at spot, name string) (term, bool) {
	if r.variables == nil {
		r.variables = newVocabulary(&r.station.Network)
	}
	v := r.variables
	if t, ok := v.byName[name]; ok || r.mistakes > maxMistakes {
		return t, ok
	}
	if i := indexOfName(v.names, name); i >= 0 {
		return v.byName[v.names[i]], true
	}
	dot := strings.LastIndexByte(name, '.')
	elementName, quantity := name[:max(dot, 0)], name[dot+1:]
	if r.elements[elementName] == nil && r.elements[name] != nil {
		elementName, quantity = name, ""
	}
	switch e := r.elements[elementName]; {
	case r.unread[elementName] || r.lostSection:
	case e != nil:
		var own []string
		for _, other := range v.names {
			if t := v.byName[other]; t.Element == elementName {
				own = append(own, t.Quantity)
			}
		}
		if nearest := r.nearest(quantity, own); nearest != "" {
			r.fail(at, "is no variable of this %s; did you mean %q?", noun(e.kind), elementName+"."+nearest)
		} else {
			r.fail(at, "is no variable of this %s; after the dot, %s", noun(e.kind), strings.TrimPrefix(r.advice("", own), "; "))
		}
	case r.nearest(name, v.names) != "":
		r.fail(at, "names no element of this file%s", r.advice(name, v.names))
	default:
		r.fail(at, "names no element of this file; a variable is ELEMENT.QUANTITY, as in V1.position")
	}
	return term{}, false
}

func (t term) isBoolean() bool {
	return t.Quantity == "running" || t.Quantity == "opened" || t.Quantity == "closed"
}

var dimensions = map[string]*unit.Dimension{
	"level": unit.Length, "head": unit.Length, "pressure": unit.Pressure, "head_rise": unit.Head, "npsh_margin": unit.Head,
	"demand": unit.Flow, "flow": unit.Flow, "spill": unit.Flow, "velocity": unit.Velocity,
	"cavity_volume": unit.Volume, "gas_volume": unit.Volume, "air_volume": unit.Volume,
	"position": unit.Fraction, "target": unit.Fraction,
}

func (t term) dimension(network *solver.Network) *unit.Dimension {
	if t.Kind == solver.KindPump && (t.Quantity == "target" || strings.HasSuffix(t.Quantity, "speed")) {
		return speedOf(network.Pumps[t.Index].RatedSpeed)
	}
	if d := dimensions[t.Quantity]; d != nil {
		return d
	}
	return unit.Number
}
