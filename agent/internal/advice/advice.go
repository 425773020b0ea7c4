// Package advice finds what an operator can do about a predicted alarm, by trying each choice on a copy of the model.
// No figure that it gives goes beyond a run that kept the limits.
package advice

import (
	"context"
	"math"
	"slices"

	"ariete/agent/internal/forecast"
	"ariete/agent/internal/track"
	"ariete/solver"
)

const (
	// reserve is kept inside each limit, in metres, for what the model gets wrong.
	reserve = 1.0
	// reaction is how long an operator may take to act on a rate, in seconds.
	reaction = 3.0
	// rateDoubt is the share by which a movement may be faster than it has seemed.
	rateDoubt = 0.1
	// A safe rate is sought down to slowest of the present one, in a stroke of at most longestStroke seconds.
	slowest       = 1.0 / 64
	longestStroke = 3600.0
	// alone is the most movements that are each tried on their own.
	alone = 4
)

// Question is a plan that breaks a limit.
type Question struct {
	State  *solver.State // where the plan starts; it is only read
	Copies *forecast.Copies
	Plan   track.Plan
	Limits forecast.Limits
	// Lag is how far into the plan the present is, and Breach how far the first breach.
	Lag, Breach float64
	Horizon     float64
	// Stands is for how long the answer will be shown before it is worked out again.
	Stands float64
}

// Answer is what helps. Times are counted from the start of the plan.
type Answer struct {
	// Movements are those to act on. There are none where nothing that an operator controls is moving.
	Movements []track.Movement
	// HoldIsSafe says that stopping them now keeps every limit. HoldHelps says that it at least keeps those of the alarm.
	HoldIsSafe, HoldHelps bool
	// Complete says that the rest has been looked for.
	Complete bool
	// Lapsed says that what was found safe was not done in time.
	Lapsed bool
	// HoldUntil is the latest time at which stopping was found safe.
	HoldUntil float64
	// Slowing is the largest share of their present rates at which they can finish safely, or 0 if none was found.
	Slowing float64
}

// trials runs variations of a plan.
type trials struct {
	Question
	ctx context.Context
	// need is the room that each pipe must keep.
	need []float64
}

func newTrials(ctx context.Context, q Question) trials {
	t := trials{Question: q, ctx: ctx, need: make([]float64, len(q.Limits.Rating))}
	present := q.Copies.Of(q.State)
	defer q.Copies.Return(present)
	extremes := make([]solver.PipeExtremes, len(t.need))
	present.ResetExtremes()
	present.Extremes(extremes)
	t.Limits.Least = slices.Clone(q.Limits.Least)
	for i, e := range extremes {
		if e.Lowest.Pressure < t.Limits.Least[i] {
			t.Limits.Least[i] = math.Inf(-1) // no manoeuvre can be blamed for a limit that is already broken
		}
		// A pipe that always runs close to a limit cannot keep the whole reserve.
		t.need[i] = max(0, min(reserve, t.Limits.Room(i, e.Lowest.Pressure, e.Highest.Pressure)/2))
	}
	return t
}

// try plays the plan with some movements changed from a time on: held with a share of 0, or else slowed to that
// share of their rates. It says whether that is safe, and whether it at least raises no predicted alarm.
func (t trials) try(movements []track.Movement, from, share float64, enough func(*forecast.Outcome) bool) (safe, quiet bool) {
	scenario := solver.Scenario{Actions: slices.Clone(t.Plan.Actions)}
	end := from
	for _, m := range movements {
		for i, action := range scenario.Actions {
			points, ok := action.Law.(solver.Points)
			switch {
			case !ok:
			case action.Variable == m.Variable():
				value := points.At(from, 0)
				points = append(until(points, from), [2]float64{from, value})
				if left := math.Abs(m.Goal - value); share > 0 && left > 0 {
					points = append(points, [2]float64{from + left/math.Abs(share*m.Rate), m.Goal})
				}
				scenario.Actions[i].Law, end = points, max(end, points[len(points)-1][0])
			case action.Variable == m.Element+".running":
				scenario.Actions[i].Law = append(until(points, from), [2]float64{from, 1})
			}
		}
	}
	if end > from+longestStroke {
		return false, false
	}
	scenario.Duration = end + t.Horizon

	state := t.Copies.Of(t.State)
	defer t.Copies.Return(state)
	outcome, err := forecast.Run(t.ctx, state, scenario, t.Limits, forecast.Options{Enough: enough})
	return err == nil && !t.broken(outcome), err == nil && !alarming(outcome)
}

func (t trials) safe(movements []track.Movement, from, share float64) bool {
	safe, _ := t.try(movements, from, share, t.broken)
	return safe
}

func (t trials) broken(outcome *forecast.Outcome) bool {
	for i, pipe := range outcome.Pipes {
		if t.Limits.Room(i, pipe.Lowest.Pressure, pipe.Highest.Pressure) < t.need[i] {
			return true
		}
	}
	return false
}

func alarming(outcome *forecast.Outcome) bool { return !math.IsInf(outcome.Alarming(), 1) }

// until copies the points before a time.
func until(points solver.Points, t float64) solver.Points {
	var kept solver.Points
	for _, point := range points {
		if point[0] < t {
			kept = append(kept, point)
		}
	}
	return kept
}

// Hold finds whether stopping now is safe, and stopping what. It takes a few runs.
func Hold(ctx context.Context, q Question) Answer {
	var answer Answer
	for _, m := range q.Plan.Movements {
		if m.Rate != 0 && m.Quantity != "level" {
			answer.Movements = append(answer.Movements, m)
		}
	}
	if len(answer.Movements) == 0 {
		answer.Complete = true
		return answer
	}
	t := newTrials(ctx, q)
	answer.HoldUntil = q.Lag
	if n := len(answer.Movements); n > 1 && n <= alone {
		for i := range answer.Movements {
			if one := answer.Movements[i : i+1]; t.safe(one, q.Lag, 0) {
				answer.Movements, answer.HoldIsSafe, answer.HoldHelps = one, true, true
				return answer
			}
		}
	}
	answer.HoldIsSafe, answer.HoldHelps = t.try(answer.Movements, q.Lag, 0, alarming)
	return answer
}

// Full also finds for how much longer holding stays safe, and the fastest safe rate. It takes about twenty runs.
func Full(ctx context.Context, q Question) Answer {
	answer := Hold(ctx, q)
	if answer.Complete {
		return answer
	}
	t := newTrials(ctx, q)
	answer.Complete = true
	if answer.HoldIsSafe {
		answer.HoldUntil = q.Lag + (1-rateDoubt)*(t.latestHold(answer.Movements)-q.Lag)
	}
	answer.Slowing = t.fastestShare(answer.Movements, min(answer.HoldUntil, q.Lag+q.Stands+reaction))
	return answer
}

// latestHold bisects between now, which is safe, and the breach.
func (t trials) latestHold(movements []track.Movement) float64 {
	safe, unsafe := t.Lag, max(t.Breach, t.Lag)
	for unsafe-safe > max(0.25, (safe-t.Lag)/20) && t.ctx.Err() == nil {
		if middle := (safe + unsafe) / 2; t.safe(movements, middle, 0) {
			safe = middle
		} else {
			unsafe = middle
		}
	}
	return safe
}

// fastestShare halves the rates until the rest of the stroke is safe, and then bisects. The share that it gives is
// safe whether the operator acts now or only at a later time.
func (t trials) fastestShare(movements []track.Movement, later float64) float64 {
	share := 0.5
	for !t.safe(movements, later, share) {
		if share /= 2; share < slowest || t.ctx.Err() != nil {
			return 0
		}
	}
	unsafe := 2 * share
	for range 4 {
		if middle := math.Sqrt(share * unsafe); t.safe(movements, later, middle) {
			share = middle
		} else {
			unsafe = middle
		}
	}
	// Waves add and cancel, so a rate that is safe from one moment need not be from another.
	for range 6 {
		if share *= 0.95; t.safe(movements, t.Lag, share) && t.safe(movements, later, share) {
			return share
		}
	}
	return 0
}
