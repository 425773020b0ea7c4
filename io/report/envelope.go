package report

import (
	"encoding/csv"
	"io"
	"math"

	"ariete/solver"
)

// envelope joins the solver's envelopes of a run whose model may start again. The solver dates its peaks by
// the state's clock, so each stretch in which that keeps pace with the run's clock has an envelope of its own.
type envelope struct {
	places      []solver.PlaceEnvelope // of the finished stretches; nil before the first
	firstVapour *moment

	stretch *solver.Envelope
	offset  float64 // the run's clock less the state's
}

// moment is a time at one of the model's places.
type moment struct {
	time  float64
	place int
}

func (e *envelope) observe(time float64, state *solver.State) {
	const slip = 1e-4 // s
	if offset := time - state.Time(); e.stretch == nil || math.Abs(offset-e.offset) > slip {
		e.fold()
		e.stretch, e.offset = solver.NewEnvelope(state), offset
		return
	}
	e.stretch.Observe(state)
}

// fold ends the present stretch.
func (e *envelope) fold() {
	if e.stretch == nil {
		return
	}
	if e.firstVapour == nil && e.stretch.FirstVapourPlace >= 0 {
		e.firstVapour = &moment{e.stretch.FirstVapour + e.offset, e.stretch.FirstVapourPlace}
	}
	for i, p := range e.stretch.Places {
		for _, peak := range []*solver.Peak{&p.MinHead, &p.MaxHead, &p.MinVelocity, &p.MaxVelocity} {
			peak.Time += e.offset
		}
		if i == len(e.places) {
			e.places = append(e.places, p)
			continue
		}
		all := &e.places[i]
		widen(&all.MinHead, &all.MaxHead, p.MinHead, p.MaxHead)
		widen(&all.MinVelocity, &all.MaxVelocity, p.MinVelocity, p.MaxVelocity)
		all.MaxCavity = max(all.MaxCavity, p.MaxCavity)
	}
	e.stretch = nil
}

func widen(low, high *solver.Peak, newLow, newHigh solver.Peak) {
	if newLow.Value < low.Value {
		*low = newLow
	}
	if newHigh.Value > high.Value {
		*high = newHigh
	}
}

func lowestPressure(p solver.PlaceEnvelope) float64  { return p.MinHead.Value - p.Elevation }
func highestPressure(p solver.PlaceEnvelope) float64 { return p.MaxHead.Value - p.Elevation }

func (e *envelope) writeCSV(w io.Writer, network *solver.Network) error {
	out := csv.NewWriter(w)
	// A failure to write is kept by the writer, and returned by Error.
	_ = out.Write([]string{
		"pipe", "chainage", "elevation", "initial_head",
		"min_head", "min_head_time", "max_head", "max_head_time",
		"min_pressure", "min_pressure_time", "max_pressure", "max_pressure_time",
		"min_velocity", "min_velocity_time", "max_velocity", "max_velocity_time", "max_cavity_volume",
	})
	for _, p := range e.places {
		row := []string{network.Pipes[p.Pipe].Name}
		for _, value := range []float64{
			p.Chainage, p.Elevation, p.InitialHead,
			p.MinHead.Value, p.MinHead.Time, p.MaxHead.Value, p.MaxHead.Time,
			lowestPressure(p), p.MinHead.Time, highestPressure(p), p.MaxHead.Time,
			p.MinVelocity.Value, p.MinVelocity.Time, p.MaxVelocity.Value, p.MaxVelocity.Time, p.MaxCavity,
		} {
			row = append(row, number(value))
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}
