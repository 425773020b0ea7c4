package config

import (
	"math"

	"ariete/io/internal/unit"
	"ariete/solver"
)

const (
	maxSpeed          = 2   // of rated
	defaultBypassLoss = 0.5 // m, at the pumps' rated flow
)

var (
	inertia   = positive(unit.Inertia).upTo(1e9)
	flowCurve = rows{fewest: 2, columns: []column{
		{"flow q discharge capacity flowrate", nonNegative(unit.Flow)},
		{"head h tdh lift", nonNegative(unit.Head).upTo(1e5)},
	}}
)

func pumpSpeed(d *unit.Dimension) quantity {
	return between(d, 0, maxSpeed).likely(0, 1.5).meant("%", "rpm")
}

var pumpBlock = &block{
	keys: []key{
		need("from", text{}, "The node on the suction side."),
		need("to", text{}, "The node on the delivery side."),
		may("count", whole{1, 1000}, "Units in parallel, which start and stop together.").or("1"),
		need("rated_flow", ratedFlow, "The flow at the best efficiency."),
		need("rated_head", positive(unit.Head).upTo(1e5).likely(0.3, 2500), "The head at that flow."),
		need("rated_speed", between(unit.Rotation, 1, 1e6).likely(50, 25000).withUnit(), "The speed of those figures, with its unit."),
		may("efficiency", positiveShare.likely(0.25, 1), "The efficiency at that flow."),
		may("rated_torque", positive(unit.Torque), "The shaft's torque at that flow."),
		may("inertia", inertia, "The moment of inertia I of pump, motor and water. Without it, or `gd2` or `wr2`, it is estimated, with a warning."),
		may("gd2", inertia, "The inertia as GD², which is 4I."),
		may("wr2", inertia.withUnit(), "The inertia as WR² or WK², which is I, such as `350 lb ft2`."),
		may("characteristic", either{choice(solver.PumpTypes()), rows{fewest: 4, columns: []column{
			{"x_deg x angle", between(unit.Angle, 0, 360)},
			{"wh", between(unit.Number, -100, 100)},
			{"wb wt", between(unit.Number, -100, 100)},
		}}}, "A four-quadrant table, or your own `[x_deg, wh, wb]` rows with the rated point at 225°. Without it the specific speed picks one."),
		may("curve", flowCurve, "The maker's `[flow, head]` points at rated speed."),
		may("check_valve", boolean{}, "Whether a check valve stops reverse flow.").or("true"),
		may("bypass", either{boolean{}, bypassBlock},
			"A check valve beside the pump, named `PUMP-bypass`, with a check valve's keys but for `from` and `to`. `true` makes one that loses 0.5 m at the rated flow."),
		may("running", boolean{}, "Whether it runs in the steady state.").or("true"),
		may("speed", deferred{pumpSpeed(unit.Speed(1))}, "The speed when running, as a fraction of rated or in rpm.").or("1"),
		may("start_time", seconds.likely(0, 3600), "The time from rest to speed. Without it, a start takes no time."),
		may("npsh_required", nonNegative(unit.Head).upTo(1e4).likely(0, 100), "The NPSH required at rated speed."),
		may("elevation", elevation, "The impeller's elevation, for NPSH. Without it, that of the `from` node."),
	},
	groups: []group{oneOf("efficiency", "rated_torque"), atMostOne("inertia", "gd2", "wr2")},
	build:  buildPump,
}

// speedOf is the dimension of a pump's speed.
func speedOf(ratedSpeed float64) *unit.Dimension {
	if ratedSpeed == 0 { // a mistake, already reported
		ratedSpeed = huge
	}
	return unit.Speed(ratedSpeed)
}

func buildPump(rec *record) {
	rec.link(solver.KindPump)
	pump := solver.Pump{
		Name: rec.name, From: rec.text("from"), To: rec.text("to"), Count: rec.integer("count"),
		RatedFlow: rec.number("rated_flow"), RatedHead: rec.number("rated_head"), RatedSpeed: rec.number("rated_speed"),
		Efficiency: rec.number("efficiency"), RatedTorque: rec.number("rated_torque"),
		Inertia:        rec.number("inertia") + rec.number("gd2")/4 + rec.number("wr2"),
		Characteristic: rec.text("characteristic"), Curve: rec.curve("curve"),
		CheckValve: rec.flag("check_valve"), Running: rec.flag("running"),
		StartTime: rec.number("start_time"), NPSHRequired: rec.number("npsh_required"), Elevation: rec.optional("elevation"),
	}
	pump.Speed, _ = rec.late("speed", pumpSpeed(speedOf(pump.RatedSpeed))).(float64)
	pump.Table = buildQuadrants(rec)
	network := &rec.station.Network
	if rec.known("rated_flow", "rated_head", "rated_speed", "rated_torque") {
		ideal := network.Site.PascalsPerMetre() * pump.RatedFlow * pump.RatedHead / (pump.RatedSpeed * math.Pi / 30)
		if pump.RatedTorque < ideal*(1-1e-3) {
			rec.fail("rated_torque", "is %.4g N m, but the rated flow and head take %.4g N m without any loss; all are for one unit", pump.RatedTorque, ideal)
		}
	}
	if rec.known("rated_flow", "rated_head", "rated_speed") {
		doubtInertia(rec, pump)
	}
	if rec.known("rated_flow", "rated_head", "curve") {
		checkPumpCurve(rec, pump)
	}
	network.Pumps = append(network.Pumps, pump)

	bypass := solver.CheckValve{RatedFlow: pump.RatedFlow * float64(pump.Count), RatedLoss: defaultBypassLoss}
	if keys := rec.block("bypass"); keys != nil {
		bypass = checkValveOf(keys)
	} else if !rec.flag("bypass") {
		return
	}
	bypass.Name, bypass.From, bypass.To = pump.Name+"-bypass", pump.From, pump.To
	rec.declare(bypass.Name, solver.KindCheckValve)
	network.CheckValves = append(network.CheckValves, bypass)
}

func buildQuadrants(rec *record) [][3]float64 {
	var table [][3]float64
	var head solver.Curve
	for _, r := range get[rowList](rec, "characteristic") {
		table = append(table, [3]float64(r.values))
		head = append(head, [2]float64(r.values))
	}
	if table == nil {
		return nil
	}
	switch first, last := table[0][0], table[len(table)-1][0]; {
	case first > 90 || last < 270:
		rec.fail("characteristic", "covers %s° to %s°, but must cover at least 90° to 270°, which a pump goes through after a trip", figure(first), figure(last))
	case math.Abs(head.At(225)-0.5) > 0.1:
		rec.warn("characteristic", "has wh = %.3g at 225°, where the rated point makes it 0.5; x is 180° + atan2(flow, speed)", head.At(225))
	case first > 15 || last < 345:
		rec.warn("characteristic", "covers only %s° to %s°; results beyond that are guesses", figure(first), figure(last))
	}
	return table
}

// checkPumpCurve catches a curve in other units than the rated point.
func checkPumpCurve(rec *record, pump solver.Pump) {
	first, last := pump.Curve[0], pump.Curve[len(pump.Curve)-1]
	switch head := pump.Curve.At(pump.RatedFlow); {
	case last[1] >= first[1]:
		rec.fail("curve", "must fall as the flow rises, but goes from %s m to %s m; each row is [flow, head]", figure(first[1]), figure(last[1]))
	case last[0] > 20*pump.RatedFlow || last[0] < pump.RatedFlow/20:
		rec.fail("curve", "ends at %.4g m3/s, while rated_flow is %.4g m3/s; give each flow its unit, or name the unit in the CSV file's header", last[0], pump.RatedFlow)
	case pump.RatedFlow >= first[0] && pump.RatedFlow <= last[0] && math.Abs(head/pump.RatedHead-1) > 0.1:
		rec.warn("curve", "gives %.4g m at the rated flow, while rated_head is %.4g m; both are for one unit", head, pump.RatedHead)
	}
}

var turbineBlock = &block{
	keys: []key{
		fromKey, toKey,
		need("curve", flowCurve, "The `[flow, head]` points with the gates fully open."),
		may("position", share, "The opening of the gates in the steady state.").or("1"),
	},
	build: func(rec *record) {
		rec.link(solver.KindTurbine)
		checkRising(rec, "curve", "head", "flow")
		rec.station.Network.Turbines = append(rec.station.Network.Turbines, solver.Turbine{
			Name: rec.name, From: rec.text("from"), To: rec.text("to"), Curve: rec.curve("curve"), Position: rec.number("position"),
		})
	},
}

// checkRising reports a table whose second column falls.
func checkRising(rec *record, name, y, x string) {
	list := get[rowList](rec, name)
	for i := 1; i < len(list); i++ {
		if now, before := list[i].values[1], list[i-1].values[1]; now < before {
			rec.reader.fail(list[i].at, "has %s %s after %s, but it may not fall as the %s rises", y, figure(now), figure(before), x)
			return
		}
	}
}
