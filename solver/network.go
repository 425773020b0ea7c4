package solver

// Network describes a station's hydraulics. Every value is SI: metres, seconds, m³/s, and
// pressures as gauge metres of water. Elements refer to each other by name, and names are unique
// across all kinds. Nothing here has a default but where a comment gives one: the zero value of an
// optional part means that the part is absent.
type Network struct {
	Site    Site
	Options Options

	Reservoirs   []Reservoir
	Outlets      []Outlet
	Junctions    []Junction
	Pipes        []Pipe
	Pumps        []Pump
	Valves       []Valve
	CheckValves  []CheckValve
	Turbines     []Turbine
	Tanks        []Tank
	AirVessels   []AirVessel
	AirValves    []AirValve
	ReliefValves []ReliefValve
	Probes       []Probe
}

// Method is the way in which pipes are advanced in time.
type Method string

// The methods. The empty string means MOC.
const (
	MOC             Method = "moc"
	Rigid           Method = "rigid"
	MassOscillation Method = "mass_oscillation"
)

// Cavitation is the model of what happens at vapour pressure.
type Cavitation string

// The cavitation models. The empty string means GasCavities.
const (
	GasCavities    Cavitation = "gas"
	VapourCavities Cavitation = "vapour"
	NoCavities     Cavitation = "none"
)

// Friction is the model of wall friction during a transient.
type Friction string

// The friction models. The empty string means SteadyFriction.
const (
	SteadyFriction      Friction = "steady"
	QuasiSteadyFriction Friction = "quasi_steady"
	UnsteadyFriction    Friction = "unsteady"
)

// Options selects the numerical method.
type Options struct {
	Method     Method
	TimeStep   float64 // s; 0 lets the solver choose
	Cavitation Cavitation
	Friction   Friction
}

// Curve is a table of [x, y] points in rising order of x.
type Curve [][2]float64

// Reservoir is a node of fixed head.
type Reservoir struct {
	Name      string
	Level     float64
	Elevation float64 // of the pipe where it meets the reservoir
	// EntranceLoss and ExitLoss multiply a pipe's velocity head. With either, water leaving the
	// reservoir also gives up its velocity head; with neither, velocity heads are ignored.
	EntranceLoss, ExitLoss *float64
}

// Outlet discharges to the open air. Nothing flows in from it.
type Outlet struct {
	Name      string
	Elevation float64
}

// Junction is a node whose head is computed.
type Junction struct {
	Name      string
	Elevation float64
	Demand    float64 // m³/s; negative feeds the line
	// PressureDependent scales the demand with the root of pressure over steady pressure.
	PressureDependent bool
}

// Pipe is an elastic conduit. At most one of FrictionFactor, Roughness, HazenWilliams and Manning
// is set; with none the pipe is frictionless.
type Pipe struct {
	Name, From, To   string
	Length, Diameter float64
	WaveSpeed        float64 // m/s; see Wall.WaveSpeed

	FrictionFactor float64  // Darcy
	Roughness      *float64 // m, by Swamee and Jain's formula
	HazenWilliams  float64
	Manning        float64
	MinorLoss      float64 // velocity heads, spread along the pipe

	Profile     Curve    // [chainage, elevation] between the ends
	Rating      *float64 // highest allowed pressure
	MinPressure *float64 // lowest allowed pressure
}

// Pump is a group of Count identical units in parallel. Rated figures and inertia are for one unit.
type Pump struct {
	Name, From, To string
	Count          int
	RatedFlow      float64
	RatedHead      float64
	RatedSpeed     float64 // rpm
	// Efficiency is a fraction. RatedTorque, in N·m, is used instead where it is set.
	Efficiency, RatedTorque float64
	Inertia                 float64 // kg·m²; 0 has it estimated, with a warning

	// Characteristic is one of PumpTypes. Table holds the user's own [x in degrees, WH, WB] rows
	// instead. With neither, the specific speed picks a type.
	Characteristic string
	Table          [][3]float64
	Curve          Curve // the maker's [flow, head] points at rated speed

	CheckValve   bool
	Running      bool
	Speed        float64 // fraction of rated
	StartTime    float64 // s from rest to Speed
	NPSHRequired float64 // m at rated speed
	// Elevation is the impeller's, for NPSH. Absent, it is that of the From node.
	Elevation *float64
}

// Valve is a throttling valve. RatedLoss is the head lost at RatedFlow when it is fully open.
type Valve struct {
	Name, From, To       string
	RatedFlow, RatedLoss float64
	// Characteristic is one of ValveTypes; empty means linear. Table holds [position, tau] rows instead.
	Characteristic string
	Table          Curve
	Position       float64
	StrokeTime     float64 // s for full travel; not used by the solver itself
}

// CheckValve passes flow from From to To only. Without closing dynamics it shuts as the flow stops.
type CheckValve struct {
	Name, From, To       string
	RatedFlow, RatedLoss float64
	// ClosingTime is how long the valve stays open after the flow reverses.
	ClosingTime float64
	// ReverseVelocity is the maker's dynamic characteristic: [deceleration in m/s², reverse velocity
	// at closure in m/s]. It needs Diameter.
	ReverseVelocity Curve
	Diameter        float64
}

// Turbine is a reaction turbine at fixed speed.
type Turbine struct {
	Name, From, To string
	Curve          Curve // [flow, head] with the gates fully open
	Position       float64
}

// Connection is the pipe between a junction and its tank or vessel. The losses multiply its velocity head.
type Connection struct {
	Diameter, Length, FrictionFactor float64
	InflowLoss, OutflowLoss          float64
}

// Tank is an open surge tank or, with OneWay, a feed tank.
type Tank struct {
	Name, At string
	OneWay   bool
	Area     Curve    // [level, area]; one row is a constant area
	Bottom   *float64 // absent: the junction's elevation
	Top      *float64
	// WeirLength is the crest over which the tank spills. Without it the level stops at Top.
	WeirLength float64
	// Level is required for a feed tank. For a surge tank it makes the steady state hold that head.
	Level      *float64
	Connection *Connection
}

// Shape is the form of an air vessel.
type Shape string

// The shapes. The empty string means Vertical.
const (
	Vertical   Shape = "vertical"
	Horizontal Shape = "horizontal"
	Sphere     Shape = "sphere"
)

// AirVessel is a closed tank with a gas cushion. One of GasVolume, Level and Precharge sets its
// charge; a hybrid vessel, which has a VentLevel, may leave all three out.
type AirVessel struct {
	Name, At   string
	Shape      Shape
	Diameter   float64
	Length     float64  // the height of a vertical vessel, the length of a horizontal one
	Bottom     *float64 // absent: the junction's elevation
	GasVolume  float64  // in the steady state
	Level      *float64 // in the steady state
	Precharge  *float64 // a bladder's pressure when the vessel holds no water
	VentLevel  *float64
	Polytropic float64
	Connection *Connection
}

// AirValve admits air below atmospheric pressure and lets it out above. A curve replaces the orifice
// of its direction; with neither, nothing passes that way.
type AirValve struct {
	Name, At                      string
	InletDiameter, OutletDiameter float64
	DischargeCoefficient          float64
	InletCurve, OutletCurve       Curve // [pressure difference in m, m³/s of free air], both positive
}

// ReliefValve discharges to the air, opening linearly from SetPressure to FullOpenPressure.
type ReliefValve struct {
	Name, At                      string
	Diameter                      float64
	SetPressure, FullOpenPressure float64
	DischargeCoefficient          float64
	ClosingTime                   float64 // s from fully open to shut, at the fastest
}

// Probe is a named place along a pipe.
type Probe struct {
	Name, Pipe string
	Chainage   float64
}
