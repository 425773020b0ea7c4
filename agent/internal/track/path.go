package track

import (
	"math"

	"ariete/solver"
)

// point is a value at a time.
type point struct{ t, v float64 }

// path is a signal as the model will see it: straight lines between points, and a step where two share a time.
// Samples write its far end while the model reads its near end, and what was read is never changed.
type path struct {
	points []point
	readAt float64
}

// reset starts again from one point.
func (p *path) reset(t, v float64) {
	p.points = append(p.points[:0], point{t, v})
	p.readAt = math.Inf(-1)
}

func (p *path) end() point { return p.points[len(p.points)-1] }

// peek is the value at a time. The first and last values hold beyond the ends.
func (p *path) peek(t float64) float64 {
	from := p.points[0]
	if t < from.t {
		return from.v
	}
	for _, to := range p.points[1:] {
		if t < to.t {
			return from.v + (to.v-from.v)*(t-from.t)/(to.t-from.t)
		}
		from = to
	}
	return from.v
}

// read is peek for the model, which never goes back.
func (p *path) read(t float64) float64 {
	passed := 0
	for passed+1 < len(p.points) && p.points[passed+1].t <= t {
		passed++
	}
	switch {
	case passed == 0:
	case len(p.points) > 64: // a backlog: moving it up at each step would be quadratic
		p.points = p.points[passed:]
	default:
		p.points = p.points[:copy(p.points, p.points[passed:])]
	}
	p.readAt = t
	return p.peek(t)
}

// cut drops what follows a time, or what follows the model's time if that is later, and says where it cut.
func (p *path) cut(t float64) point {
	t = max(t, p.readAt)
	end := point{t, p.peek(t)}
	for len(p.points) > 0 && p.end().t > t {
		p.points = p.points[:len(p.points)-1]
	}
	p.points = append(p.points, end)
	return end
}

// extend draws a line to a new point. One that comes too late for the model is reached over glide seconds instead.
func (p *path) extend(t, v, glide float64) {
	switch end := p.end(); {
	case t <= p.readAt:
		t = p.cut(p.readAt).t + glide
	case end.t < p.readAt:
		p.cut(p.readAt)
	case t <= end.t:
		p.cut(max(p.readAt, t-glide))
	}
	p.points = append(p.points, point{t, v})
}

// step holds the value until a time, and then jumps.
func (p *path) step(t, v float64) {
	p.points = append(p.points, point{p.cut(t).t, v})
}

// ahead is the path from a time on, with times counted from there.
func (p *path) ahead(from float64) solver.Points {
	points := solver.Points{{0, p.peek(from)}}
	for _, next := range p.points {
		if next.t > from {
			points = appendPoint(points, next.t-from, next.v)
		}
	}
	return points
}

// appendPoint keeps the times of a law strictly rising.
func appendPoint(points solver.Points, t, v float64) solver.Points {
	const instant = 1e-6
	return append(points, [2]float64{max(t, points[len(points)-1][0]+instant), v})
}
