package sizing

import (
	"context"
	"math"
	"slices"

	"ariete/solver"
)

// swing is what a tank or vessel went through.
type swing struct {
	steadyLevel, lowest, highest float64
	steadyGas, mostGas           float64
	spilt, peakSpill             float64 // m³ and m³/s
	moving                       bool    // it was still setting new extremes when the run had to end
	othersEmptied                []string
}

// dry is the depth, in metres, at which a tank or vessel counts as empty.
const dry = 1e-3

// try runs a network through the scenarios, and follows the tank or vessel that is named, if one is.
func (s Study) try(ctx context.Context, network solver.Network, store string) Trial {
	model, err := solver.Compile(network)
	if err != nil {
		return Trial{Fault: err.Error()}
	}
	return s.run(ctx, model, store)
}

func (s Study) run(ctx context.Context, model *solver.Model, store string) Trial {
	if s.Progress != nil {
		defer s.Progress()
	}
	trial := Trial{store: swing{lowest: math.Inf(1), highest: math.Inf(-1)}}
	var refill Trial
	for _, scenario := range s.Scenarios {
		state := model.NewState()
		gauge := newGauge(state, store, &trial.store)
		// The extremes start afresh when water first returns, since only those that follow depend on the inflow loss.
		gauge.onRefill = func() {
			trial.observe(state, s.VapourMargin, scenario.Name)
			state.ResetExtremes()
		}
		if err := play(ctx, gauge, scenario); err != nil {
			return Trial{Fault: "the simulation fails " + err.Error()}
		}
		trial.observe(state, s.VapourMargin, scenario.Name)
		if gauge.onRefill == nil {
			refill.observe(state, s.VapourMargin, scenario.Name)
		}
	}
	if refill.Low != nil {
		trial.refill = &refill
	}
	return trial
}

// play runs a scenario for its duration, or longer: a larger vessel swings more slowly, and a duration that was
// chosen for a small one would hide its extremes.
func play(ctx context.Context, gauge *gauge, scenario solver.Scenario) error {
	const mostSwings = 5
	state, record := gauge.state, gauge.record
	_, period := state.Model().Periods()
	least := max(scenario.Duration, state.Model().Settles(scenario.Actions))
	scenario.Duration = least + mostSwings*period
	playback, err := state.Play(scenario)
	if err != nil {
		return err
	}
	for step := 0; !playback.Done(); step++ {
		if now := playback.Elapsed(); now >= least && now-gauge.lastRecord > period/8 {
			break
		}
		if step%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := playback.Step(); err != nil {
			return err
		}
		gauge.read(playback.Elapsed())
	}
	record.spilt = max(record.spilt, gauge.spilt)
	record.moving = record.moving || playback.Elapsed()-gauge.lastRecord < period/8
	return nil
}

// span is when a law starts and stops moving its input.
func span(law solver.Law) (start, end float64) {
	switch law := law.(type) {
	case solver.Ramp:
		return law.Start, law.Start + law.Over
	case solver.Polynomial:
		return 0, law.Over
	case solver.Points:
		if len(law) == 0 {
			return 0, 0
		}
		first := 0
		for first+1 < len(law) && law[first+1][1] == law[0][1] {
			first++
		}
		return law[first][0], law[len(law)-1][0]
	}
	return 0, 0
}

// gauge follows one tank or vessel through one run.
type gauge struct {
	state             *solver.State
	record            *swing
	level, gas, spill int // variables, or −1
	low, high         float64
	lastRecord        float64 // when the level last passed low or high
	spilt             float64
	others            []solver.Storage // those that hold water, until they empty
	onRefill          func()           // called when the level first rises, and then cleared
}

func newGauge(state *solver.State, store string, record *swing) *gauge {
	lookup := func(quantity string) int {
		if id, ok := state.Model().Lookup(store + "." + quantity); ok {
			return id
		}
		return -1
	}
	g := &gauge{state: state, record: record, level: lookup("level"), gas: lookup("gas_volume"), spill: lookup("spill"), lastRecord: math.Inf(-1)}
	if g.level >= 0 {
		record.steadyLevel = state.Value(g.level)
		g.low, g.high = record.steadyLevel, record.steadyLevel
	}
	if g.gas >= 0 {
		record.steadyGas = state.Value(g.gas)
	}
	for _, other := range state.Model().Storages() {
		if other.Name != store && state.Value(other.Level) >= other.Bottom+dry {
			g.others = append(g.others, other)
		}
	}
	g.read(0)
	return g
}

func (g *gauge) read(now float64) {
	g.others = slices.DeleteFunc(g.others, func(other solver.Storage) bool {
		empty := g.state.Value(other.Level) < other.Bottom+dry
		if empty && !slices.Contains(g.record.othersEmptied, other.Name) {
			g.record.othersEmptied = append(g.record.othersEmptied, other.Name)
		}
		return empty
	})
	if g.level < 0 {
		return
	}
	level, r := g.state.Value(g.level), g.record
	r.lowest, r.highest = min(r.lowest, level), max(r.highest, level)
	noticeable := 1e-6 + 0.002*(g.high-g.low)
	if g.onRefill != nil && level > g.low+noticeable {
		g.onRefill()
		g.onRefill = nil
	}
	if level < g.low-noticeable || level > g.high+noticeable {
		g.low, g.high, g.lastRecord = min(g.low, level), max(g.high, level), now
	}
	if g.gas >= 0 {
		r.mostGas = max(r.mostGas, g.state.Value(g.gas))
	}
	if g.spill >= 0 {
		spill := g.state.Value(g.spill)
		g.spilt += spill * g.state.Model().TimeStep()
		r.peakSpill = max(r.peakSpill, spill)
	}
}
