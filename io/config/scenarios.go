package config

import (
	"slices"

	"ariete/io/internal/unit"
	"ariete/solver"
)

// The limits on one run.
const (
	maxDuration = 30 * 86400.0 // s
	maxSteps    = 1e9
	maxUpdates  = 1e13 // steps times nodes: some hours of one core
)

var scenarioBlock = &block{
	keys: []key{
		need("duration", positive(unit.Time).upTo(maxDuration), "The time to simulate."),
		may("inputs", inputs{}, "A law for each input that moves, by variable."),
	},
	build: func(rec *record) {
		rec.checkTopicLevel(rec.spot, rec.name)
		for _, action := range get[[]solver.Action](rec, "inputs") {
			if start := startOf(action.Law); rec.known("duration") && start >= rec.number("duration") {
				rec.warn("duration", "is %s s, so the run ends before %s moves at %s s", figure(rec.number("duration")), action.Variable, figure(start))
			}
		}
		rec.scenarios = append(rec.scenarios, rec)
		rec.station.Scenarios = append(rec.station.Scenarios, solver.Scenario{
			Name: rec.name, Duration: rec.number("duration"), Actions: get[[]solver.Action](rec, "inputs"),
		})
	},
}

// startOf is the time at which a law takes its input over.
func startOf(law solver.Law) float64 {
	switch law := law.(type) {
	case solver.Ramp:
		return law.Start
	case solver.Points:
		return law[0][0]
	}
	return 0
}

// checkEffort refuses a scenario or a forecast that would never end on the grid that was laid.
func (r *reader) checkEffort(model *solver.Model) {
	check := func(rec *record, key string) {
		steps := rec.number(key) / model.TimeStep()
		if updates := steps * float64(model.Nodes()); steps > maxSteps || updates > maxUpdates {
			rec.fail(key, "takes %.3g steps of %d nodes, past the limit of %.0e steps or %.0e node updates; shorten it, or lengthen solver.time_step",
				steps, model.Nodes(), maxSteps, maxUpdates)
		}
	}
	for _, rec := range r.scenarios {
		check(rec, "duration")
	}
	if forecast := r.root.block("forecast"); forecast != nil {
		check(forecast, "horizon")
	}
}

// actionOf names one law of one scenario.
type actionOf struct{ owner, variable string }

// inputs maps variables to their laws.
type inputs struct{}

func (inputs) read(r *reader, at spot, n *node) any {
	if n.shape != mapShape && !n.null {
		r.fail(at, "must map each variable to its law, as in V1.position: {to: 0, over: 30 s}")
		return nil
	}
	var actions []solver.Action
	seen, mistakes := map[string]int{}, r.mistakes
	for _, e := range n.entries {
		here := spot{e.line, at.owner, e.name}
		t, ok := r.term(here, e.name)
		if !ok {
			continue
		}
		switch line, twice := seen[t.Name()]; {
		case twice:
			r.fail(here, "is given twice, here and on line %d; join them in one list of [time, value] points", line)
		case t.liveOnly:
			r.fail(here, "is only a live signal; a scenario moves a position or a speed itself")
		case !t.Input:
			r.fail(here, "is a result, which a scenario cannot set; the inputs are a reservoir's level, a junction's demand, a position, and a pump's running and speed")
		default:
			if l, ok := r.value(law{t.valueForm(&r.station.Network), t.isBoolean()}, here, e.value).(solver.Law); ok {
				actions = append(actions, solver.Action{Variable: t.Name(), Law: l})
				r.actions[actionOf{at.owner, t.Name()}] = here
			}
		}
		seen[t.Name()] = e.line
	}
	r.lostActions[at.owner] = r.mistakes > mistakes
	return actions
}

// valueForm is the form of an input's values.
func (t term) valueForm(network *solver.Network) form {
	switch t.Quantity {
	case "running":
		return bit{}
	case "position":
		return share
	case "speed":
		return pumpSpeed(t.dimension(network))
	case "demand":
		return demand
	}
	return elevation
}

// bit is a boolean that comes out as 0 or 1.
type bit struct{ boolean }

func (b bit) read(r *reader, at spot, n *node) any {
	value, ok := b.boolean.read(r, at, n).(bool)
	switch {
	case !ok:
		return nil
	case value:
		return 1.0
	}
	return 0.0
}

// law is how one input moves.
type law struct {
	value form
	steps bool // the input is a boolean
}

func (l law) points() rows {
	return rows{fewest: 1, repeats: true, columns: []column{{"time t", seconds}, {"value position speed demand level running flow", l.value}}}
}

func (l law) ramp() *block {
	return &block{keys: []key{
		need("to", l.value, "The value at the end."),
		may("over", seconds, "The time that the movement takes.").or("0"),
		may("at", seconds, "The time at which it starts.").or("0"),
		may("exponent", positive(unit.Number).upTo(100), "The power of the share of the time that is left.").or("1"),
	}}
}

var polynomialBlock = &block{keys: []key{
	need("polynomial", list{signed(unit.Number)}, "The coefficients c0, c1, … of c0 + c1·t + …, in SI."),
	may("over", positive(unit.Time).upTo(maxDuration), "The time after which the value holds."),
}}

func (l law) read(r *reader, at spot, n *node) any {
	switch {
	case n.shape == listShape || n.shape == scalarShape && namesTableFile(n.text):
		if list, ok := l.points().read(r, at, n).(rowList); ok {
			return solver.Points(list.curve())
		}
	case n.shape == scalarShape:
		if value, ok := l.value.read(r, at, n).(float64); ok {
			return solver.Constant(value)
		}
	case slices.ContainsFunc(n.entries, func(e entry) bool { return r.nearest(e.name, []string{"polynomial"}) != "" }):
		return l.polynomial(polynomialBlock.readNamed(r, at, "", n))
	default:
		rec := l.ramp().readNamed(r, at, "", n)
		if l.steps && rec.number("over") > 0 {
			rec.fail("over", "has no meaning for what is either true or false; use at, or move the pump's speed")
		}
		return solver.Ramp{To: rec.number("to"), Over: rec.number("over"), Start: rec.number("at"), Exponent: rec.number("exponent")}
	}
	return nil
}

func (l law) polynomial(rec *record) solver.Law {
	const mostCoefficients = 20
	polynomial := solver.Polynomial{Over: rec.number("over")}
	for _, c := range get[[]item](rec, "polynomial") {
		polynomial.Coefficients = append(polynomial.Coefficients, c.value.(float64))
	}
	switch count := len(polynomial.Coefficients); {
	case l.steps:
		rec.fail("polynomial", "has no meaning for what is either true or false; use [time, value] points")
	case rec.known("polynomial") && (count == 0 || count > mostCoefficients):
		rec.fail("polynomial", "needs 1 to %d coefficients, and has %d", mostCoefficients, count)
	}
	return polynomial
}
