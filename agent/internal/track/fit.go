package track

import "math"

// line is a least-squares line through a signal's latest values.
type line struct {
	count      int
	span       float64 // from the oldest value to the newest
	mean       point
	slope      float64
	spread     float64 // Σ(t − mean)²
	variance   float64 // of one value about the line: noise, rounding and the doubt about its time
	confidence float64 // the slope's square, in variances that noise alone would give it
}

// outlier is the square of how many standard deviations put a value off a line.
const outlier = 16

// fitLine finds the longest run of the latest values that one straight line explains, and fits it. A steady ramp
// or a rest gets a long run, which averages the noise away; a corner or a bend cuts it short, so it is seen at once.
// noise is the variance of a value, and timing that of its time.
func fitLine(values []point, noise, timing float64) line {
	newest := values[len(values)-1]
	best := line{count: 1, mean: newest, variance: noise}
	var sx, sy, sxx, sxy, syy, sx3, sx4, sxxy float64
	for i, n := len(values)-2, 2.0; i >= 0; i, n = i-1, n+1 {
		x, y := values[i].t-newest.t, values[i].v-newest.v
		sx, sy, sxx, sxy, syy = sx+x, sy+y, sxx+x*x, sxy+x*y, syy+y*y
		sx3, sx4, sxxy = sx3+x*x*x, sx4+x*x*x*x, sxxy+x*x*y
		mx, my := sx/n, sy/n
		spread := sxx - sx*mx
		if spread <= 0 {
			break
		}
		slope := (sxy - sx*my) / spread
		variance := noise + slope*slope*timing
		if n > 2 {
			off := func(x, y float64) bool {
				residual, leverage := y-my-slope*(x-mx), 1/n+(x-mx)*(x-mx)/spread
				return residual*residual > outlier*variance*(1-leverage)
			}
			squares, freedom := syy-sy*my-slope*slope*spread, n-2
			// What a term in x² would take from the squares, once the line has had its share.
			lean := (sx3 - sxx*mx) / spread
			bend := sxxy - sxx*my - lean*(sxy-sx*my)
			bent := bend*bend > outlier*variance*(sx4-sxx*sxx/n-lean*lean*spread)
			if bent || off(0, 0) || off(x, y) || squares > variance*(freedom+5*math.Sqrt(2*freedom)+4) {
				break
			}
		}
		best = line{int(n), -x, point{newest.t + mx, newest.v + my}, slope, spread, variance, slope * slope * spread / noise}
	}
	return best
}

// at is the fitted value. A slope that noise could explain is mostly left out, so a resting signal gives its mean.
func (l line) at(t float64) float64 {
	weight := l.confidence * l.confidence
	return l.mean.v + l.slope*(t-l.mean.t)*weight/(weight+100)
}

// doubt is the slope's standard error, relative to it.
func (l line) doubt() float64 { return math.Sqrt(l.variance/l.spread) / math.Abs(l.slope) }
