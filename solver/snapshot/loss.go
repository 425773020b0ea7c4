package snapshot

import (
	"math"

	"ariete/solver"
)

// Loss gives the head lost at a flow, and its slope, which is not negative. A pump's loss is negative.
type Loss func(flow float64) (head, slope float64)

// creep is the flow, in m³/s, below which a law is a straight line through zero, so that its slope is finite and not nil.
const creep = 1e-7

// Power is resistance·flow^exponent, in either direction.
func Power(resistance, exponent float64) Loss {
	return func(flow float64) (float64, float64) {
		size := max(math.Abs(flow), creep)
		secant := resistance * math.Pow(size, exponent-1)
		if size == creep {
			return secant * flow, secant
		}
		return secant * flow, exponent * secant
	}
}

// Plus puts two losses in series.
func (l Loss) Plus(other Loss) Loss {
	return func(flow float64) (float64, float64) {
		head, slope := l(flow)
		moreHead, moreSlope := other(flow)
		return head + moreHead, slope + moreSlope
	}
}

// Lift adds a constant rise in head to a loss.
func (l Loss) Lift(rise float64) Loss {
	return func(flow float64) (float64, float64) {
		head, slope := l(flow)
		return head - rise, slope
	}
}

// AtLeast keeps a loss from falling below a head, whichever way the water flows.
func (l Loss) AtLeast(least float64) Loss {
	return func(flow float64) (float64, float64) {
		if head, slope := l(flow); head > least {
			return head, slope
		}
		return least, 0
	}
}

// Symmetric mirrors a loss that is given for forward flows, and joins the two halves through zero.
func (l Loss) Symmetric() Loss {
	return func(flow float64) (float64, float64) {
		head, slope := l(max(math.Abs(flow), creep))
		if head <= 0 {
			return 0, 0
		}
		if math.Abs(flow) < creep {
			return head / creep * flow, head / creep
		}
		return math.Copysign(head, flow), slope
	}
}

// Table joins two or more [flow, loss] points with straight lines, and continues the first and the last.
func Table(points solver.Curve) Loss {
	return func(flow float64) (float64, float64) {
		i := 0
		for i < len(points)-2 && points[i+1][0] < flow {
			i++
		}
		slope := (points[i+1][1] - points[i][1]) / (points[i+1][0] - points[i][0])
		return points[i][1] + slope*(flow-points[i][0]), slope
	}
}

// ConstantPower is a pump whose flow times head is constant, up to a highest head. It follows its tangent beyond.
func ConstantPower(product, highest float64) Loss {
	return func(flow float64) (float64, float64) {
		at := max(flow, product/highest)
		slope := product / (at * at)
		return -product/at + slope*(flow-at), slope
	}
}

// Darcy is a pipe's friction: laminar up to a Reynolds number of 2000, by Swamee and Jain's formula
// from 4000, and between them a cubic that meets both without a corner.
func Darcy(length, diameter, roughness float64, site solver.Site) Loss {
	const laminarUpTo, turbulentFrom = 2000.0, 4000.0
	area := math.Pi / 4 * diameter * diameter
	resistance := length / (2 * site.Gravity * diameter * area * area)
	reynoldsPerFlow := diameter / (area * site.Viscosity)
	// turbulent gives f and df/dRe.
	turbulent := func(reynolds float64) (float64, float64) {
		viscous := 5.74 / math.Pow(reynolds, 0.9)
		sum := roughness/(3.7*diameter) + viscous
		f := 0.25 / (math.Log10(sum) * math.Log10(sum))
		return f, 1.8 * f * viscous / (math.Log(sum) * sum * reynolds)
	}
	return func(flow float64) (float64, float64) {
		size := math.Abs(flow)
		reynolds := reynoldsPerFlow * size
		if reynolds <= laminarUpTo {
			slope := resistance * 64 / reynoldsPerFlow
			return slope * flow, slope
		}
		f, rate := turbulent(max(reynolds, turbulentFrom))
		if reynolds < turbulentFrom {
			const width, start = turbulentFrom - laminarUpTo, 64 / laminarUpTo
			s, left, right := (reynolds-laminarUpTo)/width, -start*width/laminarUpTo, rate*width
			square, cube := 3*(f-start)-2*left-right, left+right-2*(f-start)
			f, rate = start+s*(left+s*(square+s*cube)), (left+s*(2*square+3*s*cube))/width
		}
		return resistance * f * flow * size, resistance * size * (2*f + rate*reynolds)
	}
}
