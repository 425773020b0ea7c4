package solver

import "math"

// Scenario is a manoeuvre: inputs that follow laws from time zero.
type Scenario struct {
	Name     string
	Duration float64 // s
	Actions  []Action
}

// Action makes one input follow a law.
type Action struct {
	Variable string // such as "V1.position"
	Law      Law
}

// LastChange is when the last of some actions stops changing its input, as far as can be told.
func LastChange(actions ...Action) (end float64) {
	for _, action := range actions {
		switch law := action.Law.(type) {
		case Points:
			if len(law) > 0 {
				end = max(end, law[len(law)-1][0])
			}
		case Ramp:
			end = max(end, law.Start+law.Over)
		case Polynomial:
			end = max(end, law.Over)
		}
	}
	return end
}

// Law gives an input's value at t seconds into a scenario, from its value at the start.
// Booleans are 0 and 1. The result is clamped to the input's range.
type Law interface {
	At(t, start float64) float64
}

// Constant holds one value from the first step on.
type Constant float64

// At implements Law.
func (c Constant) At(_, _ float64) float64 { return float64(c) }

// Points joins [time, value] points with straight lines, or steps between them for a boolean input.
// The starting value holds before the first point, and the last point's value after it.
type Points Curve

// At implements Law.
func (p Points) At(t, start float64) float64 {
	if len(p) == 0 || t < p[0][0] {
		return start
	}
	return Curve(p).At(t)
}

// steps is Points for a boolean input.
type steps Curve

func (p steps) At(t, start float64) float64 {
	for _, point := range p {
		if t >= point[0] {
			start = point[1]
		}
	}
	return start
}

// Ramp is To + (start − To)·(1 − s)^Exponent, with s going from 0 to 1 over Over seconds from Start.
// An Exponent of 0 means 1.
type Ramp struct {
	To, Over, Start, Exponent float64
}

// At implements Law.
func (r Ramp) At(t, start float64) float64 {
	switch {
	case t >= r.Start+r.Over:
		return r.To
	case t <= r.Start:
		return start
	}
	left := 1 - (t-r.Start)/r.Over
	if r.Exponent != 0 && r.Exponent != 1 {
		left = math.Pow(left, r.Exponent)
	}
	return r.To + (start-r.To)*left
}

// Polynomial is c0 + c1·t + …, held at its last value after Over seconds. An Over of 0 never ends.
type Polynomial struct {
	Coefficients []float64
	Over         float64
}

// At implements Law.
func (p Polynomial) At(t, _ float64) float64 {
	if p.Over > 0 {
		t = min(t, p.Over)
	}
	return polynomial(t, p.Coefficients...)
}
