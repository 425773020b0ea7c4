package config

import (
	"strings"

	"ariete/io/internal/unit"
	"ariete/solver"
)

// stationFile is the top level. Its order matters: units need the site, and scenarios and signals need the elements.
// It is filled in by init, since the reader refers back to it.
var stationFile = &block{}

func init() {
	elements := func(name string, b *block, help string) key {
		return may(name, section{noun: strings.ReplaceAll(strings.TrimSuffix(name, "s"), "_", " "), block: b}, help)
	}
	from := func(k key, stage func(*reader)) key {
		k.before = func(rec *record) { stage(rec.reader) }
		return k
	}
	stationFile.keys = []key{
		need("version", whole{1, formatVersion}, "The version of this format, which is 1."),
		need("station", text{}, "The station's name. It goes into MQTT topics, so it may not hold `/`, `+` or `#`."),

		from(may("site", siteBlock, "The place and its water."), func(r *reader) { r.inNetwork = true }),
		may("solver", solverBlock, "The numerical method."),
		elements("reservoirs", reservoirBlock, "Nodes of fixed head."),
		elements("outlets", outletBlock, "Nodes that discharge to the open air. Nothing flows in from them."),
		elements("junctions", junctionBlock, "Nodes whose head is computed."),
		elements("pipes", pipeBlock, "Elastic conduits."),
		elements("pumps", pumpBlock, "Pumps, or groups of identical pumps in parallel. Rated figures and inertia are for one unit."),
		elements("valves", valveBlock, "Throttling valves. A Pelton nozzle is a `needle` valve to an outlet."),
		elements("check_valves", checkValveBlock, "Valves that pass flow from `from` to `to` only."),
		elements("turbines", turbineBlock, "Reaction turbines at fixed speed."),
		elements("surge_tanks", surgeTankBlock, "Open tanks."),
		elements("feed_tanks", feedTankBlock, "One-way tanks, which feed the line when its head falls below their level."),
		elements("air_vessels", airVesselBlock, "Closed tanks with a gas cushion."),
		elements("air_valves", airValveBlock, "Valves that let air in below atmospheric pressure, and out above it."),
		elements("relief_valves", reliefValveBlock, "Valves that discharge to the air above a set pressure."),
		elements("probes", probeBlock, "Named places along pipes."),

		from(may("scenarios", section{noun: "scenario", block: scenarioBlock}, "Manoeuvres, each from the steady state of the file's own values."), (*reader).finishNetwork),
		may("modbus", section{noun: "bus", block: busBlock, most: maxBuses}, "Modbus connections."),
		may("signals", section{noun: "signal", block: signalBlock, most: maxSignals}, "What is read from the plant, by variable. A signal on an input drives the model, and one on an output is a sensor."),
		may("forecast", forecastBlock, "How the agent looks ahead."),
		may("alarms", alarmBlock, "When alarms are raised and cleared."),
		may("events", eventBlock, "What counts as a transient."),
		may("uncertainty", uncertaintyBlock, "How well the file's values are known, as relative standard deviations."),
		may("publish", publishBlock, "The pace of live messages."),
		may("storage", storageBlock, "The local history and queue."),

		from(may("mqtt", mqttBlock, "The MQTT broker."), func(r *reader) { r.inLink = true }),
		may("influxdb", influxBlock, "The InfluxDB server."),
		may("http", httpBlock, "The operator's page, its API and the metrics."),
	}
	stationFile.build = func(rec *record) {
		s := rec.station
		s.Name, s.Agent.Station = rec.text("station"), rec.text("station")
		if rec.known("station") {
			rec.checkName(rec.spotOf("station"), s.Name)
			rec.checkTopicLevel(rec.spotOf("station"), s.Name)
		}
		rec.checkLimitSwitches()
		if !rec.has("storage") {
			storageBlock.read(rec.reader, spot{}, &node{null: true})
		}
		if s.MQTT != nil && s.MQTT.ClientID == "" {
			s.MQTT.ClientID = "ariete-" + s.Name
		}
	}
}

func (r *reader) checkTopicLevel(at spot, name string) {
	if i := strings.IndexAny(name, "/+#"); i >= 0 {
		r.fail(at, "has %q in its name, which MQTT keeps for itself in topics; leave out /, + and #", name[i:i+1])
	}
	if len(name) > maxNameBytes {
		r.fail(at, "has a name longer than the limit of %d bytes", maxNameBytes)
	}
}

var siteBlock = &block{
	keys: []key{
		may("altitude", between(unit.Length, -1000, 9000), "Height above sea level, which sets the barometric head.").or("0"),
		may("water_temperature", between(unit.Temperature, 0, 100).likely(0, 45).meant("°F"), "It sets the water's density, bulk modulus, viscosity and vapour head.").or("20 °C"),
		may("gravity", between(unit.Acceleration, 1, 100).likely(9.7, 10).meant("ft/s2"), "Overrides 9.80665 m/s²."),
		may("density", between(unit.Density, 100, 1e4).likely(900, 1300), "Overrides that of fresh water, 998.2 kg/m³ at 20 °C."),
		may("bulk_modulus", between(unit.Modulus, 1e6, 1e11).meant("GPa"), "Overrides that of fresh water, 2.19 GPa at 20 °C."),
		may("viscosity", between(unit.Viscosity, 1e-9, 1).likely(1e-7, 1e-4).meant("cSt"), "Overrides the kinematic viscosity of fresh water, 1.00 cSt at 20 °C."),
		{
			name: "barometric_head", form: positive(unit.Head).upTo(1000).likely(5, 11.5).meant("kPa", "bar", "ft"),
			help: "Overrides that of the altitude, 10.351 m at sea level.", before: buildWater,
		},
		may("vapour_head", nonNegative(unit.Head).upTo(1000), "Overrides that of the temperature, 0.239 m at 20 °C. It is absolute."),
	},
	build: func(rec *record) {
		site := &rec.station.Network.Site
		override(rec, "barometric_head", &site.BarometricHead)
		override(rec, "vapour_head", &site.VapourHead)
		if site.VapourHead >= site.BarometricHead {
			rec.fail("", "has a vapour head of %.3g m, which is not below the barometric head of %.3g m: the water would boil in the open",
				site.VapourHead, site.BarometricHead)
		}
	},
}

// buildWater settles the weight of the water, which the first pressure to be read needs.
func buildWater(rec *record) {
	celsius := 20.0
	override(rec, "water_temperature", &celsius)
	site := solver.SiteAt(rec.number("altitude"), celsius)
	fresh := site.Density
	override(rec, "gravity", &site.Gravity)
	override(rec, "density", &site.Density)
	override(rec, "bulk_modulus", &site.BulkModulus)
	override(rec, "viscosity", &site.Viscosity)
	site.BarometricHead *= fresh / site.Density
	site.VapourHead *= fresh / site.Density
	rec.station.Network.Site = site
}

func override(rec *record, name string, value *float64) {
	if rec.known(name) {
		*value = rec.number(name)
	}
}

var solverBlock = &block{
	keys: []key{
		may("method", choiceOf(solver.MOC, solver.Rigid, solver.MassOscillation), "The method of characteristics, rigid columns, or the swing of open tanks alone.").or("moc"),
		may("time_step", between(unit.Time, 1e-6, 3600), "Without it the solver chooses one that fits the pipes."),
		may("cavitation", choiceOf(solver.GasCavities, solver.VapourCavities, solver.NoCavities), "What happens at vapour pressure.").or("gas"),
		may("friction", choiceOf(solver.SteadyFriction, solver.QuasiSteadyFriction, solver.UnsteadyFriction), "The model of wall friction in a transient.").or("steady"),
	},
	build: func(rec *record) {
		rec.station.Network.Options = solver.Options{
			Method:     solver.Method(rec.text("method")),
			TimeStep:   rec.number("time_step"),
			Cavitation: solver.Cavitation(rec.text("cavitation")),
			Friction:   solver.Friction(rec.text("friction")),
		}
	},
}
