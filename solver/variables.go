package solver

import "math"

// Kind is the kind of an element, as the station file's section names it, in the singular:
// "reservoir", "outlet", "junction", "pipe", "pump", "valve", "check_valve", "turbine", "surge_tank",
// "feed_tank", "air_vessel", "air_valve", "relief_valve" or "probe".
type Kind string

// The kinds of element.
const (
	KindReservoir   Kind = "reservoir"
	KindOutlet      Kind = "outlet"
	KindJunction    Kind = "junction"
	KindPipe        Kind = "pipe"
	KindPump        Kind = "pump"
	KindValve       Kind = "valve"
	KindCheckValve  Kind = "check_valve"
	KindTurbine     Kind = "turbine"
	KindSurgeTank   Kind = "surge_tank"
	KindFeedTank    Kind = "feed_tank"
	KindAirVessel   Kind = "air_vessel"
	KindAirValve    Kind = "air_valve"
	KindReliefValve Kind = "relief_valve"
	KindProbe       Kind = "probe"
)

// Variable is one element.quantity of a model.
type Variable struct {
	Element, Quantity string
	Kind              Kind
	Index             int  // of the element in its slice of the Network
	Input             bool // inputs can be Set
}

// Name is "element.quantity".
func (v Variable) Name() string { return v.Element + "." + v.Quantity }

// Variables lists a network's inputs and outputs without compiling it. A variable's place in the list is its id.
func (n *Network) Variables() []Variable {
	var list []Variable
	for _, e := range n.elements() {
		for _, q := range quantities[e.kind] {
			list = append(list, Variable{e.name, q.name, e.kind, e.index, q.input != nil})
		}
	}
	return list
}

// quantity is either an input, with its range, or an output that is read from element number i.
type quantity struct {
	name  string
	input *span
	read  func(s *State, i int) float64
}

type span struct {
	least, most float64
	boolean     bool
}

var (
	anyValue    = &span{least: -math.MaxFloat64, most: math.MaxFloat64}
	fraction    = &span{most: 1}
	onOrOff     = &span{most: 1, boolean: true}
	nonNegative = &span{most: math.MaxFloat64}
)

var tankQuantities = []quantity{
	{name: "level", read: func(s *State, i int) float64 { return s.tanks[i].level() }},
	{name: "flow", read: func(s *State, i int) float64 { return *s.tanks[i].flow }},
	{name: "spill", read: func(s *State, i int) float64 { return *s.tanks[i].spill }},
}

// quantities lists each kind's inputs first. Devices find theirs by that order: see Model.firstInput.
var quantities = map[Kind][]quantity{
	KindReservoir: {
		{name: "level", input: anyValue},
		{name: "head", read: func(s *State, i int) float64 { return s.heads[i] }},
	},
	KindJunction: {
		{name: "demand", input: anyValue},
		{name: "head", read: func(s *State, i int) float64 { return s.heads[s.junctions[i].index] }},
		{name: "pressure", read: func(s *State, i int) float64 { return s.pressureAt(s.junctions[i].index) }},
		{name: "cavity_volume", read: func(s *State, i int) float64 { return s.junctions[i].cavity(s) }},
	},
	KindPipe: {
		{name: "flow", read: func(s *State, i int) float64 { return s.pipes[i].Out[0] }},
	},
	KindPump: {
		{name: "running", input: onOrOff},
		{name: "speed", input: nonNegative},
		{name: "flow", read: func(s *State, i int) float64 { return *s.pumps[i].flow }},
		{name: "head_rise", read: func(s *State, i int) float64 { return s.pumps[i].headRise() }},
		{name: "shaft_speed", read: func(s *State, i int) float64 { return *s.pumps[i].speed }},
		{name: "npsh_margin", read: func(s *State, i int) float64 { return s.pumps[i].npshMargin(s) }},
	},
	KindValve: {
		{name: "position", input: fraction},
		{name: "flow", read: func(s *State, i int) float64 { return *s.valves[i].flow }},
	},
	KindCheckValve: {
		{name: "flow", read: func(s *State, i int) float64 { return *s.checkValves[i].flow }},
	},
	KindTurbine: {
		{name: "position", input: fraction},
		{name: "flow", read: func(s *State, i int) float64 { return *s.turbines[i].flow }},
	},
	KindSurgeTank: tankQuantities,
	KindFeedTank:  tankQuantities,
	KindAirVessel: {
		{name: "level", read: func(s *State, i int) float64 { return s.vessels[i].level() }},
		{name: "gas_volume", read: func(s *State, i int) float64 { return s.vessels[i].gasVolume() }},
		{name: "flow", read: func(s *State, i int) float64 { return *s.vessels[i].flow }},
	},
	KindAirValve: {
		{name: "air_volume", read: func(s *State, i int) float64 { return s.airValves[i].volume(s) }},
	},
	KindReliefValve: {
		{name: "flow", read: func(s *State, i int) float64 { return *s.reliefValves[i].flow }},
	},
	KindProbe: {
		{name: "head", read: func(s *State, i int) float64 { p, at := s.probe(i); return p.headAt(at) }},
		{name: "pressure", read: func(s *State, i int) float64 { p, at := s.probe(i); return p.headAt(at) - at.elevation }},
		{name: "flow", read: func(s *State, i int) float64 { p, at := s.probe(i); return p.flowAt(at) }},
		{name: "velocity", read: func(s *State, i int) float64 { p, at := s.probe(i); return p.flowAt(at) / p.area }},
		{name: "cavity_volume", read: func(s *State, i int) float64 { p, at := s.probe(i); return p.cavityAt(s, at.near) }},
	},
}

// element is what all kinds have in common.
type element struct {
	name   string
	kind   Kind
	index  int
	nodes  []string  // from and to, or at
	inputs []float64 // their values in the network
}

// elements lists the reservoirs, outlets and junctions first, which gives the nodes their numbers.
func (n *Network) elements() []element {
	var list []element
	add := func(name string, kind Kind, i int, nodes []string, inputs ...float64) {
		list = append(list, element{name, kind, i, nodes, inputs})
	}
	for i, e := range n.Reservoirs {
		add(e.Name, KindReservoir, i, nil, e.Level)
	}
	for i, e := range n.Outlets {
		add(e.Name, KindOutlet, i, nil)
	}
	for i, e := range n.Junctions {
		add(e.Name, KindJunction, i, nil, e.Demand)
	}
	for i, e := range n.Pipes {
		add(e.Name, KindPipe, i, []string{e.From, e.To})
	}
	for i, e := range n.Pumps {
		add(e.Name, KindPump, i, []string{e.From, e.To}, oneIf(e.Running), e.Speed)
	}
	for i, e := range n.Valves {
		add(e.Name, KindValve, i, []string{e.From, e.To}, e.Position)
	}
	for i, e := range n.CheckValves {
		add(e.Name, KindCheckValve, i, []string{e.From, e.To})
	}
	for i, e := range n.Turbines {
		add(e.Name, KindTurbine, i, []string{e.From, e.To}, e.Position)
	}
	for i, e := range n.Tanks {
		add(e.Name, e.kind(), i, []string{e.At})
	}
	for i, e := range n.AirVessels {
		add(e.Name, KindAirVessel, i, []string{e.At})
	}
	for i, e := range n.AirValves {
		add(e.Name, KindAirValve, i, []string{e.At})
	}
	for i, e := range n.ReliefValves {
		add(e.Name, KindReliefValve, i, []string{e.At})
	}
	for i, e := range n.Probes {
		add(e.Name, KindProbe, i, nil)
	}
	return list
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
