// Package plot holds what report.html and the operator's page share: the scripts and styles that draw the
// plots, and the description of a station that those scripts read.
package plot

import (
	"math"
	"strconv"

	"ariete/solver"
)

// Layout is a network as the plots need it. Values are SI.
type Layout struct {
	VapourPressure  float64  `json:"vapour_pressure"`
	VapourMargin    float64  `json:"vapour_margin"`
	PascalsPerMetre float64  `json:"pascals_per_metre"`
	Nodes           []Node   `json:"nodes"` // the first is where routes start by default
	Pipes           []Pipe   `json:"pipes"`
	Links           []Link   `json:"links"`
	Devices         []Device `json:"devices"`
}

// Node is a reservoir, outlet or junction.
type Node struct {
	Name      string      `json:"name"`
	Kind      solver.Kind `json:"kind"`
	Elevation float64     `json:"elevation"`
}

// Link is a pump, valve, check valve or turbine.
type Link struct {
	Name string      `json:"name"`
	Kind solver.Kind `json:"kind"`
	From string      `json:"from"`
	To   string      `json:"to"`
}

// Pipe is a pipe with its limits.
type Pipe struct {
	Name        string   `json:"name"`
	From        string   `json:"from"`
	To          string   `json:"to"`
	Length      float64  `json:"length"`
	Rating      *float64 `json:"rating"`
	MinPressure *float64 `json:"min_pressure"`
}

// Device stands at a node or, for a probe, at a chainage along a pipe.
type Device struct {
	Name     string      `json:"name"`
	Kind     solver.Kind `json:"kind"`
	At       string      `json:"at"`
	Chainage float64     `json:"chainage,omitempty"`
}

// NewLayout describes a network, with the margin above vapour pressure that its station must keep.
func NewLayout(n *solver.Network, vapourMargin float64) Layout {
	l := Layout{
		VapourPressure: n.Site.VapourPressure(), VapourMargin: vapourMargin, PascalsPerMetre: n.Site.PascalsPerMetre(),
		Nodes: nodes(n), Pipes: []Pipe{}, Links: links(n), Devices: devices(n),
	}
	for _, p := range n.Pipes {
		l.Pipes = append(l.Pipes, Pipe{p.Name, p.From, p.To, p.Length, p.Rating, p.MinPressure})
	}
	return l
}

// nodes puts first a source of the water: a node that no link enters, and a reservoir before a junction.
func nodes(n *solver.Network) []Node {
	list := []Node{}
	for _, r := range n.Reservoirs {
		list = append(list, Node{r.Name, solver.KindReservoir, r.Elevation})
	}
	for _, j := range n.Junctions {
		list = append(list, Node{j.Name, solver.KindJunction, j.Elevation})
	}
	for _, o := range n.Outlets {
		list = append(list, Node{o.Name, solver.KindOutlet, o.Elevation})
	}
	entered := map[string]bool{}
	for _, p := range n.Pipes {
		entered[p.To] = true
	}
	for _, l := range links(n) {
		entered[l.To] = true
	}
	for i, node := range list {
		if !entered[node.Name] {
			list[0], list[i] = node, list[0]
			break
		}
	}
	return list
}

func links(n *solver.Network) []Link {
	list := []Link{}
	for _, p := range n.Pumps {
		list = append(list, Link{p.Name, solver.KindPump, p.From, p.To})
	}
	for _, v := range n.Valves {
		list = append(list, Link{v.Name, solver.KindValve, v.From, v.To})
	}
	for _, v := range n.CheckValves {
		list = append(list, Link{v.Name, solver.KindCheckValve, v.From, v.To})
	}
	for _, t := range n.Turbines {
		list = append(list, Link{t.Name, solver.KindTurbine, t.From, t.To})
	}
	return list
}

func devices(n *solver.Network) []Device {
	list := []Device{}
	for _, t := range n.Tanks {
		kind := solver.KindSurgeTank
		if t.OneWay {
			kind = solver.KindFeedTank
		}
		list = append(list, Device{Name: t.Name, Kind: kind, At: t.At})
	}
	for _, v := range n.AirVessels {
		list = append(list, Device{Name: v.Name, Kind: solver.KindAirVessel, At: v.At})
	}
	for _, v := range n.AirValves {
		list = append(list, Device{Name: v.Name, Kind: solver.KindAirValve, At: v.At})
	}
	for _, v := range n.ReliefValves {
		list = append(list, Device{Name: v.Name, Kind: solver.KindReliefValve, At: v.At})
	}
	for _, p := range n.Probes {
		list = append(list, Device{p.Name, solver.KindProbe, p.Pipe, p.Chainage})
	}
	return list
}

// Numbers is a list that goes into JSON with seven digits, and with null for what is not finite.
type Numbers []float64

// MarshalJSON implements json.Marshaler.
func (n Numbers) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 9*len(n)+2), '[')
	for i, value := range n {
		if i > 0 {
			text = append(text, ',')
		}
		if math.IsNaN(value) || math.IsInf(value, 0) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, value, 'g', 7, 64)
		}
	}
	return append(text, ']'), nil
}
