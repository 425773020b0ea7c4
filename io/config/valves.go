package config

import (
	"math"
	"slices"

	"ariete/io/internal/unit"
	"ariete/solver"
)

var (
	sizeKeys = []key{
		may("rated_flow", ratedFlow.likely(0, 1000), "A flow through the open valve, with `rated_loss`."),
		may("rated_loss", positive(unit.Head), "The head lost at that flow."),
		may("diameter", bore, "The diameter, with `loss_coefficient`."),
		may("loss_coefficient", positive(unit.Number), "Velocity heads lost in the open valve."),
		may("kv", positive(unit.Kv), "The flow in m³/h at a loss of 1 bar."),
		may("cv", positive(unit.Cv), "The flow in US gpm at a loss of 1 psi."),
	}
	sizeGroup = oneOf("rated_flow", "loss_coefficient", "kv", "cv")
)

// valveSize gives a flow and the head that the open valve loses at it.
func valveSize(rec *record) (flow, loss float64) {
	const referenceDensity = 1000 // kg/m³, of the water for which kv and cv are stated
	rec.needs("rated_flow", "rated_loss")
	rec.needs("loss_coefficient", "diameter")
	if rec.has("kv") || rec.has("cv") || rec.has("loss_coefficient") {
		rec.forbid("goes with rated_flow, and the valve has another size; remove it", "rated_loss")
	}
	gravity := rec.station.Network.Site.Gravity
	switch {
	case rec.has("kv"):
		return rec.number("kv") / 3600, 1e5 / (referenceDensity * gravity)
	case rec.has("cv"):
		return rec.number("cv") * unit.Gallon / 60, unit.PSI / (referenceDensity * gravity)
	case rec.has("loss_coefficient"): // at 1 m/s
		return circle(rec.number("diameter")), rec.number("loss_coefficient") / (2 * gravity)
	}
	return rec.number("rated_flow"), rec.number("rated_loss")
}

func circle(diameter float64) float64 { return math.Pi / 4 * diameter * diameter }

var valveBlock = &block{
	keys: slices.Concat([]key{fromKey, toKey}, sizeKeys, []key{
		may("characteristic", either{choice(solver.ValveTypes()), rows{fewest: 2, reversible: true, columns: []column{
			{"position opening travel stroke", share},
			{"tau", between(unit.Fraction, 0, 2).meant("%")},
		}}}, "A named type, or `[position, tau]` rows, where tau is the flow as a share of the open valve's at the same loss.").or("linear"),
		may("position", share, "The position in the steady state, from 0 (shut) to 1 (open).").or("1"),
		may("stroke_time", positive(unit.Time).upTo(maxDuration), "The time of a full stroke. A valve that has only limit switches needs it."),
	}),
	groups: []group{sizeGroup},
	build: func(rec *record) {
		rec.link(solver.KindValve)
		valve := solver.Valve{
			Name: rec.name, From: rec.text("from"), To: rec.text("to"), Characteristic: rec.text("characteristic"),
			Table: valveTable(rec), Position: rec.number("position"), StrokeTime: rec.number("stroke_time"),
		}
		valve.RatedFlow, valve.RatedLoss = valveSize(rec)
		rec.station.Network.Valves = append(rec.station.Network.Valves, valve)
	},
}

// valveTable gives the user's characteristic, with the shut and the open point added where a data sheet leaves them out.
func valveTable(rec *record) solver.Curve {
	table := rec.curve("characteristic")
	if table == nil {
		return nil
	}
	checkRising(rec, "characteristic", "tau", "position")
	if table[0][0] > 0 {
		table = slices.Insert(table, 0, [2]float64{0, 0})
	}
	if last := table[len(table)-1]; last[0] < 1 {
		table = append(table, [2]float64{1, max(last[1], 1)})
	}
	switch shut, open := table[0][1], table[len(table)-1][1]; {
	case open == 0:
		rec.fail("characteristic", "never opens: tau must reach 1 at position 1")
	case shut > 0:
		rec.warn("characteristic", "has tau %s at position 0, so the valve never shuts", figure(shut))
	case math.Abs(open-1) > 0.01:
		rec.warn("characteristic", "has tau %s at position 1, where the valve's size makes it 1", figure(open))
	}
	return table
}

var bypassBlock = &block{
	sharedAs: "bypass",
	keys: slices.Concat(sizeKeys, []key{
		may("closing_time", seconds.likely(0, 600), "How long it stays open after the flow reverses. Without dynamics it shuts as the flow stops."),
		may("reverse_velocity", rows{fewest: 1, columns: []column{
			{"deceleration", nonNegative(unit.Acceleration)},
			{"velocity reverse_velocity", nonNegative(unit.Velocity)},
		}}, "The maker's dynamic characteristic: `[deceleration, reverse velocity at closure]` rows. It needs `diameter`."),
	}),
	groups: []group{sizeGroup, atMostOne("closing_time", "reverse_velocity")},
}

func checkValveOf(rec *record) solver.CheckValve {
	rec.needs("reverse_velocity", "diameter")
	valve := solver.CheckValve{ClosingTime: rec.number("closing_time"), ReverseVelocity: rec.curve("reverse_velocity"), Diameter: rec.number("diameter")}
	valve.RatedFlow, valve.RatedLoss = valveSize(rec)
	return valve
}

var checkValveBlock = &block{
	keys:   slices.Concat([]key{fromKey, toKey}, bypassBlock.keys),
	groups: bypassBlock.groups,
	build: func(rec *record) {
		rec.link(solver.KindCheckValve)
		valve := checkValveOf(rec)
		valve.Name, valve.From, valve.To = rec.name, rec.text("from"), rec.text("to")
		rec.station.Network.CheckValves = append(rec.station.Network.CheckValves, valve)
	},
}

var (
	dischargeKey = may("discharge_coefficient", positiveShare.likely(0.1, 1), "That of the orifice.").or("0.6")
	orifice      = nonNegative(unit.Length).likely(1e-4, 1.5).meant("mm")
	airCurve     = rows{fewest: 1, columns: []column{
		{"pressure head difference dp", nonNegative(unit.Head)},
		{"flow air q", nonNegative(unit.Flow).likely(0, 100).meant("m3/h")},
	}}
)

var airValveBlock = &block{
	keys: []key{
		atKey,
		may("inlet_diameter", orifice, "The orifice that lets air in."),
		may("outlet_diameter", orifice, "The orifice that lets air out. Without it or a curve, the air stays in."),
		dischargeKey,
		may("inlet_curve", airCurve, "The maker's `[pressure difference, flow of free air]` rows for air going in, both positive."),
		may("outlet_curve", airCurve, "The same for air going out."),
	},
	groups: []group{atMostOne("inlet_diameter", "inlet_curve"), atMostOne("outlet_diameter", "outlet_curve")},
	build: func(rec *record) {
		rec.device(solver.KindAirValve)
		if !rec.has("inlet_diameter") && !rec.has("inlet_curve") {
			rec.choose(oneOf("inlet_diameter", "inlet_curve"))
		}
		checkRising(rec, "inlet_curve", "flow", "pressure difference")
		checkRising(rec, "outlet_curve", "flow", "pressure difference")
		rec.station.Network.AirValves = append(rec.station.Network.AirValves, solver.AirValve{
			Name: rec.name, At: rec.text("at"), InletDiameter: rec.number("inlet_diameter"), OutletDiameter: rec.number("outlet_diameter"),
			DischargeCoefficient: rec.number("discharge_coefficient"), InletCurve: rec.curve("inlet_curve"), OutletCurve: rec.curve("outlet_curve"),
		})
	},
}

var reliefValveBlock = &block{
	keys: []key{
		atKey,
		need("diameter", bore.likely(0.001, 3), "The diameter of the orifice."),
		need("set_pressure", gauge, "The pressure at which it starts to open."),
		may("full_open_pressure", gauge, "The pressure at which it is fully open. Without it, 10 % above the set pressure."),
		dischargeKey,
		may("closing_time", seconds, "The least time from fully open to shut."),
	},
	build: func(rec *record) {
		rec.device(solver.KindReliefValve)
		valve := solver.ReliefValve{
			Name: rec.name, At: rec.text("at"), Diameter: rec.number("diameter"), SetPressure: rec.number("set_pressure"),
			FullOpenPressure: 1.1 * rec.number("set_pressure"), DischargeCoefficient: rec.number("discharge_coefficient"), ClosingTime: rec.number("closing_time"),
		}
		override(rec, "full_open_pressure", &valve.FullOpenPressure)
		switch {
		case !rec.known("set_pressure"):
		case valve.SetPressure <= 0:
			rec.fail("set_pressure", "must be above 0, since the valve discharges to the air")
		case valve.FullOpenPressure <= valve.SetPressure:
			rec.fail("full_open_pressure", "is %.4g m, but must be above the set pressure of %.4g m", valve.FullOpenPressure, valve.SetPressure)
		}
		rec.station.Network.ReliefValves = append(rec.station.Network.ReliefValves, valve)
	},
}
