// Package calibrate fits the pipes' wave speed and friction to what sensors measured.
//
// A Recorder watches the file's model follow a log, and keeps the best stretches as Tapes. Fit plays them to models
// with other values: it scans the wave speed, descends by Gauss–Newton, tries the pipes singly, joins those that
// the log cannot tell apart, and gives a value only where its interval is narrow enough to be of use.
package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// ErrNoReadings is the error of a fit to a log in which no sensor has usable readings.
var ErrNoReadings = errors.New("no sensor has usable readings while the inputs are known")

// Options holds the relative standard deviations of what is not fitted, but is allowed for in the intervals.
type Options struct {
	Inertia, GasCharge float64
	// Progress, if set, is called after each simulation, from one goroutine at a time.
	Progress func()
}

// Fit ends the recording, and fits the model to it.
func (r *Recorder) Fit(ctx context.Context, options Options) (Result, error) {
	r.Interrupt()
	p, leftOut := r.pose(false)
	if len(p.traces) == 0 { // The column parted at once, or the station always runs that near to vapour pressure.
		for _, e := range r.kept {
			e.parted = 0
		}
		p, leftOut = r.pose(false)
	}
	p.progress = options.Progress
	if len(p.traces) == 0 {
		if reason := cmp.Or(leftOut...); reason != "" {
			return Result{}, fmt.Errorf("%w: %s %s", ErrNoReadings, p.name(slices.Index(leftOut, reason)), reason)
		}
		return Result{}, ErrNoReadings
	}
	before, err := p.follow(ctx, r.model, 1)
	if err != nil {
		return Result{}, fmt.Errorf("the station's model cannot follow the log: %w", err)
	}
	best, rivals := p.search(ctx, p.nuisances(options))
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if best == nil {
		return Result{}, errors.New("no wave speed and friction that were tried let the model follow the log")
	}
	return p.report(ctx, best, rivals, before, leftOut)
}

func (p *problem) name(sensor int) string { return p.model.Variables()[p.sensors[sensor]].Name() }

// pose lays out the readings from before the column parted, or those from after. It says for each sensor why it is
// left out, if it is.
func (r *Recorder) pose(parted bool) (p *problem, leftOut []string) {
	const fewestReadings, usualFriction = 10, 0.015
	p = &problem{Recorder: r}
	for i, pipe := range r.model.Network().Pipes {
		p.given[waveSpeed] = append(p.given[waveSpeed], pipe.WaveSpeed)
		p.given[friction] = append(p.given[friction], cmp.Or(r.model.Grid()[i].FrictionFactor, usualFriction))
	}
	p.timeStep = p.fineStep()
	leftOut = make([]string, len(r.sensors))
	for k := range r.sensors {
		if slices.ContainsFunc(r.kept, func(e *episode) bool {
			swing := e.modelled[k].Width()
			return swing > 3*r.scales[k] && RangeOf(e.readings[k]).Width() < swing/10
		}) {
			leftOut[k] = "hardly moves while the model swings: it may be stuck"
			continue
		}
		leftOut[k] = "has too few readings"
		for i, e := range r.kept {
			t := trace{episode: i, sensor: k, first: len(p.measured)}
			for row, value := range e.readings[k] {
				if !math.IsNaN(value) && parted == (e.parted > 0 && e.times[row] > e.parted) {
					t.rows = append(t.rows, row)
				}
			}
			if len(t.rows) < fewestReadings {
				continue
			}
			for _, row := range t.rows {
				p.measured, p.times = append(p.measured, e.readings[k][row]), append(p.times, e.times[row])
			}
			p.traces, leftOut[k] = append(p.traces, t), ""
		}
	}
	return p, leftOut
}

func (p *problem) elastic() bool {
	return slices.ContainsFunc(p.model.Grid(), func(g solver.PipeGrid) bool { return g.Reaches > 0 })
}

// fineStep is the model's time step, or a shorter one where that is coarse and the log is short enough to afford it.
// A pipe's wave speed can only move by whole reaches.
func (p *problem) fineStep() float64 {
	const reachesPerPipe, mostReaches = 120, 400
	step := p.model.TimeStep()
	if !p.elastic() {
		return step
	}
	travel, seconds := 0.0, 0.0
	for pipe := range p.given[waveSpeed] {
		travel += p.travel(pipe)
	}
	for _, e := range p.kept {
		seconds += e.duration
	}
	fine := travel / min(float64(reachesPerPipe*len(p.given[waveSpeed])), mostReaches)
	for fine < step && seconds/fine*(travel/fine+deviceNodes) > recordingBudget {
		fine *= 1.2
	}
	return min(fine, step)
}

// swings says whether the inputs made a transient that a sensor saw. Without one, any wave speed fits.
func (p *problem) swings() bool {
	const enough = 1.0 // m: a wave of this height shows, however high the pressure that it rides on
	return slices.ContainsFunc(p.traces, func(t trace) bool {
		return min(p.kept[t.episode].modelled[t.sensor].Width(), RangeOf(t.part(p.measured)).Width()) > min(p.scales[t.sensor], enough)
	})
}

// nuisances lists the unknowns that are not asked for.
func (p *problem) nuisances(options Options) []unknown {
	var unknowns []unknown
	for k := range p.sensors {
		unknowns = append(unknowns,
			unknown{kind: offset, sensor: k, spread: offsetSpread * p.scales[k]},
			unknown{kind: delay, sensor: k, spread: delaySpread})
	}
	if slices.ContainsFunc(p.kept, (*episode).Switched) && options.Inertia > 0 {
		unknowns = append(unknowns, unknown{kind: inertia, spread: options.Inertia})
	}
	for vessel := range p.model.Network().AirVessels {
		if p.gauge(vessel) < 0 && options.GasCharge > 0 {
			return append(unknowns, unknown{kind: gas, spread: options.GasCharge})
		}
	}
	return unknowns
}

// allowForZeros tries the best fits again with next to no belief in the sensors' zeros. Held to its word, a sensor that
// is out would pass its error on to the friction. A zero stays free only if the log clearly shows it to be out.
func (p *problem) allowForZeros(ctx context.Context, fits []*fit) []*fit {
	const mostStarts, clearly = 3, 1.5
	unknowns := slices.Clone(fits[0].unknowns)
	for i, u := range unknowns {
		if u.kind == offset {
			unknowns[i].spread = freeOffset * p.scales[u.sensor]
		}
	}
	var starts []setting
	for _, f := range fits[:min(len(fits), mostStarts)] {
		starts = append(starts, f.setting)
	}
	loose := p.explore(ctx, unknowns, starts)
	if len(loose) == 0 {
		return fits
	}
	widths, out := p.halfWidths(loose[0], nil), false
	unknowns = slices.Clone(unknowns)
	for i, u := range fits[0].unknowns {
		if u.kind == offset && math.Abs(loose[0].values[i]) > max(clearly*widths[i], slightOffset*p.scales[u.sensor]) {
			out = true
		} else {
			unknowns[i] = u
		}
	}
	if !out {
		return fits
	}
	if found := p.explore(ctx, unknowns, append(starts, loose[0].setting)); len(found) > 0 {
		return found
	}
	return fits
}

// search finds the best fit, with the pipes grouped as the log allows, and the other places where it came to rest.
func (p *problem) search(ctx context.Context, nuisances []unknown) (best *fit, rivals []*fit) {
	// While pipes are tried singly, each is held loosely to the common factor, so that the vague ones do not wander.
	const tether = 0.4
	all := p.everyPipe()
	file := setting{pipes: [properties][]float64{make([]float64, len(all)), make([]float64, len(all))}}
	unknowns := append(slices.Clone(nuisances), unknown{kind: friction, pipes: all, spread: openMind})
	fitted := []int{friction}
	fits := p.explore(ctx, unknowns, []setting{file})
	if len(fits) > 0 && p.elastic() && p.swings() {
		fitted = append(fitted, waveSpeed)
		unknowns = append(unknowns, unknown{kind: waveSpeed, pipes: all, spread: openMind})
		// With a wrong wave speed, friction has been raised to damp the swings that are out of step.
		from := file.clone()
		from.pipes[friction] = fits[0].pipes[friction]
		fits = p.explore(ctx, unknowns, append(p.scan(ctx, from), file))
	}
	if len(fits) == 0 {
		return nil, nil
	}
	if !p.cutShort() {
		fits = p.allowForZeros(ctx, fits)
	}
	common, widths := fits[0], p.halfWidths(fits[0], fits[1:])
	unknowns = slices.Clone(common.unknowns[:len(nuisances)])
	for i, property := range fitted {
		units := p.units(property)
		if widths[len(nuisances)+i] > 2*widest[property] {
			units = [][]int{all} // What the log cannot tell of all the pipes together, it cannot of any one.
		}
		for _, pipes := range units {
			unknowns = append(unknowns, unknown{kind: property, pipes: pipes, centre: common.pipes[property][0], spread: tether})
		}
	}
	if len(unknowns) == len(common.unknowns) {
		return common, fits[1:]
	}
	split := p.explore(ctx, unknowns, append(p.scatter(ctx, unknowns, common.setting), common.setting))
	if len(split) == 0 {
		return common, fits[1:]
	}
	rivals = slices.Concat(fits, split[1:])
	for i, u := range unknowns {
		if u.kind < properties {
			unknowns[i].spread = openMind
		}
	}
	merged := p.explore(ctx, p.merge(split[0], rivals), []setting{split[0].setting, common.setting})
	if len(merged) == 0 {
		return common, fits[1:]
	}
	return merged[0], append(rivals, merged[1:]...)
}
