package report

import (
	"cmp"
	"fmt"
	"strings"

	"ariete/solver"
)

// inputTables lists the model as it was run, with estimated values filled in. The station file itself stays
// out of the report, since it may hold passwords.
func (r *Recorder) inputTables() []table {
	n := r.model.Network()
	site := newTable("Site", "Gravity (m/s²)", "Density (kg/m³)", "Barometric head:head", "Vapour head, absolute:head", "Required vapour margin:pressure")
	site.add(n.Site.Gravity, n.Site.Density, n.Site.BarometricHead, n.Site.VapourHead, r.options.Station.Agent.Alarms.VapourMargin)
	tables := []*table{scenarioTable(r.options.Scenario), site, nodeTable(n)}
	tables = append(tables, pipeTables(n)...)
	tables = append(tables, linkTables(n)...)
	return filled(append(tables, deviceTables(n)...)...)
}

func scenarioTable(scenario *solver.Scenario) *table {
	t := newTable("Scenario", "Input", "What it does")
	if scenario == nil {
		return t
	}
	for _, action := range scenario.Actions {
		t.add(action.Variable, describeLaw(action))
	}
	if len(scenario.Actions) == 0 {
		t.add("none", "Nothing moves.")
	}
	return t
}

const maxPoints = 60 // of one curve

func describeLaw(action solver.Action) phrase {
	value := func(v float64) any {
		if strings.HasSuffix(action.Variable, ".running") {
			return fmt.Sprint(v != 0)
		}
		return measure{Value: v, Variable: action.Variable}
	}
	switch law := action.Law.(type) {
	case solver.Constant:
		return phrase{value(float64(law)), " from the first step"}
	case solver.Ramp:
		words := phrase{"to ", value(law.To), fmt.Sprintf(" over %g s, from %g s", law.Over, law.Start)}
		if law.Exponent != 0 && law.Exponent != 1 {
			words = append(words, fmt.Sprintf(", with exponent %g", law.Exponent))
		}
		return words
	case solver.Points:
		return points(solver.Curve(law), func(p [2]float64) phrase { return phrase{value(p[1]), fmt.Sprintf(" at %g s", p[0])} })
	case solver.Polynomial:
		words := phrase{fmt.Sprintf("the polynomial in time with the SI coefficients %g", law.Coefficients)}
		if law.Over > 0 {
			words = append(words, fmt.Sprintf(", over %g s", law.Over))
		}
		return words
	}
	return phrase{"a law of its own; see its time history"}
}

func points(c solver.Curve, describe func([2]float64) phrase) phrase {
	var words phrase
	for i, point := range c[:min(len(c), maxPoints)] {
		if i > 0 {
			words = append(words, "; ")
		}
		words = append(words, describe(point)...)
	}
	if len(c) > maxPoints {
		words = append(words, fmt.Sprintf("; and %d more points", len(c)-maxPoints))
	}
	return words
}

// curve lists "y at x" for each point, or is nil for no points.
func curve(c solver.Curve, x, y string) phrase {
	return points(c, func(p [2]float64) phrase {
		return phrase{measure{Value: p[1], Dimension: y}, " at ", measure{Value: p[0], Dimension: x}}
	})
}

func nodeTable(n *solver.Network) *table {
	t := newTable("Nodes", "Name", "Kind", "Elevation:head", "Level:head", "Demand:flow", "Entrance loss", "Exit loss")
	for _, r := range n.Reservoirs {
		t.add(r.Name, "reservoir", r.Elevation, r.Level, nil, r.EntranceLoss, r.ExitLoss)
	}
	for _, o := range n.Outlets {
		t.add(o.Name, "outlet", o.Elevation)
	}
	for _, j := range n.Junctions {
		kind := "junction"
		if j.PressureDependent {
			kind += ", with its demand following the pressure"
		}
		t.add(j.Name, kind, j.Elevation, nil, given(j.Demand))
	}
	return t
}

func pipeTables(n *solver.Network) []*table {
	pipes := newTable("Pipes", "Name", "From", "To", "Length:distance", "Diameter:diameter", "Wave speed:velocity", "Friction factor",
		"Roughness:diameter", "Hazen-Williams C", "Manning n", "Minor loss", "Rating:pressure", "Minimum pressure:pressure")
	profiles := newTable("Profiles", "Pipe", "Elevation at chainage")
	for _, p := range n.Pipes {
		pipes.add(p.Name, p.From, p.To, p.Length, p.Diameter, given(p.WaveSpeed), given(p.FrictionFactor),
			p.Roughness, given(p.HazenWilliams), given(p.Manning), given(p.MinorLoss), p.Rating, p.MinPressure)
		if len(p.Profile) > 0 {
			profiles.add(p.Name, curve(p.Profile, "distance", "head"))
		}
	}
	probes := newTable("Probes", "Name", "Pipe", "Chainage:distance")
	for _, p := range n.Probes {
		probes.add(p.Name, p.Pipe, p.Chainage)
	}
	return []*table{pipes, profiles, probes}
}

func linkTables(n *solver.Network) []*table {
	pumps := newTable("Pumps, for one unit", "Name", "From", "To", "Units", "Rated flow:flow", "Rated head:head", "Rated speed (rpm)",
		"Efficiency:fraction", "Rated torque:torque", "Inertia:inertia", "Type", "Check valve", "Running", "Speed:fraction",
		"Start time:time", "NPSH required:head")
	pumpCurves := newTable("Makers' curves", "Pump", "Head at flow")
	for _, p := range n.Pumps {
		pumps.add(p.Name, p.From, p.To, p.Count, p.RatedFlow, p.RatedHead, p.RatedSpeed,
			given(p.Efficiency), given(p.RatedTorque), p.Inertia, cmp.Or(p.Characteristic, "own table"), yesNo(p.CheckValve), yesNo(p.Running), p.Speed,
			given(p.StartTime), given(p.NPSHRequired))
		if len(p.Curve) > 0 {
			pumpCurves.add(p.Name, curve(p.Curve, "flow", "head"))
		}
	}
	valves := newTable("Valves", "Name", "From", "To", "Loss, open:head", "at flow:flow", "Position:fraction", "Characteristic")
	for _, v := range n.Valves {
		characteristic := phrase{cmp.Or(v.Characteristic, "linear")}
		if len(v.Table) > 0 {
			characteristic = append(phrase{"τ = "}, curve(v.Table, "fraction", "number")...)
		}
		valves.add(v.Name, v.From, v.To, v.RatedLoss, v.RatedFlow, v.Position, characteristic)
	}
	checks := newTable("Check valves", "Name", "From", "To", "Loss, open:head", "at flow:flow", "Closing time:time", "Reverse velocity at deceleration (m/s²)")
	for _, v := range n.CheckValves {
		checks.add(v.Name, v.From, v.To, v.RatedLoss, v.RatedFlow, given(v.ClosingTime), curve(v.ReverseVelocity, "number", "velocity"))
	}
	turbines := newTable("Turbines", "Name", "From", "To", "Position:fraction", "Head at flow")
	for _, t := range n.Turbines {
		turbines.add(t.Name, t.From, t.To, t.Position, curve(t.Curve, "flow", "head"))
	}
	return []*table{pumps, pumpCurves, valves, checks, turbines}
}

func deviceTables(n *solver.Network) []*table {
	connections := newTable("Connections", "Of", "Diameter:diameter", "Length:head", "Friction factor", "Inflow loss", "Outflow loss")
	connect := func(name string, c *solver.Connection) {
		if c != nil {
			connections.add(name, c.Diameter, c.Length, c.FrictionFactor, c.InflowLoss, c.OutflowLoss)
		}
	}
	tanks := newTable("Tanks", "Name", "At", "One-way", "Area", "Bottom:head", "Top:head", "Weir length:head", "Level:head")
	for _, t := range n.Tanks {
		area := curve(t.Area, "head", "area")
		if len(t.Area) == 1 {
			area = area[:1]
		}
		tanks.add(t.Name, t.At, yesNo(t.OneWay), area, t.Bottom, t.Top, given(t.WeirLength), t.Level)
		connect(t.Name, t.Connection)
	}
	vessels := newTable("Air vessels", "Name", "At", "Shape", "Diameter:diameter", "Height or length:head", "Bottom:head", "Gas volume:volume",
		"Level:head", "Precharge:pressure", "Vent level:head", "Polytropic index")
	for _, v := range n.AirVessels {
		vessels.add(v.Name, v.At, cmp.Or(v.Shape, solver.Vertical), v.Diameter, given(v.Length), v.Bottom, given(v.GasVolume), v.Level, v.Precharge, v.VentLevel, v.Polytropic)
		connect(v.Name, v.Connection)
	}
	airValves := newTable("Air valves", "Name", "At", "Inlet:diameter", "Outlet:diameter", "Discharge coefficient", "Inlet curve", "Outlet curve")
	for _, v := range n.AirValves {
		airValves.add(v.Name, v.At, given(v.InletDiameter), given(v.OutletDiameter), v.DischargeCoefficient,
			curve(v.InletCurve, "pressure", "flow"), curve(v.OutletCurve, "pressure", "flow"))
	}
	reliefValves := newTable("Relief valves", "Name", "At", "Diameter:diameter", "Set:pressure", "Fully open:pressure", "Discharge coefficient", "Closing time:time")
	for _, v := range n.ReliefValves {
		reliefValves.add(v.Name, v.At, v.Diameter, v.SetPressure, v.FullOpenPressure, v.DischargeCoefficient, given(v.ClosingTime))
	}
	return []*table{tanks, vessels, connections, airValves, reliefValves}
}

func yesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
