package solver

import "math"

// At interpolates along straight lines, and holds the end values beyond the ends.
func (c Curve) At(x float64) float64 {
	y, _ := c.linear(x)
	return y
}

// linear is At, with the slope.
func (c Curve) linear(x float64) (y, slope float64) {
	last := len(c) - 1
	switch {
	case x >= c[last][0]:
		return c[last][1], 0
	case x < c[0][0]:
		return c[0][1], 0
	}
	i := c.segment(x)
	slope = c.secant(i)
	return c[i][1] + slope*(x-c[i][0]), slope
}

// segment finds the last i below len(c)−1 with c[i].x ≤ x, or 0.
func (c Curve) segment(x float64) int {
	low, high := 0, len(c)-1
	for high-low > 1 {
		if middle := (low + high) / 2; c[middle][0] <= x {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func (c Curve) secant(i int) float64 { return (c[i+1][1] - c[i][1]) / (c[i+1][0] - c[i][0]) }

// smooth interpolates between the ends of a curve of two points or more with a monotone
// cubic, which follows a data sheet's curvature and never overshoots its points.
func (c Curve) smooth(x float64) (y, slope float64) {
	i := c.segment(x)
	width, secant := c[i+1][0]-c[i][0], c.secant(i)
	left, right := c.tangent(i), c.tangent(i+1)
	s := (x - c[i][0]) / width
	square, cube := 3*secant-2*left-right, left+right-2*secant
	return c[i][1] + width*s*(left+s*(square+s*cube)), left + s*(2*square+3*s*cube)
}

// tangent is the slope of the parabola through point i and its neighbours, limited so that the
// cubic stays monotone.
func (c Curve) tangent(i int) float64 {
	last := len(c) - 1
	if last == 1 {
		return c.secant(0)
	}
	j := min(max(i, 1), last-1)
	before, after := c.secant(j-1), c.secant(j)
	slope := before + (after-before)/(c[j+1][0]-c[j-1][0])*(2*c[i][0]-c[j-1][0]-c[j][0])
	for _, k := range [2]int{max(i-1, 0), min(i, last-1)} {
		secant := c.secant(k)
		if slope*secant <= 0 {
			return 0
		}
		slope = math.Copysign(min(math.Abs(slope), 3*math.Abs(secant)), slope)
	}
	return slope
}
