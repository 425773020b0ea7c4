package config

import (
	"math"
	"slices"

	"ariete/io/internal/unit"
	"ariete/solver"
)

var demand = signed(unit.Flow).likely(-100, 100).meant("L/s")

var reservoirBlock = &block{
	keys: []key{
		need("level", elevation, "The water's level above the datum."),
		need("elevation", elevation, "The elevation of the pipe where it meets the reservoir."),
		may("entrance_loss", lossFactor.likely(0, 10), "Velocity heads lost by water that leaves the reservoir. With either loss, that water also gives up its velocity head."),
		may("exit_loss", lossFactor.likely(0, 10), "Velocity heads lost by water that enters the reservoir."),
	},
	build: func(rec *record) {
		rec.declare(rec.name, solver.KindReservoir).setsHead = true
		if level, pipe := rec.number("level"), rec.number("elevation"); rec.known("level", "elevation") && level < pipe {
			rec.warn("level", "is %s m, below the pipe at %s m, which would draw air; it is an elevation above the datum, and not a depth", figure(level), figure(pipe))
		}
		rec.station.Network.Reservoirs = append(rec.station.Network.Reservoirs, solver.Reservoir{
			Name: rec.name, Level: rec.number("level"), Elevation: rec.number("elevation"),
			EntranceLoss: rec.optional("entrance_loss"), ExitLoss: rec.optional("exit_loss"),
		})
	},
}

var outletBlock = &block{
	keys: []key{need("elevation", elevation, "The elevation of the jet.")},
	build: func(rec *record) {
		rec.declare(rec.name, solver.KindOutlet).setsHead = true
		rec.station.Network.Outlets = append(rec.station.Network.Outlets, solver.Outlet{Name: rec.name, Elevation: rec.number("elevation")})
	},
}

var junctionBlock = &block{
	keys: []key{
		need("elevation", elevation, "The elevation of the pipe's centre line."),
		may("demand", demand, "The flow drawn off. A negative demand feeds the line.").or("0"),
		may("pressure_dependent", boolean{}, "Whether the demand follows the root of the pressure, as through an orifice.").or("false"),
	},
	build: func(rec *record) {
		rec.declare(rec.name, solver.KindJunction)
		rec.station.Network.Junctions = append(rec.station.Network.Junctions, solver.Junction{
			Name: rec.name, Elevation: rec.number("elevation"), Demand: rec.number("demand"), PressureDependent: rec.flag("pressure_dependent"),
		})
	},
}

var (
	waveSpeed = between(unit.Velocity, 1, 1e5).likely(100, 1600).meant("km/s", "ft/s")
	chainage  = nonNegative(unit.Length)
)

const leastHazenWilliams = 40 // that is usual

var pipeBlock = &block{
	keys: []key{
		fromKey, toKey,
		need("length", positive(unit.Length).upTo(1e7).likely(0, 5e5), "The length along the pipe."),
		need("diameter", bore, "The inner diameter."),
		may("wave_speed", waveSpeed, "The speed of a pressure wave."),
		may("wall", wallBlock, "The wall, from which the wave speed is computed."),
		may("friction_factor", frictionFactor, "Darcy's factor. 0 makes the pipe frictionless."),
		may("roughness", nonNegative(unit.Length).likely(0, 0.02).meant("mm"), "The equivalent sand roughness, such as `0.1 mm`."),
		may("hazen_williams", between(unit.Number, 1, 1e6).likely(leastHazenWilliams, 160), "The Hazen-Williams coefficient C."),
		may("manning", positive(unit.Number).upTo(1).likely(0.007, 0.05), "Manning's n."),
		may("minor_loss", lossFactor, "Velocity heads lost in fittings, spread along the pipe.").or("0"),
		may("profile", rows{columns: []column{
			{"chainage distance station x length km pk", chainage},
			{"elevation level z height altitude elev", elevation},
		}}, "`[chainage, elevation]` points between the ends. Without it the pipe runs straight."),
		may("rating", gauge, "The highest pressure allowed. `PN16` is read as 16 bar."),
		may("min_pressure", gauge, "The lowest pressure allowed."),
	},
	groups: []group{oneOf("wave_speed", "wall"), oneOf("friction_factor", "roughness", "hazen_williams", "manning")},
	build:  buildPipe,
}

func buildPipe(rec *record) {
	from, to := rec.link(solver.KindPipe)
	pipe := solver.Pipe{
		Name: rec.name, From: rec.text("from"), To: rec.text("to"),
		Length: rec.number("length"), Diameter: rec.number("diameter"), WaveSpeed: rec.number("wave_speed"),
		FrictionFactor: rec.number("friction_factor"), Roughness: rec.optional("roughness"),
		HazenWilliams: rec.number("hazen_williams"), Manning: rec.number("manning"), MinorLoss: rec.number("minor_loss"),
		Rating: rec.optional("rating"), MinPressure: rec.optional("min_pressure"),
	}
	if wall := rec.block("wall"); wall != nil && wall.known("complete") && rec.known("diameter") {
		w := get[solver.Wall](wall, "complete")
		pipe.WaveSpeed = w.WaveSpeed(rec.station.Network.Site, pipe.Diameter)
		at := rec.spotOf("wall")
		at.key = "the wave speed of this wall"
		waveSpeed.judge(rec.reader, at, pipe.WaveSpeed, figure(math.Round(pipe.WaveSpeed))+" m/s", "")
		if w.Thickness > pipe.Diameter && wallThickness.isLikely(w.Thickness) {
			wall.warn("thickness", "is %s m, more than the diameter; check its unit", figure(w.Thickness))
		}
	}
	if rec.known("roughness", "diameter") && *pipe.Roughness >= pipe.Diameter {
		meant := "%[1]s mm"
		if *pipe.Roughness >= leastHazenWilliams { // EPANET calls the coefficient a roughness
			meant = "hazen_williams: %[1]s"
		}
		rec.fail("roughness", "is %s m, but must be less than the diameter; did you mean "+meant+"?", figure(*pipe.Roughness))
	}
	if rec.known("length") {
		pipe.Profile = buildProfile(rec, from, to)
	}
	rec.checkLimits(pipe.Rating, pipe.MinPressure)
	rec.station.Network.Pipes = append(rec.station.Network.Pipes, pipe)
}

func (rec *record) checkLimits(rating, least *float64) {
	switch {
	case rating != nil && *rating <= 0:
		rec.fail("rating", "must be above 0")
	case rating != nil && least != nil && *least >= *rating:
		rec.fail("min_pressure", "is %.4g m, but must be below the rating of %.4g m", *least, *rating)
	case rating != nil && *rating > 5000:
		rec.warn("rating", "is %.0f m of water; check it and its unit", *rating)
	}
	rec.aboveVacuum("min_pressure")
}

func (rec *record) aboveVacuum(name string) {
	// A round figure for a full vacuum, such as −1 bar or −10.33 m, passes at any altitude.
	if vacuum := -max(rec.station.Network.Site.BarometricHead, 10.4); rec.number(name) < vacuum {
		rec.fail(name, "is %.4g m, which is below a full vacuum; pressures are gauge", rec.number(name))
	}
}

// buildProfile keeps the points between the ends. A survey lists the ends too, which the nodes already give.
func buildProfile(rec *record, from, to *element) solver.Curve {
	const (
		sameChainage  = 1e-6 // of the length
		sameElevation = 0.1  // m
	)
	length := rec.number("length")
	var profile solver.Curve
	for _, point := range get[rowList](rec, "profile") {
		x, z := point.values[0], point.values[1]
		end := from
		switch {
		case x > length*(1+sameChainage):
			rec.reader.fail(point.at, "has chainage %s m, beyond the pipe's length of %s m", figure(x), figure(length))
			return nil
		case x >= length*(1-sameChainage):
			end = to
		case x > 0:
			profile = append(profile, [2]float64{x, z})
			continue
		}
		if height, ok := end.height(); ok && math.Abs(height-z) > sameElevation {
			rec.reader.warn(point.at, "puts the pipe's end at %s m, but %q is at %s m, which is used", figure(z), end.name, figure(height))
		}
	}
	first, knownFirst := from.height()
	last, knownLast := to.height()
	if !knownFirst || !knownLast {
		return profile
	}
	line := slices.Concat(solver.Curve{{0, first}}, profile, solver.Curve{{length, last}})
	for i := 1; i < len(line); i++ {
		if run, rise := line[i][0]-line[i-1][0], math.Abs(line[i][1]-line[i-1][1]); rise > run+sameElevation {
			rec.reader.warn(rec.spot, "the elevation changes by %.4g m in %.4g m of pipe from chainage %s m; check the length, the elevations and their units",
				rise, run, figure(line[i-1][0]))
			break
		}
	}
	return profile
}

var (
	modulus = between(unit.Modulus, 1e5, 1e13).likely(1e8, 3e11).meant("GPa", "MPa")
	poisson = between(unit.Number, 0, 0.5)

	wallThickness = positive(unit.Length).likely(2e-4, 0.6).meant("mm")
)

func materialNames() choice {
	var names choice
	for _, material := range solver.Materials() {
		names = append(names, material.Name)
	}
	return names
}

var wallBlock = &block{
	sharedAs: "wall",
	keys: []key{
		may("material", materialNames(), "It gives the modulus and Poisson's ratio. A tunnel's liner is steel unless another is named."),
		may("thickness", wallThickness, "The thickness of the wall, or of a tunnel's steel liner."),
		may("modulus", modulus, "Young's modulus, instead of the material's."),
		may("poisson", poisson, "Poisson's ratio, instead of the material's, or 0.3 with none."),
		may("restraint", choiceOf(solver.AnchoredThroughout, solver.AnchoredAtOneEnd, solver.ExpansionJoints), "How the pipe is held along its axis. A buried main is anchored.").or("anchored"),
		may("tunnel", choiceOf(solver.Unlined, solver.ConcreteLined, solver.SteelLined), "The lining of a conduit in rock."),
		may("rock_modulus", modulus, "Young's modulus of the rock. A tunnel needs it."),
		may("rock_poisson", poisson, "Poisson's ratio of the rock.").or("0.3"),
		may("concrete_thickness", positive(unit.Length).likely(0.02, 5).meant("mm"), "The thickness of the concrete. A lined tunnel needs it."),
		may("concrete_modulus", modulus, "Young's modulus of the concrete.").or("25 GPa"),
	},
	lacks: map[string]string{"dr": byThickness, "sdr": byThickness},
	build: buildWall,
}

const byThickness = "give thickness, which is the outside diameter divided by that ratio"

// buildWall files a solver.Wall under "complete", if all that it needs is known.
func buildWall(rec *record) {
	wall := solver.Wall{
		Thickness: rec.number("thickness"), Poisson: 0.3, Restraint: solver.Restraint(rec.text("restraint")),
		Tunnel: solver.Tunnel(rec.text("tunnel")), RockModulus: rec.number("rock_modulus"), RockPoisson: rec.number("rock_poisson"),
		ConcreteThickness: rec.number("concrete_thickness"), ConcreteModulus: rec.number("concrete_modulus"),
	}
	for _, material := range solver.Materials() {
		if material.Name == rec.text("material") || material.Name == "steel" && wall.Tunnel == solver.SteelLined && !rec.has("material") {
			wall.Modulus, wall.Poisson = material.Modulus, material.Poisson
		}
	}
	override(rec, "modulus", &wall.Modulus)
	override(rec, "poisson", &wall.Poisson)

	mistakes := rec.mistakes
	switch wall.Tunnel {
	case solver.Unlined:
		rec.needs("tunnel", "rock_modulus")
		rec.forbid("has no use in an unlined tunnel; remove it", "material", "thickness", "modulus", "poisson", "restraint", "concrete_thickness", "concrete_modulus")
	case solver.ConcreteLined:
		rec.needs("tunnel", "rock_modulus", "concrete_thickness")
		rec.forbid("is for a steel liner; remove it, or write tunnel: steel_lined", "material", "thickness", "modulus", "poisson", "restraint")
	case solver.SteelLined:
		rec.needs("tunnel", "rock_modulus", "concrete_thickness", "thickness")
		rec.forbid("has no use in a tunnel; remove it", "restraint")
	default:
		if !rec.has("tunnel") {
			rec.forbid("is for a tunnel; add tunnel, or remove it", "rock_modulus", "rock_poisson", "concrete_thickness", "concrete_modulus")
			rec.choose(oneOf("thickness"))
			if !rec.has("material") {
				rec.choose(oneOf("material", "modulus"))
			}
		}
	}
	for name := range rec.lines {
		if !rec.known(name) {
			return
		}
	}
	if rec.mistakes == mistakes {
		rec.values["complete"] = wall
	}
}

var probeBlock = &block{
	keys: []key{
		need("pipe", text{}, "The pipe that it lies on."),
		need("chainage", chainage, "The distance from the pipe's `from` end."),
	},
	build: func(rec *record) {
		rec.declare(rec.name, solver.KindProbe)
		probe := solver.Probe{Name: rec.name, Chainage: rec.number("chainage")}
		if pipe := rec.refer("pipe", "a pipe", solver.KindPipe); pipe != nil && pipe.known("length") {
			length := pipe.number("length")
			if probe.Chainage > length*(1+1e-9) {
				rec.fail("chainage", "is %s m, beyond the %s m of pipe %q", figure(probe.Chainage), figure(length), pipe.name)
			}
			probe.Chainage = min(probe.Chainage, length)
		}
		probe.Pipe = rec.text("pipe")
		rec.station.Network.Probes = append(rec.station.Network.Probes, probe)
	},
}
