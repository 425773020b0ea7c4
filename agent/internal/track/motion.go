package track

import "math"

const (
	// A movement is firm, and may raise a distant warning, once its rate is known to firmDoubt over firmSpan
	// seconds, or once it has kept its pace for firmAfter.
	firmDoubt = 0.045
	firmSpan  = 0.7
	firmAfter = 4.0
	// plainTravel is the share of a full movement that no noise explains.
	plainTravel = 0.05
	// newPace is the change of rate, as a share, after which a movement must prove itself again.
	newPace = 0.3
)

// motion is what a signal is doing.
type motion struct {
	rate   float64 // per second; 0 at rest
	origin point   // where the movement began
	firm   bool
	plain  bool    // it has gone too far, in too many steps, to be a stray reading
	paced  float64 // since when it has kept its pace
}

// judge decides whether the signal moves, and how fast. timing is the variance of a value's time.
func (j *joiner) judge(timing float64) {
	fit := j.fit
	goesOn := fit.slope*j.rate > 0
	if arrived := fit.slope < 0 && j.raw <= j.lowest || fit.slope > 0 && j.raw >= j.highest; arrived {
		j.motion = motion{}
		return
	}
	if !j.significant(goesOn) {
		if !j.firm || j.hasStopped(timing) {
			j.motion = motion{}
		}
		return
	}

	newest, oldest := j.values[len(j.values)-1], j.values[len(j.values)-fit.count]
	changed := goesOn && j.firm && math.Abs(fit.slope/j.rate-1) > max(newPace, 4*fit.doubt()*math.Abs(fit.slope/j.rate))
	switch {
	case !goesOn || changed && math.Abs(oldest.v-j.origin.v) < material*j.scale: // what went before was only a drift
		j.motion = motion{origin: oldest, paced: oldest.t}
	case changed:
		j.firm, j.paced = false, oldest.t
	}
	enough := fit.count >= 3
	if oldest.t <= j.origin.t || !j.hasLeft(oldest, fit.slope) {
		fit = j.afterRest(fit, timing)
	}
	enough = enough || j.origin.t < oldest.t && j.paced == j.origin.t

	sure := enough && fit.span >= firmSpan && fit.doubt() < firmDoubt
	if !j.firm || sure || math.Abs(j.rate/fit.slope-1) > 5*fit.doubt() || fit.span >= firmAfter/2 {
		j.rate = fit.slope // a rate that is well known is not given up for a rough one that agrees with it
	}
	j.firm = j.firm || sure || goesOn && newest.t-j.paced >= firmAfter
	j.plain = j.plain || goesOn && j.repeats == 0 && math.Abs(newest.v-j.origin.v) > max(plainTravel*j.scale, j.least())
}

// significant says that the fit shows a movement. It takes half as much to go on moving as to start.
func (j *joiner) significant(goesOn bool) bool {
	need := 1.0
	if goesOn {
		need = 0.5
	}
	travel := math.Abs(j.fit.slope) * j.fit.span
	return j.fit.confidence >= need*30 && travel >= need*max(5*math.Sqrt(j.variance()), 1.5*j.resolution, 0.002*j.scale)
}

// hasStopped says that a firm movement has. A few values after a stray one may be too few to show a slow movement.
func (j *joiner) hasStopped(timing float64) bool {
	expected := math.Abs(j.rate) * j.fit.span
	return expected > 8*math.Sqrt(j.variance()) && expected > 4*math.Abs(j.rate)*math.Sqrt(timing) &&
		math.Abs(j.rate-j.fit.slope) > math.Abs(j.rate)/2
}

// least is the smallest movement that cannot be noise and may matter.
func (j *joiner) least() float64 { return max(material*j.scale, 6*math.Sqrt(j.noise)) }

// hasLeft says that a value lies beyond the noise of the rest before the movement.
func (j *joiner) hasLeft(value point, slope float64) bool {
	return (value.v-j.origin.v)*math.Copysign(1, slope) > max(3.5*math.Sqrt(j.variance()), j.resolution/2)
}

// stalled says that the register has missed a count or two, which a long line through coarse values is slow to show.
func (j *joiner) stalled(t float64) bool {
	return j.firm && (t-j.changedAt-2*j.refresh())*math.Abs(j.rate) > 1.5*j.resolution+4*math.Sqrt(j.variance())
}

// afterRest fits again without the values from before the movement, which would make it seem slower than it is,
// and dates the movement from where that line leaves them.
func (j *joiner) afterRest(fit line, timing float64) line {
	values := j.values[len(j.values)-fit.count:]
	moved := len(values) - 1
	for moved > 1 && j.hasLeft(values[moved-1], fit.slope) {
		moved--
	}
	if len(values)-moved >= 2 {
		if later := fitLine(values[moved:], j.variance(), timing); later.slope/fit.slope > 0.5 {
			fit = later
		}
	}
	if !j.firm {
		latest := values[len(values)-1].t - j.refresh()
		j.origin.t = min(max(j.origin.t, fit.mean.t+(j.origin.v-fit.mean.v)/fit.slope), latest)
		j.paced = j.origin.t
	}
	return fit
}
