package agent

import "time"

// Sample is one reading of one signal.
type Sample struct {
	Signal int           // its index in Config.Signals
	At     time.Duration // on the agent's monotonic clock
	Value  float64       // SI; booleans are 0 and 1
	// Fault says why there is no value, such as "timed out" or "no-value code 0xFFFF". Value is then ignored.
	Fault string
}

// Quality says how far an output can be trusted.
type Quality string

// The qualities.
const (
	Good     Quality = "good"
	Degraded Quality = "degraded"
	Blind    Quality = "blind"
)

// Stamp heads every record. Records are JSON as they stand: none holds a NaN or an infinity, and what
// is unknown is a nil pointer.
type Stamp struct {
	Time    time.Time `json:"time"` // UTC; it labels the record and orders nothing
	Quality Quality   `json:"quality"`
	// Clock is the same moment on the agent's monotonic clock.
	Clock time.Duration `json:"-"`
}

// Sink takes the agent's records. Its methods must return at once. A record is never changed after it is handed over.
type Sink interface {
	Now(Now)
	Forecast(Forecast) // contingencies too
	Alarm(Alarm)       // each change
	Event(Event)
}

// Extreme is the worst pressure of a period, and where it was.
type Extreme struct {
	Pressure float64 `json:"pressure"`
	Pipe     string  `json:"pipe"`
	Chainage float64 `json:"chainage"`
	// Margin is the pressure above vapour for a lowest, and below the rating, if there is one, for a highest.
	Margin *float64 `json:"margin"`
	// After is the seconds from a forecast's time, or from an event's start.
	After *float64 `json:"after,omitempty"`
}

// Now is the live model's state, with its extremes over every step since the last record.
type Now struct {
	Stamp
	Values        map[string]*float64 `json:"values"` // by variable, with _measured and _residual for sensors
	Lowest        *Extreme            `json:"lowest"`
	Highest       *Extreme            `json:"highest"`
	NearestRating *Extreme            `json:"nearest_rating,omitempty"` // only where another pipe has less room than Highest's
	Lag           float64             `json:"lag"`                      // s by which the model runs behind the plant
	Learnt        *Learnt             `json:"learnt,omitempty"`
	// Ranges holds each known value's least and greatest over the interval.
	Ranges map[string][2]float64 `json:"-"`
}

// Learnt is what correction has made of the station file's values, as factors on them.
type Learnt struct {
	WaveSpeed float64  `json:"wave_speed"`
	Friction  float64  `json:"friction"`
	Rejected  []string `json:"rejected,omitempty"` // sensors that are not believed
}

// Forecast is a run ahead from the live state.
type Forecast struct {
	Stamp
	Scenario           string   `json:"scenario,omitempty"` // empty for the forecast itself
	Assumes            string   `json:"assumes"`
	Horizon            float64  `json:"horizon"`
	Lowest             *Extreme `json:"lowest"`
	Highest            *Extreme `json:"highest"`
	NearestRating      *Extreme `json:"nearest_rating,omitempty"` // only where another pipe has less room than Highest's
	TimeToVapour       *float64 `json:"time_to_vapour"`
	TimeToOverpressure *float64 `json:"time_to_overpressure"`
	VapourProbability  *float64 `json:"vapour_probability"`
	Bands              *Bands   `json:"bands"`
	Advice             *Advice  `json:"advice"`
	// Notes tells of each tank or vessel that would run empty or full.
	Notes []string `json:"notes,omitempty"`
	// Detail is for plots, and is not published.
	Detail *Detail `json:"-"`
}

// Bands holds the ensemble's 5th, 50th and 95th percentiles of the lowest and the highest pressure.
type Bands struct {
	Members int        `json:"members"`
	Lowest  [3]float64 `json:"lowest"`
	Highest [3]float64 `json:"highest"`
}

// Advice is what an operator can do about a predicted alarm. Each part was checked by simulation.
type Advice struct {
	Text       string   `json:"text"`
	Element    string   `json:"element,omitempty"`
	HoldIsSafe bool     `json:"hold_is_safe"`
	HoldWithin *float64 `json:"hold_within"` // s for which holding stays safe
	SafeRate   *float64 `json:"safe_rate"`   // the fastest safe travel per second for the rest of the stroke
}

// Detail is the shape of a forecast.
type Detail struct {
	// Low and High are the head envelope, indexed like Model.Places.
	Low  []float64 `json:"low"`
	High []float64 `json:"high"`
	// BandLow and BandHigh are the ensemble's 5th percentile of Low and 95th of High, where it ran.
	BandLow  []float64 `json:"band_low,omitempty"`
	BandHigh []float64 `json:"band_high,omitempty"`
	Trace    Trace     `json:"trace"` // thinned
}

// Trace is a set of time histories.
type Trace struct {
	Times  []float64            `json:"times"` // s from the record's time, or from an event's start
	Values map[string][]float64 `json:"values"`
}

// AlarmKind is what an alarm is about.
type AlarmKind string

// The kinds of alarm.
const (
	Vapour                  AlarmKind = "vapour"
	VapourForecast          AlarmKind = "vapour_forecast"
	VapourContingency       AlarmKind = "vapour_contingency"
	Overpressure            AlarmKind = "overpressure"
	OverpressureForecast    AlarmKind = "overpressure_forecast"
	OverpressureContingency AlarmKind = "overpressure_contingency"
	LowPressure             AlarmKind = "low_pressure"
	NPSH                    AlarmKind = "npsh"
	StorageLevel            AlarmKind = "storage_level"
	SignalFault             AlarmKind = "signal"
	ModelMismatch           AlarmKind = "model_mismatch"
	AgentFault              AlarmKind = "agent"
)

// Priority is how soon an alarm needs an operator.
type Priority string

// The priorities.
const (
	High   Priority = "high"
	Medium Priority = "medium"
	Low    Priority = "low"
)

// Alarm is the state of one alarm after a change.
type Alarm struct {
	Stamp
	Sequence     uint64    `json:"sequence"` // rises by one with each change of any alarm, across restarts
	ID           string    `json:"id"`
	Kind         AlarmKind `json:"kind"`
	Element      string    `json:"element"`
	Active       bool      `json:"active"`
	Acknowledged bool      `json:"acknowledged"`
	Priority     Priority  `json:"priority"`
	Message      string    `json:"message"`
	// Change is "raised", "cleared", "acknowledged", "shelved", "unshelved" or "updated".
	Change         string     `json:"change"`
	RaisedAt       time.Time  `json:"raised_at"`
	AcknowledgedAt *time.Time `json:"acknowledged_at"`
	ShelvedUntil   *time.Time `json:"shelved_until"`
}

// Event is one finished transient.
type Event struct {
	Stamp
	Sequence      uint64      `json:"sequence"` // rises by one with each event, across restarts
	Start         time.Time   `json:"start"`
	Duration      float64     `json:"duration"`
	Cause         string      `json:"cause"`
	Lowest        Extreme     `json:"lowest"`
	Highest       Extreme     `json:"highest"`
	NearestRating *Extreme    `json:"nearest_rating,omitempty"` // only where another pipe has less room than Highest's
	CavityVolume  float64     `json:"cavity_volume"`
	Alarms        []AlarmKind `json:"alarms"`
	// Waveform is stored, and is no part of the MQTT message.
	Waveform *Waveform `json:"-"`
}

// Waveform is an event's record, from shortly before it began.
type Waveform struct {
	Trace Trace `json:"trace"` // at the model's full rate
	// Frames holds the head at every place at each of FrameTimes, for playback. Pipes, Chainages and
	// Elevations say where the places were, since the station file may change.
	FrameTimes []float64   `json:"frame_times"`
	Frames     [][]float32 `json:"frames"`
	Pipes      []string    `json:"pipes"`
	Chainages  []float64   `json:"chainages"`
	Elevations []float64   `json:"elevations"`
}

// Memory is what survives a restart.
type Memory struct {
	Alarms        []Alarm // the last change of each alarm
	AlarmSequence uint64
	EventSequence uint64
	Learnt        *Learnt
}

// SignalStatus is the health of one signal.
type SignalStatus struct {
	Variable string   `json:"variable"`
	Value    *float64 `json:"value"`
	Age      *float64 `json:"age"`   // s since the last good sample
	Fault    string   `json:"fault"` // empty while it is good
}

// Snapshot is the agent at a glance, for the page, the health check and the metrics.
type Snapshot struct {
	Stamp
	// Verdict is "safe", "at_risk" or "blind".
	Verdict       string
	Now           Now       // the values at this moment, and the extremes of the interval so far
	Heads         []float64 // indexed like Model.Places; nil until the model has started
	Forecast      *Forecast
	Contingencies []Forecast
	Alarms        []Alarm // active, shelved, or cleared and not acknowledged
	Signals       []SignalStatus
	Counters      Counters
}

// Counters count from the agent's start.
type Counters struct {
	Ticks            uint64 // turns of the live loop, blind or not: the watchdog's sign of life
	Steps            uint64
	Forecasts        uint64
	DroppedForecasts uint64
	DroppedSamples   uint64
	Restarts         uint64  // of the model
	Behind           float64 // s by which the model is later than it means to be
}
