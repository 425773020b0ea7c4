package agent

import (
	"time"

	"ariete/solver"
)

// Config is what the agent needs to know of a station. Values are SI, and pressures are metres of water.
type Config struct {
	Station     string
	Model       *solver.Model
	Signals     []Signal
	Forecast    ForecastSettings
	Alarms      AlarmSettings
	Events      EventSettings
	Uncertainty Uncertainty
	// PublishEvery is the pace of Now records.
	PublishEvery time.Duration
}

// DefaultConfig holds the defaults of the station file.
func DefaultConfig() Config {
	return Config{
		Forecast: ForecastSettings{
			Every:            500 * time.Millisecond,
			ContingencyEvery: 5 * time.Second,
			EnsembleEvery:    5 * time.Second,
			CPUBudget:        0.5,
		},
		Alarms: AlarmSettings{
			VapourMargin:      2,
			Deadband:          0.5,
			OffDelay:          2 * time.Second,
			MaxShelve:         8 * time.Hour,
			StorageMargin:     0.1,
			VapourProbability: 0.5,
		},
		Events:       EventSettings{Threshold: 3, Before: 5 * time.Second},
		Uncertainty:  Uncertainty{WaveSpeed: 0.08, Friction: 0.15, Inertia: 0.15, GasCharge: 0.10},
		PublishEvery: time.Second,
	}
}

// Signal is one value read from the plant. On an input it drives the model, and on an output it is a sensor.
type Signal struct {
	// Variable is element.quantity: a model variable, or a valve's, turbine's or pump's live-only
	// "target", "opened" or "closed".
	Variable   string
	StaleAfter time.Duration
	Range      *[2]float64 // valid values
	MaxRate    float64     // the fastest possible change per second; 0 leaves it to the agent
	Resolution float64     // one count of an integer register; 0 for a float or a bit
	Correct    bool        // a sensor with use: correct
	Tolerance  float64     // the lasting residual that raises model_mismatch; 0 leaves it to the agent
}

// ForecastSettings is the station file's forecast section.
type ForecastSettings struct {
	Horizon          time.Duration // 0 derives it from the network's periods
	Every            time.Duration
	Contingencies    []solver.Scenario
	ContingencyEvery time.Duration
	// Ensemble is the most members to run: 0 adapts to the box up to the default, and below 0 there are none.
	Ensemble      int
	EnsembleEvery time.Duration
	// CPUBudget is the share of the box's cores that predictions may use.
	CPUBudget float64
}

// AlarmSettings is the station file's alarms section.
type AlarmSettings struct {
	VapourMargin      float64
	NPSHMargin        float64
	StorageMargin     float64 // the share of a tank's or vessel's height, at either end, that raises storage_level
	VapourProbability float64 // the ensemble's probability that raises a forecast or contingency alarm
	Deadband          float64
	OnDelay, OffDelay time.Duration
	MaxShelve         time.Duration
	Priorities        map[AlarmKind]Priority // overrides
}

// EventSettings is the station file's events section.
type EventSettings struct {
	Threshold float64       // the swing of pressure that makes a transient
	Before    time.Duration // how much waveform is kept from before it began
}

// Uncertainty holds relative standard deviations.
type Uncertainty struct {
	WaveSpeed, Friction, Inertia, GasCharge float64
}
