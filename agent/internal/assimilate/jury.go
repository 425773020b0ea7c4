package assimilate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"ariete/solver/calibrate"
)

// What a sound sensor may be out by, as standard deviations.
const (
	zeroError   = 0.2 // scales, for ever. It limits what a small head loss can teach.
	timingError = 0.1 // s, against the inputs
	frontError  = 0.2 // of a sharp front, which falls somewhere between two samples
	// No shadow is expected to come nearer than these shares of the scale and of the swing.
	scaleError, swingError = 0.08, 0.004
)

// laxity is how many times less the past's timing and swings count for. A pump's start or stop falls anywhere between
// two refreshes, and what follows it rests on an inertia and a gas charge that are not learnt.
func (l *learner) laxity() float64 {
	if l.tape.Switched() {
		return 4
	}
	return 1
}

// jury turns the misfit of a shadow into a χ², by the believed sensors and by what was known before.
type jury struct {
	witnesses     []witness
	prior, spread factors
	misfits       map[*trial][]float64
}

// witness is one sensor's part in a round. Its readings are averaged in blocks, which takes out the noise, and the
// sharp fronts that a PLC cannot time.
type witness struct {
	*sensor
	index    int
	laxity   float64   // multiplies timingError and swingError
	blocks   [][]int   // the rows of each
	readings []float64 // like blocks
	weights  []float64 // like blocks: the reciprocal of a standard deviation
	// excuses are the shapes that an error of zero and of timing have, made orthonormal. Each has one more entry than
	// there are blocks for each of the two, which holds the belief that the error is small.
	excuses [2][]float64
	excused float64 // the rms residual that a right model may leave
}

func (l *learner) convene() *jury {
	j := &jury{prior: l.prior, spread: l.spread, misfits: map[*trial][]float64{}}
	interval := l.startedAt / float64(l.rows)
	for k, s := range l.sensors {
		if !s.Correct || s.Finding.Rejected != "" || s.stillFor > 0 {
			continue
		}
		seconds := 1.0
		if s.wave > 0 {
			seconds = min(max(s.wave/8, 0.25), 1)
		}
		w := witness{sensor: s, index: k, laxity: l.laxity()}
		if w.gather(l.tape.Readings(k)[:l.rows], max(int(seconds/interval+0.5), 1)); len(w.blocks) > 0 {
			w.weigh(l.bank, l.best, interval)
			j.witnesses = append(j.witnesses, w)
		}
	}
	return j
}

func (w *witness) gather(readings []float64, size int) {
	for first := 0; first < len(readings); first += size {
		var rows []int
		for row := first; row < min(first+size, len(readings)); row++ {
			if !math.IsNaN(readings[row]) {
				rows = append(rows, row)
			}
		}
		if rows != nil {
			w.blocks = append(w.blocks, rows)
		}
	}
	w.readings = w.average(readings)
}

func (w *witness) average(values []float64) []float64 {
	means := make([]float64, len(w.blocks))
	for b, rows := range w.blocks {
		for _, row := range rows {
			means[b] += values[row] / float64(len(rows))
		}
	}
	return means
}

func (w *witness) residuals(t *trial) []float64 {
	modelled := w.average(t.player.Modelled(w.index))
	return floats.SubTo(modelled, w.readings, modelled)
}

// weigh credits the sensor with the error that the nearest shadow leaves, so that a noisy one counts for little.
// There is about one independent reading a second, and one that is far beyond the others counts for less.
func (w *witness) weigh(bank []*trial, best *trial, interval float64) {
	modelled := best.player.Modelled(w.index)
	swing := min(calibrate.RangeOf(w.readings).Width(), calibrate.RangeOf(modelled).Width())
	w.excused = w.tolerance/2 + 0.05*swing
	least := math.Inf(1)
	for _, t := range bank {
		least = min(least, rms(w.residuals(t), true))
	}
	sigma := math.Hypot(scaleError*w.scale+w.laxity*swingError*swing, least)

	residuals := w.residuals(best)
	far := w.scale + 3*floats.Norm(residuals, 1)/float64(len(residuals))
	n := len(w.blocks)
	zero, timing := make([]float64, n+2), make([]float64, n+2)
	for b, rows := range w.blocks {
		seconds := min(float64(len(rows))*interval, 1)
		first, last := max(rows[0]-1, 0), rows[len(rows)-1]
		front := frontError * kink(modelled[max(first-len(rows)/2, 0):min(last+len(rows)/2, len(modelled)-1)+1])
		w.weights = append(w.weights, math.Sqrt(seconds)/math.Hypot(sigma, front)/math.Hypot(1, residuals[b]/far))
		zero[b], timing[b] = w.weights[b], w.weights[b]*(modelled[last]-modelled[first])/(float64(max(last-first, 1))*interval)
	}
	if timing[n+1] = 1 / (w.laxity * timingError); !w.stores {
		zero[n] = 1 / (zeroError * w.scale)
	}
	floats.Scale(1/floats.Norm(zero, 2), zero)
	floats.AddScaled(timing, -floats.Dot(timing, zero), zero)
	floats.Scale(1/floats.Norm(timing, 2), timing)
	w.excuses = [2][]float64{zero, timing}
}

// kink is how far some values depart from the straight line between the first and the last.
func kink(values []float64) (most float64) {
	last := len(values) - 1
	for i := 1; i < last; i++ {
		most = max(most, math.Abs(values[i]-values[0]-(values[last]-values[0])*float64(i)/float64(last)))
	}
	return most
}

// rms is about the mean, or else about 0.
func rms(values []float64, aboutMean bool) float64 {
	n := float64(len(values))
	square := floats.Dot(values, values) / n
	if aboutMean {
		mean := floats.Sum(values) / n
		square -= mean * mean
	}
	return math.Sqrt(max(square, 0))
}

// misfit lists a shadow's errors in standard deviations, less what the sensors' own errors can account for, and last
// how far its factors are from the prior.
func (j *jury) misfit(t *trial) []float64 {
	all, known := j.misfits[t]
	if known {
		return all
	}
	for i := range j.witnesses {
		w := &j.witnesses[i]
		own := w.residuals(t)
		floats.Mul(own, w.weights)
		own = append(own, 0, 0)
		for _, excuse := range w.excuses {
			floats.AddScaled(own, -floats.Dot(own, excuse), excuse)
		}
		all = append(all, own...)
	}
	for p, spread := range j.spread {
		all = append(all, (t.factors[p]-j.prior[p])/max(spread, 1e-6))
	}
	j.misfits[t] = all
	return all
}

func (j *jury) cost(t *trial) float64 { return floats.Dot(j.misfit(t), j.misfit(t)) }

// slope is the change of the misfit with friction, from two shadows that differ only in that. It is nil unless this
// past tells the friction at least twice as well as the file does.
func (j *jury) slope(smooth, rough *trial) []float64 {
	slope := slices.Clone(j.misfit(rough))
	floats.Sub(slope, j.misfit(smooth))
	floats.Scale(1/(rough.factors[friction]-smooth.factors[friction]), slope)
	if floats.Norm(slope, 2)*j.spread[friction] < 2 {
		return nil
	}
	return slope
}

// descend finds the factors of least χ² near a shadow, and that χ², taking the misfit to be linear in friction, and
// on the way to a neighbour. The neighbour and the slope may each be nil.
func (j *jury) descend(from, toward *trial, slope []float64) (factors, float64) {
	const longestStep = 0.4
	at, misfit, bend := from.factors, slices.Clone(j.misfit(from)), 0.0
	if toward != nil {
		way := floats.SubTo(make([]float64, len(misfit)), j.misfit(toward), misfit)
		across := slices.Clone(way) // what friction cannot make up for
		if slope != nil {
			floats.AddScaled(across, -floats.Dot(way, slope)/floats.Dot(slope, slope), slope)
		}
		share := min(max(-floats.Dot(misfit, across)/floats.Dot(across, across), 0), 1)
		floats.AddScaled(misfit, share, way)
		for p := range at {
			at[p] += share * (toward.factors[p] - at[p])
		}
	}
	if slope != nil {
		step := clamp(-floats.Dot(misfit, slope)/floats.Dot(slope, slope), longestStep)
		floats.AddScaled(misfit, step, slope)
		at[friction] += step
		missed := step * step / 2 // by a straight line through an exponential
		bend = missed * missed * floats.Dot(slope, slope)
	}
	return at, floats.Dot(misfit, misfit) + bend
}

// explains says that a shadow leaves no sensor with more of a residual than a right model may.
func (j *jury) explains(t *trial) bool {
	for i := range j.witnesses {
		if w := &j.witnesses[i]; rms(w.residuals(t), w.stores) > w.excused {
			return false
		}
	}
	return len(j.witnesses) > 0
}
