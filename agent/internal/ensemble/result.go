package ensemble

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// Result is what the members found.
type Result struct {
	Members           int
	VapourProbability float64
	// Lowest and Highest are the 5th, 50th and 95th percentiles of the extreme pressures.
	Lowest, Highest [3]float64
	// Low and High are the 5th percentile of the lowest head and the 95th of the highest, indexed like Model.Places.
	Low, High []float64
	// PipeProbability is the probability of vapour pressure in each pipe.
	PipeProbability []float64
}

// Result gathers the members once every job has returned. It fails if more than a tenth were cancelled or had no
// solution: those may be the worst ones, and the rest would then understate the risk.
func (r *Run) Result() (Result, error) {
	var done []outcome
	var cause error
	for _, o := range r.outcomes {
		if o.low != nil {
			done = append(done, o)
		}
		cause = cmp.Or(cause, o.err)
	}
	if lost := len(r.outcomes) - len(done); len(done) == 0 || 10*lost > len(r.outcomes) {
		return Result{}, fmt.Errorf("%d of %d ensemble members did not finish: %w",
			lost, len(r.outcomes), cmp.Or(cause, errors.New("they were not run")))
	}
	result := summarise(r.start.Model(), done)
	column := make([]float64, len(done))
	for place := range done[0].low {
		for i, o := range done {
			column[i] = o.low[place]
		}
		result.Low = append(result.Low, percentiles(column)[0])
		for i, o := range done {
			column[i] = o.high[place]
		}
		result.High = append(result.High, percentiles(column)[2])
	}
	return result, nil
}

// summarise finds the probabilities, and the bands of the extremes over the whole network.
func summarise(model *solver.Model, done []outcome) Result {
	places, pipes := model.Places(), model.Grid()
	vapour := model.Network().Site.VapourPressure() + solver.VapourTolerance
	result := Result{Members: len(done), PipeProbability: make([]float64, len(pipes))}
	lowest, highest := make([]float64, len(done)), make([]float64, len(done))
	for i, o := range done {
		lowest[i], highest[i] = math.Inf(1), math.Inf(-1)
		for p, pipe := range pipes {
			low := math.Inf(1)
			for place := pipe.First; place < pipe.First+pipe.Count; place++ {
				low = min(low, o.low[place]-places[place].Elevation)
				highest[i] = max(highest[i], o.high[place]-places[place].Elevation)
			}
			if low < vapour {
				result.PipeProbability[p]++
			}
			lowest[i] = min(lowest[i], low)
		}
		if lowest[i] < vapour {
			result.VapourProbability++
		}
	}
	result.VapourProbability /= float64(len(done))
	for p := range pipes {
		result.PipeProbability[p] /= float64(len(done))
	}
	if len(places) > 0 {
		result.Lowest, result.Highest = percentiles(lowest), percentiles(highest)
	}
	return result
}

// percentiles sorts values and gives their 5th, 50th and 95th. The rank p·(n + ⅓) + ⅓ lies between what is right
// for evenly spread members, as where one value decides the outcome, and for members drawn at random.
func percentiles(values []float64) (band [3]float64) {
	slices.Sort(values)
	n := float64(len(values))
	for i, p := range [3]float64{0.05, 0.5, 0.95} {
		whole, part := math.Modf(min(max(p*(n+1.0/3)+1.0/3, 1), n) - 1)
		below := int(whole)
		band[i] = values[below] + part*(values[min(below+1, len(values)-1)]-values[below])
	}
	return band
}
