package agent

import (
	"context"
	"math"
	"time"

	"ariete/agent/internal/advice"
	"ariete/agent/internal/forecast"
	"ariete/agent/internal/track"
	"ariete/agent/internal/work"
	"ariete/solver"
)

const (
	// Advice is worked out again after a quarter of the time that is left, but within these bounds, in seconds.
	adviceSoonest, adviceLatest = 2.0, 10.0
	// adviceRuns is about how many horizons its trials come to.
	adviceRuns = 30
)

// standingAdvice is the latest answer, and what it was an answer to.
type standingAdvice struct {
	advice.Answer
	from, breach float64 // on the model's clock
	course       track.Course
	busy         bool
	// It is worked out again when it is due, or when the breach has come nearer, but never before it can be afforded.
	due, affordable time.Duration
}

func (p *predictor) question(origin *solver.State, plan track.Plan, lag, breach float64) advice.Question {
	return advice.Question{
		State: origin, Copies: &p.copies, Plan: plan, Limits: p.judge.limits, Lag: lag, Breach: breach, Horizon: p.horizon,
		Stands: min(max((breach-lag)/4, adviceSoonest), adviceLatest),
	}
}

// advise works out the full advice for a forecast that breaks a limit.
func (p *predictor) advise(ctx context.Context) {
	r, standing := p.main.latest, &p.advice
	if r == nil || r.course != p.course {
		return
	}
	breach := r.from + r.outcome.Alarming()
	if math.IsInf(breach, 1) {
		standing.Complete = false
		return
	}
	nearer := standing.breach-breach > 0.5+(standing.breach-p.live.at)/10
	fresh := standing.course == p.course && standing.Complete && (p.now < standing.affordable || p.now < standing.due && !nearer || !p.moving)
	if fresh || standing.busy || p.counters.Behind > behind || !p.announceable(r, r.outcome.Alarming()) {
		return
	}
	from, course, began := p.live.at, p.course, p.now
	q := p.question(p.copies.Of(p.live.state), p.tracker.Plan(from, p.live.state), p.live.lag(), breach-from)
	var answer advice.Answer
	standing.busy = true
	p.pool.Submit(ctx, work.Job{
		Lane:    work.Advice,
		Nominal: func() time.Duration { return forecast.Cost(p.config.Model, adviceRuns*p.horizon) },
		Run:     func(ctx context.Context, _ int) { answer = advice.Full(ctx, q) },
		Done: func(cost time.Duration) {
			p.copies.Return(q.State)
			standing.busy, standing.due = false, began+duration(q.Stands)
			standing.affordable = began + duration(cost.Seconds()/adviceShare/p.pool.Budget(time.Second).Seconds())
			if course == p.course && ctx.Err() == nil {
				standing.Answer, standing.from, standing.breach, standing.course = answer, from, breach, course
			}
		},
	})
}

// advised is the standing advice as of now, if it is about the latest forecast.
func (p *predictor) advised() *Advice {
	r, standing := p.main.latest, &p.advice
	if r == nil || standing.course != r.course || math.IsInf(r.outcome.Alarming(), 1) {
		return nil
	}
	answer, now := standing.Answer, p.now.Seconds()-standing.from
	if now > answer.HoldUntil+min(p.main.every.Seconds(), 0.5) && answer.Complete && (answer.HoldIsSafe || answer.Slowing > 0) {
		answer.Lapsed, answer.HoldIsSafe, answer.Slowing = true, false, 0
	}
	advice := &Advice{Text: answer.Text(now), HoldIsSafe: answer.HoldIsSafe}
	if len(answer.Movements) > 0 {
		advice.Element = answer.Movements[0].Element
	}
	if answer.HoldIsSafe && answer.Complete {
		advice.HoldWithin = known(max(answer.HoldWithin(now), 0))
	}
	if answer.Slowing > 0 {
		advice.SafeRate = known(answer.SafeRate())
	}
	return advice
}
