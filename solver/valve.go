package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// ValveTypes lists the built-in valve characteristics.
func ValveTypes() []string {
	return []string{"linear", "equal_percentage", "gate", "square_gate", "globe", "needle", "butterfly", "ball"}
}

// valveLaws give τ at a position s. But for the first two, each is the open share of an ideal shape's area.
var valveLaws = map[string]func(s float64) float64{
	"linear": func(s float64) float64 { return s },
	// A rangeability of 50, shifted so that the valve shuts.
	"equal_percentage": func(s float64) float64 { return (math.Pow(50, s) - 1) / 49 },
	// The crescent that a round disc leaves as it lifts out of a round bore.
	"gate": func(s float64) float64 { return 1 - overlap(s) },
	// The segment under a straight edge.
	"square_gate": func(s float64) float64 { return overlap(1-2*s) / 2 },
	// The curtain around a lifting disc, in series with a seat that has half the open valve's loss.
	"globe": func(s float64) float64 { return s * math.Sqrt(2/(1+s*s)) },
	// The ring around a cone that withdraws from its seat.
	"needle": func(s float64) float64 { return s * (2 - s) },
	// The bore less the shadow of a thin disc that turns through a right angle.
	"butterfly": func(s float64) float64 { return 1 - math.Cos(s*math.Pi/2) },
	// The lens where the ball's port overlaps the bore.
	"ball": func(s float64) float64 { return overlap(1 - s) },
}

// overlap is the share of a circle that an equal one covers, with their centres d diameters apart.
func overlap(d float64) float64 { return 2 / math.Pi * (math.Acos(d) - d*math.Sqrt(1-d*d)) }

// leastOpening is the τ below which a valve or a gate counts as shut.
const leastOpening = 1e-9

type valve struct {
	link
	position *float64
	opening  func(position float64) float64
	openLoss float64 // k of the open valve

	lastPosition, loss float64 // k at that position, +Inf when shut
}

func (s *State) newValve(v *Valve) *valve {
	d := &valve{
		link: s.linkBetween(v.Name, v.From, v.To, v.RatedFlow), position: s.input(v.Name, 0),
		opening: valveLaws[v.Characteristic], openLoss: v.RatedLoss / (v.RatedFlow * v.RatedFlow), lastPosition: -1,
	}
	if len(v.Table) > 0 {
		d.opening = v.Table.At
	}
	return d
}

func (v *valve) prepare(_ *State, law *cluster.Law) {
	if *v.position != v.lastPosition {
		v.lastPosition, v.loss = *v.position, math.Inf(1)
		if tau := v.opening(*v.position); tau > leastOpening {
			v.loss = v.openLoss / (tau * tau)
		}
	}
	if v.loss > math.MaxFloat64 {
		shut(law)
		return
	}
	law.Forward, law.Backward = v.loss, v.loss
}

// checkValve stays open for a while after the flow reverses, if it has closing dynamics, and then slams.
type checkValve struct {
	link
	spec *CheckValve

	open    *float64 // 1 while the disc is off its seat
	waited  *float64 // s since the flow reversed
	slowing *float64 // m/s², as it reversed
}

func (s *State) newCheckValve(v *CheckValve) *checkValve {
	return &checkValve{s.linkBetween(v.Name, v.From, v.To, v.RatedFlow), v, s.other.one(), s.other.one(), s.other.one()}
}

func (c *checkValve) prepare(s *State, law *cluster.Law) {
	k := c.spec.RatedLoss / (c.spec.RatedFlow * c.spec.RatedFlow)
	law.Forward, law.Backward = k, k
	switch {
	case s.settling || *c.open == 0:
		law.Least = 0
	case len(c.spec.ReverseVelocity) > 0:
		law.Least = -c.slamVelocity(s) * circle(c.spec.Diameter)
	case c.spec.ClosingTime == 0:
		law.Least = 0
	}
}

// slamVelocity is the reverse velocity at which the disc seats. Until the flow has reversed, it is for
// the deceleration that the last step shows, or that would reverse it within this one.
func (c *checkValve) slamVelocity(s *State) float64 {
	slowing := *c.slowing
	if *c.flow > 0 {
		slowing = math.Max(-*c.trend, *c.flow) / (circle(c.spec.Diameter) * s.step)
	}
	curve := c.spec.ReverseVelocity
	first, last := curve[0], curve[len(curve)-1]
	switch {
	case slowing < first[0]:
		return first[1] * slowing / first[0]
	case slowing > last[0] && last[0] > 0:
		return last[1] * math.Sqrt(slowing/last[0]) // as for a disc that the flow carries through a fixed stroke
	}
	return curve.At(slowing)
}

func (c *checkValve) commit(s *State, flow float64) {
	if s.settling {
		*c.open = 0
	}
	if flow > 0 || s.settling {
		// A trickle does not lift the disc.
		*c.open, *c.waited, *c.slowing = math.Max(*c.open, oneIf(flow > 1e-4*c.typical)), 0, 0
		return
	}
	if *c.open == 0 {
		return
	}
	dynamic := len(c.spec.ReverseVelocity) > 0
	seated := flow == 0 || (dynamic && -flow >= c.slamVelocity(s)*circle(c.spec.Diameter)*(1-1e-9))
	if last := *c.flow; last > 0 {
		*c.waited = s.step * flow / (flow - last)
		if dynamic {
			*c.slowing = math.Max(-*c.trend, last-flow) / (circle(c.spec.Diameter) * s.step)
		}
	} else {
		*c.waited += s.step
	}
	limit := c.spec.ClosingTime
	if dynamic {
		// A reverse flow that levels off below the slam velocity still seats the disc, in twice the time.
		limit = 2 * c.slamVelocity(s) / *c.slowing
	}
	if seated || *c.waited+s.step/2 >= limit {
		*c.open = 0
	}
}

// turbine drops the head of its curve at the flow over the gates' position.
type turbine struct {
	link
	position *float64
	curve    Curve
}

func (s *State) newTurbine(t *Turbine) *turbine {
	return &turbine{s.linkBetween(t.Name, t.From, t.To, t.Curve[len(t.Curve)-1][0]), s.input(t.Name, 0), t.Curve}
}

func (t *turbine) prepare(_ *State, law *cluster.Law) {
	if *t.position <= leastOpening {
		shut(law)
		return
	}
	law.Curve = t
}

// Drop follows the square of the flow beyond the curve's ends.
func (t *turbine) Drop(q float64) (drop, slope, bend float64) {
	first, last := t.curve[0], t.curve[len(t.curve)-1]
	per := 1 / *t.position
	x, k := q*per, last[1]/(last[0]*last[0])
	switch {
	case x >= last[0]:
		drop, slope = k*x*x, 2*k*x
	case x > first[0]:
		drop, slope = t.curve.smooth(x)
	case first[0] > 0:
		k = first[1] / (first[0] * first[0])
		drop, slope = k*x*math.Abs(x), 2*k*math.Abs(x)
	default:
		drop, slope = first[1]-k*x*x, -2*k*x
	}
	return drop, slope * per, 4 * k * per * per
}
