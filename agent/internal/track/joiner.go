package track

import (
	"math"
	"slices"
)

const valuesKept = 96

// joiner turns the staircase that polling gives into the path that the plant took.
//
// Each change is a new value of the register, and each refresh that passes without one repeats the last. A line
// through those values smooths the path and gives the rate.
type joiner struct {
	shape
	cadence
	path
	motion

	resolution float64
	raw        float64 // the latest sample
	changedAt  float64 // when the register last changed; −Inf before it has
	stride     float64 // the size of that change
	repeats    int     // values since then
	values     []point
	fit        line
	noise      float64 // variance
	noiseCount float64
	// sketch is where the first change of all was guessed to begin. The model waits there for the second, which shows
	// how often the PLC refreshes.
	sketch *point
}

// restart forgets the past, but not what was learnt of the noise and the refresh.
func (j *joiner) restart(t, v float64) {
	j.reset(t, v)
	j.rest(t, v)
}

func (j *joiner) rest(t, v float64) {
	j.raw, j.changedAt, j.stride, j.repeats = v, math.Inf(-1), 0, 0
	j.values, j.sketch = append(j.values[:0], point{t, v}), nil
	j.fit, j.motion = line{count: 1, mean: point{t, v}}, motion{}
}

// jump takes in a value that the plant reached in one step.
func (j *joiner) jump(seen, v float64) {
	j.step(j.edge(seen), v)
	j.rest(seen, v)
}

// join takes in a sample. previous is the time of the one before.
func (j *joiner) join(previous, seen, v float64) {
	switch {
	case v == j.raw:
		j.repeat(seen)
	case j.binary:
		j.jump(seen, v)
	default:
		j.change(previous, seen, v)
	}
}

// repeat takes in a sample that shows no change. It vouches for the path up to one refresh ago.
func (j *joiner) repeat(seen float64) {
	refresh := j.refresh()
	if j.sketch != nil && seen < j.changedAt+patientRefresh+j.poll {
		return
	}
	j.sketch = nil
	if j.stalled(seen) {
		j.values, j.repeats, j.motion = append(j.values[:0], point{j.changedAt, j.raw}), 0, motion{}
	}
	if last := j.values[len(j.values)-1].t; seen >= last+refresh+j.slack() {
		j.repeats++
		j.add(max(last+refresh, seen-refresh-j.slack()), j.raw, 0)
	}
	due := j.repeats == 0 && j.rate != 0 // the next change of a movement may only be late
	if t := seen - refresh; t > j.end().t && !due {
		j.extend(t, j.smoothed(t, 0), refresh)
	}
}

func (j *joiner) change(previous, seen, v float64) {
	t, _ := j.dated(seen)
	stride, unbroken := v-j.raw, seen-previous < 2.5*j.poll
	if unbroken && !math.IsInf(j.changedAt, -1) {
		j.changed(t-j.changedAt, min(math.Abs(stride), math.Abs(j.stride)) > 1.5*j.resolution)
	}
	t, timing := j.dated(seen)
	refresh := j.refresh()
	if !unbroken && j.rate != 0 { // polls were missed, so the value may be a whole refresh old
		t, timing = seen-refresh/2, refresh*refresh/12
	}

	j.redraw(refresh)

	// The old value was last true one refresh before the new, unless that was the change before.
	paused := t-j.changedAt > refresh+j.slack()
	for j.repeats > 0 && (!paused || j.values[len(j.values)-1].t > t-0.75*refresh) {
		j.values, j.repeats = j.values[:len(j.values)-1], j.repeats-1
		if len(j.values) == 0 {
			j.values, j.repeats = append(j.values, point{t - refresh, j.raw}), 0
		}
	}
	if before := t - refresh; paused && unbroken {
		if before > j.end().t {
			j.extend(before, j.smoothed(before, 0), refresh)
		}
		if last := &j.values[len(j.values)-1]; before > last.t+refresh/2 {
			j.add(before, j.raw, 0)
		} else if j.repeats > 0 {
			last.t = before
		}
	}

	if j.learnt() == 0 && paused && j.vital {
		j.sketch = new(j.end())
	}
	was := j.motion
	j.raw, j.changedAt, j.stride, j.repeats = v, t, stride, 0
	j.add(t, v, timing)
	value := j.smoothed(t, timing)
	if end := j.end(); was.firm && (v <= j.lowest || v >= j.highest) {
		// A steady movement keeps its rate to the end of its travel, which it reaches between two refreshes.
		if arrival := min(end.t+(value-end.v)/was.rate, seen); arrival > max(end.t, j.readAt) {
			if j.extend(arrival, value, 0); arrival >= t {
				return
			}
		}
	}
	j.extend(t, value, refresh)
}

// redraw lets the first change of all take one refresh, now that its length is known.
func (j *joiner) redraw(refresh float64) {
	sketch, end := j.sketch, j.end()
	if j.sketch = nil; sketch == nil || end.t-refresh <= max(sketch.t, j.readAt) {
		return
	}
	j.points = append(j.points[:len(j.points)-1], point{end.t - refresh, sketch.v}, end)
}

// add takes in one value of the register.
func (j *joiner) add(t, v, timing float64) {
	if len(j.values) == valuesKept {
		j.values = slices.Delete(j.values, 0, 1)
	}
	j.values = append(j.values, point{max(t, j.values[len(j.values)-1].t+1e-3), v})
	if j.scale == 0 {
		return
	}
	if timing == 0 {
		_, timing = j.dated(t)
	}
	j.learnNoise(timing)
	j.fit = fitLine(j.values, j.variance(), timing)
	j.judge(timing)
}

// variance is that of one value: its noise, or its rounding where that is more.
func (j *joiner) variance() float64 {
	least := 1e-4 * j.scale
	return max(j.noise, j.resolution*j.resolution/12, least*least)
}

// learnNoise measures how far the last value but one lies off the line between its neighbours.
func (j *joiner) learnNoise(timing float64) {
	if len(j.values) < 3 {
		return
	}
	last := j.values[len(j.values)-3:]
	a, b, c := last[0], last[1], last[2]
	jitter := j.rate * j.rate * timing
	switch steady := (b.v-a.v)*(c.v-b.v) >= 0; {
	case b.v <= j.lowest || b.v >= j.highest:
		return // an end stop, or a stopped pump, reads exactly
	case j.rate != 0 && steady && (!j.firm || jitter > 4*j.variance()):
		return // bends and uncertain times would hide the noise
	}
	off := b.v - a.v - (c.v-a.v)*(b.t-a.t)/(c.t-a.t)
	j.noiseCount = min(j.noiseCount+1, 100)
	j.noise = max(j.noise+(min(off*off/1.5-jitter, outlier*j.variance())-j.noise)/(j.noiseCount+4), 0)
}

// smoothed is the fitted value, kept as near to the latest sample as noise and the doubt about its time allow.
func (j *joiner) smoothed(t, timing float64) float64 {
	if j.scale == 0 {
		return j.raw
	}
	if j.raw <= j.lowest || j.raw >= j.highest {
		return min(max(j.raw, j.lowest), j.highest) // shut is shut
	}
	if j.rate == 0 && j.fit.count > 4 && j.fit.mean.v < j.lowest+2*math.Sqrt(j.noise) {
		return j.lowest // noise cannot read below shut, so its mean is above
	}
	room := 4*math.Sqrt(j.noise) + j.resolution/2 + 2*math.Abs(j.rate)*math.Sqrt(timing)
	return min(max(j.fit.at(t), j.raw-room, j.lowest), j.raw+room, j.highest)
}
