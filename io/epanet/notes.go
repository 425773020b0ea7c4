package epanet

import (
	"fmt"
	"slices"
	"strings"
)

// topic is one line of what an import tells its user. Each gathers the names of the elements that it concerns.
type topic struct {
	heading string
	text    string
}

const (
	assumed = "Assumed"
	changed = "Changed"
	leftOut = "Left out"
	differs = "Differs from EPANET"
)

var (
	defaultUnits    = topic{assumed, "The file gives no UNITS, so flows are in GPM and lengths in feet."}
	guessedEncoding = topic{assumed, "The file is not UTF-8 and was read as Windows-1252; if these IDs look wrong, give --encoding"}
	straightPipes   = topic{assumed, "Pipes run straight between their nodes, and meet a reservoir at its surface and a tank at its floor. Add a profile where there is a high point."}
	fixedDemands    = topic{assumed, "These demands stay constant during a transient"}
	orificeDemands  = topic{assumed, "Demands marked pressure_dependent follow the root of the pressure during a transient, as open taps do."}
	pumpData        = topic{assumed, "Pumps have a check valve, a typical rated_speed and a rated point taken from the curve. Their inertia, which decides how hard a trip is, is estimated. Enter the makers' figures"}
	linearValves    = topic{assumed, "Valves have a linear characteristic. Enter the real one before studying a closure"}
	openLoss        = topic{assumed, "These valves have no loss when open, so the loss_coefficient is a stand-in"}

	renamed       = topic{changed, "Links that share a node's name are renamed"}
	tanks         = topic{changed, "Tanks are reservoirs at their initial level"}
	frozen        = topic{changed, "Control valves are frozen as they stand at time zero, and no longer regulate or stop reverse flow"}
	checkValves   = topic{changed, "Pipes with a check valve have it as an element of its own, at their start"}
	closedLinks   = topic{changed, "Links that are closed, or that a full or empty tank shuts, have a shut valve at one end"}
	stalledPumps  = topic{changed, "Pumps that face more head than their curve reaches are stopped"}
	powerPumps    = topic{changed, "Pumps of constant power have a curve through their duty"}
	orifices      = topic{changed, "Emitters, leaks and pressure-driven demands are demands of their steady size"}
	trickles      = topic{changed, "A demand of 0.001 L/s keeps the pressure behind a valve that would otherwise freeze shut"}
	exactManning  = topic{changed, "Manning's n is about 0.3 % lower, which gives the losses of EPANET's rounded formula."}
	noCavitation  = topic{changed, "cavitation is none, since the steady pressure is below vapour pressure. Mend the model and remove that line"}
	patterns      = topic{leftOut, "Patterns, after giving their values at time zero."}
	controls      = topic{leftOut, "Controls, after applying those that hold at time zero."}
	rules         = topic{leftOut, "Rules, which EPANET does not apply at time zero"}
	otherSections = topic{leftOut, "Water quality and the map"}

	specificGravity  = topic{leftOut, "The specific gravity, but for converting pressures: the liquid is water."}
	reservoirControl = topic{assumed, "A control on a reservoir's level holds whatever the level, as in EPANET"}
	gpvControl       = topic{leftOut, "Controls of a GPV by a junction's pressure, which EPANET ignores"}
	unknownSection   = topic{leftOut, "Sections that are not EPANET's"}
	unknownOption    = topic{leftOut, "Options that are not EPANET's"}
	unconnected      = topic{leftOut, "Parts that nothing joins to a reservoir or tank"}

	cutOff       = topic{differs, "Closed links cut these junctions off, so their demands are left out; EPANET draws them through the closed links"}
	isolated     = topic{differs, "Closed links cut these junctions off, so nothing defines their heads"}
	overruled    = topic{differs, "These valves cannot hold their setting and meet the demands beyond them, and are left open"}
	extended     = topic{differs, "These pumps run above the first point of their curve, on its extension, where EPANET warns and reports them closed"}
	reversedPBV  = topic{differs, "Water flows backwards through these pressure breaker valves and gains head, which no valve can model; they are left open"}
	beyondRunOut = topic{differs, "These pumps are driven beyond zero head, where the four-quadrant table replaces their curve"}
	metricPower  = topic{differs, "POWER is read as kilowatts, as the manual says; EPANET 2.3.5 makes these pumps 34 % stronger"}
)

// notebook gathers the topics in the order in which they first come up.
type notebook struct {
	topics []topic
	names  map[topic][]string
}

// add notes a topic, and the name of an element if it is not empty.
func (n *notebook) add(t topic, name string) {
	if n.names == nil {
		n.names = map[topic][]string{}
	}
	names, seen := n.names[t]
	if !seen {
		n.topics = append(n.topics, t)
	}
	if name != "" {
		names = append(names, name)
	}
	n.names[t] = names
}

func (n *notebook) String() string {
	var text strings.Builder
	for _, heading := range []string{assumed, changed, leftOut, differs} {
		if slices.ContainsFunc(n.topics, func(t topic) bool { return t.heading == heading }) {
			fmt.Fprintf(&text, "%s:\n", heading)
		}
		for _, t := range n.topics {
			if t.heading != heading {
				continue
			}
			line := t.text
			if names := n.names[t]; len(names) > 0 {
				line += ": " + list(names)
			}
			text.WriteString(wrap("  - ", strings.TrimSuffix(line, ".")+"."))
		}
	}
	return text.String()
}

// list names the first few.
func list(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// wrap breaks a paragraph into lines that hang from a prefix.
func wrap(prefix, paragraph string) string {
	const width = 116
	var text strings.Builder
	line := prefix
	for i, word := range strings.Fields(paragraph) {
		if i > 0 && len(line)+len(word) > width {
			text.WriteString(strings.TrimRight(line, " ") + "\n")
			line = strings.Repeat(" ", len(prefix))
		}
		line += word + " "
	}
	return text.String() + strings.TrimRight(line, " ") + "\n"
}
