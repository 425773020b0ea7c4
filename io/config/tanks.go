package config

import (
	"cmp"

	"ariete/io/internal/unit"
	"ariete/solver"
)

var connectionKey = may("connection", &block{sharedAs: "connection", keys: []key{
	need("diameter", bore, "The inner diameter of the connecting pipe or orifice."),
	may("length", nonNegative(unit.Length).upTo(1e5), "Its length, which gives it inertia and friction.").or("0"),
	may("friction_factor", frictionFactor, "Darcy's factor.").or("0"),
	may("inflow_loss", lossFactor, "Velocity heads lost by water going into the tank or vessel.").or("0"),
	may("outflow_loss", lossFactor, "Velocity heads lost by water coming out.").or("0"),
}}, "The pipe between it and the junction. Without it there is no loss.")

func connectionOf(owner *record) *solver.Connection {
	rec := owner.block("connection")
	if rec == nil {
		return nil
	}
	return &solver.Connection{
		Diameter: rec.number("diameter"), Length: rec.number("length"), FrictionFactor: rec.number("friction_factor"),
		InflowLoss: rec.number("inflow_loss"), OutflowLoss: rec.number("outflow_loss"),
	}
}

var (
	bottomKey      = may("bottom", elevation, "The elevation of its floor. Without it, that of the junction.")
	surgeTankBlock = tankBlock(solver.KindSurgeTank, may("level", elevation, "Without it, the steady head. With it, the steady state holds this level as if the tank were a reservoir."))
	feedTankBlock  = tankBlock(solver.KindFeedTank, need("level", elevation, "The level of its water. The tank is shut in the steady state."))
)

func tankBlock(kind solver.Kind, level key) *block {
	area := positive(unit.Area)
	return &block{
		keys: []key{
			atKey,
			may("area", either{area, rows{fewest: 1, columns: []column{{"level elevation z", elevation}, {"area", area}}}}, "The area of the water's surface, or `[level, area]` rows."),
			may("diameter", positive(unit.Length).likely(0.05, 200).meant("mm"), "The diameter of a round tank."),
			bottomKey,
			may("top", elevation, "The level at which it spills. Without it, it never does."),
			may("weir_length", positive(unit.Length), "The length of the crest at `top`. Without it the level stops there."),
			level, connectionKey,
		},
		groups: []group{oneOf("area", "diameter")},
		build:  func(rec *record) { buildTank(rec, kind) },
	}
}

// floor checks the bottom of a tank or vessel, and gives it where it is known.
func floor(rec *record, junction *element) (float64, bool) {
	if height, known := junction.height(); known {
		doubtDatum(rec, "bottom", "its junction", height)
	}
	if rec.has("bottom") {
		return rec.number("bottom"), rec.known("bottom")
	}
	return junction.height()
}

func buildTank(rec *record, kind solver.Kind) {
	junction := rec.device(kind)
	tank := solver.Tank{
		Name: rec.name, At: rec.text("at"), OneWay: kind == solver.KindFeedTank, Area: rec.curve("area"),
		Bottom: rec.optional("bottom"), Top: rec.optional("top"), WeirLength: rec.number("weir_length"),
		Level: rec.optional("level"), Connection: connectionOf(rec),
	}
	if tank.Area == nil {
		tank.Area = solver.Curve{{0, cmp.Or(rec.number("area"), circle(rec.number("diameter")))}}
	}
	if junction != nil && !tank.OneWay && rec.has("level") {
		junction.setsHead = true
	}
	rec.needs("weir_length", "top")
	switch bottom, known := floor(rec, junction); {
	case known && tank.Top != nil && *tank.Top <= bottom:
		rec.fail("top", "is %s m, but must be above the bottom at %s m; both are elevations above the datum", figure(*tank.Top), figure(bottom))
	case known && tank.Level != nil && *tank.Level < bottom:
		rec.fail("level", "is %s m, below the bottom at %s m; it is an elevation above the datum, and not a depth", figure(*tank.Level), figure(bottom))
	case tank.Level != nil && tank.Top != nil && *tank.Level > *tank.Top:
		rec.fail("level", "is %s m, above the top at %s m", figure(*tank.Level), figure(*tank.Top))
	}
	rec.station.Network.Tanks = append(rec.station.Network.Tanks, tank)
}

var vesselLength = positive(unit.Length).likely(0.02, 300).meant("mm")

var airVesselBlock = &block{
	keys: []key{
		atKey,
		may("shape", choiceOf(solver.Vertical, solver.Horizontal, solver.Sphere), "A cylinder standing or lying, or a sphere.").or("vertical"),
		need("diameter", bore.likely(0.02, 30), "The inner diameter."),
		may("height", vesselLength, "The height of a vertical vessel."),
		may("length", vesselLength, "The length of a horizontal vessel."),
		bottomKey,
		may("gas_volume", positive(unit.Volume), "The volume of gas in the steady state."),
		may("level", elevation, "The water's level in the steady state."),
		may("precharge", gauge, "A bladder's pressure when the vessel holds no water."),
		may("vent_level", elevation, "A hybrid vessel opens to the air below this level. It needs none of the three keys above."),
		may("polytropic", between(unit.Number, 1, 1.7).likely(1, 1.41), "The exponent n in PVⁿ = constant.").or("1.2"),
		connectionKey,
	},
	groups: []group{atMostOne("height", "length"), atMostOne("gas_volume", "level", "precharge"), atMostOne("precharge", "vent_level")},
	lacks: map[string]string{
		"volume": byDimensions, "total_volume": byDimensions, "capacity": byDimensions, "type": byKeys, "bladder": byKeys,
	},
	build: buildVessel,
}

const (
	byDimensions = "the whole volume follows from diameter, with height or length"
	byKeys       = "precharge makes a bladder vessel, vent_level a hybrid, and gas_volume or level one with a compressor"
)

func buildVessel(rec *record) {
	junction := rec.device(solver.KindAirVessel)
	vessel := solver.AirVessel{
		Name: rec.name, At: rec.text("at"), Shape: solver.Shape(rec.text("shape")), Diameter: rec.number("diameter"),
		Length: cmp.Or(rec.number("height"), rec.number("length")), Bottom: rec.optional("bottom"),
		GasVolume: rec.number("gas_volume"), Level: rec.optional("level"), Precharge: rec.optional("precharge"),
		VentLevel: rec.optional("vent_level"), Polytropic: rec.number("polytropic"), Connection: connectionOf(rec),
	}
	rec.station.Network.AirVessels = append(rec.station.Network.AirVessels, vessel)

	height, volume := vessel.Diameter, circle(vessel.Diameter)*vessel.Length
	switch vessel.Shape {
	case solver.Sphere:
		rec.forbid("has no use for a sphere, which its diameter describes; remove it", "height", "length")
		volume = circle(vessel.Diameter) * vessel.Diameter * 2 / 3
	case solver.Horizontal:
		if rec.has("height") {
			rec.fail("height", "is for a vertical vessel; give a horizontal one its length")
		} else {
			rec.choose(oneOf("length"))
		}
	case solver.Vertical:
		if height = vessel.Length; !rec.has("length") {
			rec.choose(oneOf("height"))
		}
	default:
		return
	}
	if !rec.has("gas_volume") && !rec.has("level") && !rec.has("precharge") && !rec.has("vent_level") {
		rec.choose(oneOf("gas_volume", "level", "precharge", "vent_level"))
	}
	if volume > 0 && vessel.GasVolume > volume {
		rec.fail("gas_volume", "is %.4g m3, but the whole vessel holds %.4g m3", vessel.GasVolume, volume)
	}
	if vessel.Precharge != nil && *vessel.Precharge <= -rec.station.Network.Site.BarometricHead {
		rec.fail("precharge", "is %.4g m, which is below a full vacuum; pressures are gauge", *vessel.Precharge)
	}
	bottom, known := floor(rec, junction)
	for _, name := range []string{"level", "vent_level"} {
		if level := rec.number(name); known && height > 0 && rec.known(name) && (level < bottom || level >= bottom+height) {
			rec.fail(name, "is %s m, outside the vessel, which reaches from %s m to %s m above the datum", figure(level), figure(bottom), figure(bottom+height))
		}
	}
}
