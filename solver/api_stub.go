package solver

// This file fixes the signatures that other packages build on. Its bodies are replaced by the solver proper.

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
func (n *Network) Variables() []Variable { panic("stub") }

// PumpTypes lists the built-in four-quadrant tables.
func PumpTypes() []string { return []string{"radial", "mixed", "axial"} }

// ValveTypes lists the built-in valve characteristics.
func ValveTypes() []string {
	return []string{"linear", "equal_percentage", "gate", "square_gate", "globe", "needle", "butterfly", "ball"}
}

// Model is a compiled network: immutable, and safe to share.
type Model struct{}

// Compile checks the topology and the values that depend on the steady state, and lays the grid. Its error is Problems.
func Compile(n Network) (*Model, error) { panic("stub") }

// Network is what was compiled, with estimated values (inertia, pump type, bottoms) filled in. Treat it as read-only.
func (m *Model) Network() *Network { panic("stub") }

// Warnings lists what Compile assumed or doubted.
func (m *Model) Warnings() []Problem { panic("stub") }

// TimeStep is in seconds.
func (m *Model) TimeStep() float64 { panic("stub") }

// Nodes counts the grid's nodes.
func (m *Model) Nodes() int { panic("stub") }

// Variables is Network().Variables().
func (m *Model) Variables() []Variable { panic("stub") }

// Lookup finds a variable's id by name.
func (m *Model) Lookup(name string) (id int, ok bool) { panic("stub") }

// PipeGrid says how a pipe was laid on the grid.
type PipeGrid struct {
	Name           string
	Reaches        int     // 0 for a rigid link
	WaveSpeed      float64 // as used
	Adjustment     float64 // used over given, less 1
	FrictionFactor float64 // Darcy, as used, without the minor loss
	First, Count   int     // its places are Places()[First:First+Count]
}

// Grid has one entry per pipe, in the network's order.
func (m *Model) Grid() []PipeGrid { panic("stub") }

// Place is where pressure is judged: a grid node, or a corner of the profile between two.
type Place struct {
	Pipe                int
	Chainage, Elevation float64
}

// Places lists them pipe by pipe, in order of chainage.
func (m *Model) Places() []Place { panic("stub") }

// Periods gives the longest elastic round trip 2L/a through the network, and the longest period of a tank or vessel (0 with none).
func (m *Model) Periods() (wave, storage float64) { panic("stub") }

// Figure is one hand figure: Joukowsky rise, 2L/a, a tank's period, a vessel's groups.
type Figure struct {
	Element, Name string
	Value         float64
	Unit          string
}

// HandFigures lists them for the steady state.
func (m *Model) HandFigures() []Figure { panic("stub") }

// Variation scales a model's uncertain values. 0 means 1.
type Variation struct {
	WaveSpeed, Friction, Inertia float64
}

// Vary gives a model with the same reaches and its time step divided by WaveSpeed, always relative to
// the compiled network. States of a model and of its variations can be copied into each other.
func (m *Model) Vary(v Variation) (*Model, error) { panic("stub") }

// State is a model at one moment. It is not safe for concurrent use.
type State struct{}

// NewState is the steady state of the network's own inputs, at time 0.
func (m *Model) NewState() *State { panic("stub") }

// Model is the state's model.
func (s *State) Model() *Model { panic("stub") }

// CopyFrom copies inputs, time, hydraulics and extremes, without allocating.
func (s *State) CopyFrom(other *State) { panic("stub") }

// Shift adds scale·(to − from) to the heads, flows and levels, and leaves inputs, time and extremes alone.
// With two steady states, it moves s to another equilibrium and keeps its waves.
func (s *State) Shift(from, to *State, scale float64) { panic("stub") }

// Time is in seconds.
func (s *State) Time() float64 { panic("stub") }

// Set gives an input its value for the end of the next step, clamped to its range. Booleans are 0 and 1.
func (s *State) Set(id int, value float64) { panic("stub") }

// Value reads any variable. npsh_margin is the NPSH available where none is required.
func (s *State) Value(id int) float64 { panic("stub") }

// Values fills dst, indexed by id.
func (s *State) Values(dst []float64) { panic("stub") }

// Heads fills dst, indexed like Places.
func (s *State) Heads(dst []float64) { panic("stub") }

// Step advances one time step without allocating. Its error is a *StepError.
func (s *State) Step() error { panic("stub") }

// Settle jumps to the steady state of the present inputs, keeps the time and each vessel's charge, and resets the extremes.
func (s *State) Settle() error { panic("stub") }

// CoastRate is how fast pump number i would lose speed without power now, in rated speeds per second.
func (s *State) CoastRate(pump int) float64 { panic("stub") }

// SetVesselLevel changes how much gas vessel number i holds, so that its water stands at level, without a wave.
func (s *State) SetVesselLevel(vessel int, level float64) { panic("stub") }

// Storage is the room for water in a tank or vessel.
type Storage struct {
	Name        string
	Kind        Kind
	Level       int     // the id of its level variable
	Bottom, Top float64 // Top is +Inf for an open tank without one
}

// Storages lists the tanks and vessels.
func (m *Model) Storages() []Storage { panic("stub") }

// Extreme is a pressure at a place.
type Extreme struct {
	Place
	Pressure float64
}

// PipeExtremes is the lowest and highest pressure along one pipe. The vapour margin is
// Lowest.Pressure − Site.VapourPressure().
type PipeExtremes struct {
	Lowest, Highest Extreme
}

// Extremes fills dst, one entry per pipe, with the extremes over every step since ResetExtremes.
// The step keeps them at no extra cost; reading them costs about as much as a step.
func (s *State) Extremes(dst []PipeExtremes) { panic("stub") }

// HeadEnvelope fills low and high, indexed like Places, over every step since ResetExtremes.
func (s *State) HeadEnvelope(low, high []float64) { panic("stub") }

// ResetExtremes starts the extremes again from the present heads.
func (s *State) ResetExtremes() { panic("stub") }

// CavityVolume is the volume of all cavities now, in m³, without the air that air valves let in.
func (s *State) CavityVolume() float64 { panic("stub") }

// Playback drives one state through a scenario.
type Playback struct{}

// Play starts a scenario from the state's present time and inputs.
func (s *State) Play(scenario Scenario) (*Playback, error) { panic("stub") }

// Done says whether the scenario's duration has passed.
func (p *Playback) Done() bool { panic("stub") }

// Elapsed is the time since Play.
func (p *Playback) Elapsed() float64 { panic("stub") }

// Step sets the inputs and advances the state one step.
func (p *Playback) Step() error { panic("stub") }

// Peak is a value and when it first occurred.
type Peak struct {
	Value, Time float64
}

// PlaceEnvelope is the full record of one place. Pressure is head less Elevation.
type PlaceEnvelope struct {
	Place
	InitialHead              float64
	MinHead, MaxHead         Peak
	MinVelocity, MaxVelocity Peak
	MaxCavity                float64
}

// Envelope is the full envelope of a run: several times dearer per step than Extremes.
type Envelope struct {
	Places []PlaceEnvelope
	// FirstVapour is the first time that a place came within VapourTolerance of vapour pressure, and
	// FirstVapourPlace its index, or −1 if none did.
	FirstVapour      float64
	FirstVapourPlace int
}

// VapourTolerance is the margin, in metres, below which a place counts as being at vapour pressure.
// A gas cavity never quite reaches it.
const VapourTolerance = 0.1

// NewEnvelope starts from the state as it is.
func NewEnvelope(s *State) *Envelope { panic("stub") }

// Observe takes in the state after a step.
func (e *Envelope) Observe(s *State) { panic("stub") }
