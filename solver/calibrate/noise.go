package calibrate

import "math"

const (
	// noiseFloor is the least error credited to a sensor, in Scales, so that no exact simulated trace gets all the weight.
	noiseFloor = 0.02
	// outlier is how many standard deviations out a reading starts to lose weight.
	outlier = 3
)

// deviation is the root mean square of residuals about centre, with spikes clipped.
func deviation(residuals []float64, centre, floor float64) float64 {
	sigma := math.Inf(1)
	for round, last := 0, 0.0; round < 30 && (round < 6 || sigma < 0.9*last); round++ {
		last = sigma
		sum := 0.0
		for _, r := range residuals {
			clipped := min(math.Abs(r-centre), outlier*sigma)
			sum += clipped * clipped
		}
		sigma = max(math.Sqrt(sum/float64(len(residuals))), floor)
	}
	return sigma
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// memory is how many successive residuals are worth one independent reading: the integral of their
// autocorrelation, up to its first zero. Held registers and the model's own errors both make it long.
func memory(residuals []float64) float64 {
	centre := mean(residuals)
	covariance := func(lag int) float64 {
		sum := 0.0
		for i := lag; i < len(residuals); i++ {
			sum += (residuals[i] - centre) * (residuals[i-lag] - centre)
		}
		return sum
	}
	variance, total := covariance(0), 1.0
	for lag := 1; lag < len(residuals)/4 && variance > 0; lag++ {
		c := covariance(lag)
		if c <= 0 {
			break
		}
		total += 2 * c / variance
	}
	return total
}

// weigh gives each residual the weight that makes the sum of squares a χ² of independent readings.
func (p *problem) weigh(residuals []float64) []float64 {
	weights := make([]float64, len(residuals))
	for _, t := range p.traces {
		own := t.part(residuals)
		sigma := deviation(own, 0, noiseFloor*p.scales[t.sensor])
		weight := 1 / (sigma * sigma * memory(own))
		for i, r := range own {
			far := max(math.Abs(r)/(outlier*sigma), 1)
			weights[t.first+i] = weight / (far * far)
		}
	}
	return weights
}

// misfit compares guesses that may be far out. It is the mean logarithm of each trace's error over its first
// seconds, so sensors of every kind count alike. It ignores a trace's mean error, which is for friction to mend.
func (p *problem) misfit(modelled []float64, seconds func(trace) float64) float64 {
	if modelled == nil {
		return math.Inf(1)
	}
	total := 0.0
	var residuals []float64
	for _, t := range p.traces {
		residuals = residuals[:0]
		for i, until := t.first, seconds(t); i < t.first+len(t.rows) && (i == t.first || p.times[i] <= until); i++ {
			residuals = append(residuals, p.measured[i]-modelled[i])
		}
		total += math.Log(deviation(residuals, mean(residuals), noiseFloor*p.scales[t.sensor]))
	}
	return total / float64(len(p.traces))
}

func throughout(trace) float64 { return math.Inf(1) }
