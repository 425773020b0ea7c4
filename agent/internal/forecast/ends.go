package forecast

import (
	"slices"

	"ariete/solver"
)

// End is a tank or vessel that has run empty or full, and when it first did.
type End struct {
	solver.Storage
	Empty bool
	Time  float64
}

// State says what has become of it, after its name.
func (e End) State() string {
	switch {
	case e.Empty:
		return "is empty"
	case e.Kind == solver.KindAirVessel:
		return "is full of water"
	}
	return "spills"
}

// noteEnds notes which of some storages are at an end, and gives the others.
func (o *Outcome) noteEnds(t float64, state *solver.State, storages []solver.Storage) []solver.Storage {
	const touch = 1e-3 // m
	return slices.DeleteFunc(storages, func(s solver.Storage) bool {
		level := state.Value(s.Level)
		empty, full := level <= s.Bottom+touch, level >= s.Top-touch && s.Kind != solver.KindFeedTank // that is meant to be full
		if empty || full {
			o.Ends = append(o.Ends, End{s, empty, t})
		}
		return empty || full
	})
}

// EmptyBy names the last surge tank or tower to have run empty by a time, if any.
func (o *Outcome) EmptyBy(t float64) (name string) {
	for _, e := range o.Ends {
		if e.Empty && e.Kind == solver.KindSurgeTank && e.Time <= t {
			name = e.Name
		}
	}
	return name
}
