package agent

import (
	"context"
	"math"
	"time"

	"ariete/agent/internal/advice"
	"ariete/agent/internal/ensemble"
	"ariete/agent/internal/forecast"
	"ariete/agent/internal/track"
	"ariete/agent/internal/work"
	"ariete/solver"
)

const (
	// The most of the budget that each kind of prediction may take.
	forecastShare, adviceShare, contingencyShare, ensembleShare = 0.4, 0.2, 0.15, 0.25
	// imminent is how near, in seconds, a breach must be to be announced before the movement's rate is firm.
	imminent = 5.0
)

// predictor runs the forecast and the contingencies when they are due, and keeps their latest results.
type predictor struct {
	*Agent
	copies   forecast.Copies
	ensemble *ensemble.Ensemble
	horizon  float64
	traced   []int
	off      bool // a calibration needs only the live model

	course        track.Course
	moving        bool
	main          subject
	contingencies []subject
	advice        standingAdvice
}

// subject is one question that is asked again and again: the forecast, or a contingency.
type subject struct {
	scenario *solver.Scenario // nil for the forecast
	every    time.Duration
	due      time.Duration
	cancel   context.CancelFunc // set while it runs
	began    *result            // what is running, or ran last
	beganAt  time.Duration      // and when it began
	cost     time.Duration
	latest   *result
	record   *Forecast // as last published
	shown    *result   // and what that was of

	risk            *ensemble.Result
	riskOf          track.Course
	riskFrom        uint64 // the epoch of the state that the last ensemble began from
	riskBusy        bool
	riskSpent       func() bool   // says that it tells of a surge which has passed
	riskAt, riskDue time.Duration // when the last began, and when the next may
}

// result is one run, and what it began from.
type result struct {
	from     float64 // the model's time
	epoch    uint64
	course   track.Course
	plan     track.Plan
	reach    float64 // how far ahead the plan was run
	scenario solver.Scenario
	outcome  *forecast.Outcome
	hold     *advice.Answer // where the forecast breaks a limit
	failure  error
	// resting says that it holds for the present, and not only for the time that it began from.
	resting bool
}

func newPredictor(a *Agent) *predictor {
	settings := a.config.Forecast
	p := &predictor{Agent: a, ensemble: newEnsemble(a.config), horizon: settings.Horizon.Seconds(), traced: plotted(a.config.Model, 128)}
	if p.horizon <= 0 {
		p.horizon = forecast.Horizon(a.config.Model)
	}
	p.main.every = settings.Every
	for i := range settings.Contingencies {
		p.contingencies = append(p.contingencies, subject{scenario: &settings.Contingencies[i], every: settings.ContingencyEvery})
	}
	return p
}

// doubtful says that there is no forecast to go by, because it failed or is long overdue.
func (p *predictor) doubtful() bool {
	s := &p.main
	return s.latest != nil && s.latest.failure != nil || s.cancel != nil && p.now-s.beganAt > max(10*s.every, 5*time.Second)
}

// schedule starts what is due. A movement that starts, stops or turns makes the forecast due at once.
func (p *predictor) schedule(ctx context.Context) {
	if p.off {
		return
	}
	if !p.live.running {
		for s := range p.subjects {
			if s.latest = nil; p.now >= s.due {
				s.due = p.now + s.every
				p.publish(s)
			}
		}
		return
	}
	course, moving := p.tracker.Course(p.live.at, p.live.state)
	turned := course != p.course
	p.course, p.moving = course, moving
	if turned {
		p.main.due = p.now
		if p.main.cancel != nil && p.main.began.resting { // it is about to say that all is well
			p.main.cancel()
		}
	}
	for s := range p.subjects {
		if p.now >= s.due {
			p.renew(ctx, s)
		}
	}
	p.pool.Collect()
	p.advise(ctx)
	for s := range p.subjects {
		p.assess(ctx, s)
	}
}

// hurry makes every subject due, since what was last published of it no longer holds.
func (p *predictor) hurry() {
	for s := range p.subjects {
		s.due = p.now
	}
}

// subjects yields the forecast and then each contingency.
func (p *predictor) subjects(yield func(*subject) bool) {
	if !yield(&p.main) {
		return
	}
	for i := range p.contingencies {
		if !yield(&p.contingencies[i]) {
			return
		}
	}
}

// reach is how far ahead a plan is forecast. A horizon that the file leaves open is counted from the end of a stroke
// that is not very long, since the worst comes after that.
func (p *predictor) reach(plan track.Plan) float64 {
	left := 0.0
	for _, m := range plan.Movements {
		if m.Rate == 0 || p.config.Forecast.Horizon > 0 {
			continue
		}
		if takes := math.Ceil(math.Abs((m.Goal - m.From) / m.Rate)); takes <= 2*p.horizon {
			left = max(left, m.Since+takes-p.live.at)
		}
	}
	return p.horizon + math.Ceil(left)
}

// holds says that nothing has changed since a subject's latest result.
func (p *predictor) holds(s *subject) bool {
	r := s.latest
	return r != nil && r.resting && r.failure == nil && !p.moving && r.epoch == p.live.rest.epoch
}

func (p *predictor) renew(ctx context.Context, s *subject) {
	urgent := s.scenario == nil && (s.began == nil || s.began.course != p.course)
	if s.cancel != nil && urgent {
		return // it stays due until the running one is out of the way
	}
	if s.due += s.every; s.due <= p.now || s.due > p.now+s.every {
		s.due = p.now + s.every
	}
	switch spent := float64(s.cost) > p.share(s)*float64(p.pool.Budget(p.now-s.beganAt)); {
	case p.holds(s):
		p.warn(s)
		p.publish(s)
	case s.cancel != nil || p.counters.Behind > behind || spent && !urgent:
		p.drop(s)
	default:
		p.start(ctx, s)
	}
}

// share is how much of the budget a subject may take.
func (p *predictor) share(s *subject) float64 {
	if s.scenario == nil {
		return forecastShare
	}
	return contingencyShare / float64(len(p.contingencies))
}

// drop gives up one turn of a subject, and says so once the forecast is seconds old.
func (p *predictor) drop(s *subject) {
	p.counters.DroppedForecasts++
	if p.pool.Live() && p.now-s.beganAt > max(10*s.every, 5*time.Second) {
		p.judge.passing("forecast", "Predictions are being dropped, because the box has too little time for them. Warnings may come late. "+
			"Shorten the horizon, lengthen the time step or raise cpu_budget.", "dropped")
	}
}

func (p *predictor) start(ctx context.Context, s *subject) {
	r := &result{from: p.live.at, epoch: p.live.rest.epoch, course: p.course, resting: !p.moving}
	lane, lag := work.Contingency, p.live.lag()
	if s.scenario == nil {
		lane, r.plan = work.Forecast, p.tracker.Plan(r.from, p.live.state)
		r.reach = p.reach(r.plan)
		r.scenario = solver.Scenario{Duration: lag + r.reach, Actions: r.plan.Actions}
	} else {
		r.scenario = p.fit(*s.scenario, p.live.state)
	}
	origin, limits := p.copies.Of(p.live.state), p.judge.limits
	ctx, cancel := context.WithCancel(ctx)
	s.cancel, s.began, s.beganAt = cancel, r, p.now
	advised := p.advice.course == p.course && p.advice.Complete

	p.pool.Submit(ctx, work.Job{
		Lane:    lane,
		Nominal: func() time.Duration { return forecast.Cost(p.config.Model, r.scenario.Duration) },
		Run: func(ctx context.Context, _ int) {
			state := p.copies.Of(origin)
			r.outcome, r.failure = forecast.Run(ctx, state, r.scenario, limits, forecast.Options{Trace: p.traced})
			p.copies.Return(state)
			if breach := r.outcome.Alarming(); lane == work.Forecast && !math.IsInf(breach, 1) && !advised {
				r.hold = new(advice.Hold(ctx, p.question(origin, r.plan, lag, breach)))
			}
			p.copies.Return(origin)
		},
		Done: func(cost time.Duration) {
			cancelled := ctx.Err() != nil
			cancel()
			if s.cancel = nil; cancelled {
				return
			}
			s.latest, s.cost = r, cost
			p.counters.Forecasts++
			if r.hold != nil && (p.advice.course != r.course || !p.advice.Complete) {
				p.advice.Answer, p.advice.from, p.advice.course = *r.hold, r.from, r.course
			}
			if !p.pool.Live() { // a replay has time for everything before it speaks
				p.advise(context.WithoutCancel(ctx))
				p.pool.Collect()
			}
			p.warn(s)
			p.publish(s)
		},
	})
}

// announceable says whether a forecast's breach is sure enough, or near enough, for an alarm.
func (p *predictor) announceable(r *result, breach float64) bool {
	return r.plan.Firm() || r.plan.Plain() && r.from+breach-p.now.Seconds() < imminent
}

// assess runs a subject's ensemble when it is due and something has changed.
func (p *predictor) assess(ctx context.Context, s *subject) {
	r, every := s.latest, p.config.Forecast.EnsembleEvery
	if p.ensemble == nil || r == nil || s.riskBusy || r.failure != nil || p.counters.Behind > behind {
		return
	}
	course := p.course
	if s.scenario != nil {
		course = 0 // a contingency assumes the same whatever moves
	} else if r.course != course || !r.plan.Firm() {
		return
	}
	current := s.risk != nil && s.riskOf == course
	if current && s.riskFrom == p.live.rest.epoch && !p.moving || p.now < s.riskDue && (current || p.now-s.riskAt < every/5) {
		return
	}
	budget := ensembleShare * float64(p.pool.Budget(every)) / float64(1+len(p.contingencies))
	longest := 3 * every // a manoeuvre does not wait
	if s.scenario != nil || !p.moving {
		longest = 60 * every
	}
	members, pace := p.ensemble.Fit(time.Duration(budget), s.cost, every, longest)
	s.riskAt, s.riskDue = p.now, p.now+pace
	if members == 0 {
		s.risk = nil
		return
	}
	scenario := r.scenario
	if s.scenario == nil {
		plan := p.tracker.Plan(p.live.at, p.live.state)
		scenario = solver.Scenario{Duration: p.live.lag() + p.reach(plan), Actions: plan.Actions}
	}
	run := p.ensemble.Start(p.live.state, scenario, members)
	s.riskBusy, s.riskFrom = true, p.live.rest.epoch
	spent := p.spent(s)
	p.pool.Submit(ctx, work.Job{Lane: work.Ensemble, Parts: run.Members(), Run: run.Member, Done: func(time.Duration) {
		s.riskBusy, s.risk = false, nil
		if risk, err := run.Result(); err == nil {
			s.risk, s.riskOf, s.riskSpent = &risk, course, spent
		}
	}})
}

// spent gives the test of whether an ensemble that begins now has been overtaken, as it is where they come minutes
// apart. A forecast's has once its lowest pressure lies in the past, and a contingency's once the surge that it began in is over.
func (p *predictor) spent(s *subject) func() bool {
	if s.scenario != nil {
		inSurge := p.events.detector.Open()
		return func() bool { return inSurge && !p.events.detector.Open() }
	}
	const leeway = 15.0 // s: the members' lowest pressures come at other times
	epoch, until := p.live.rest.epoch, p.live.at+s.latest.outcome.Lowest().Time+leeway
	return func() bool { return p.live.at > until && p.live.rest.epoch != epoch }
}

// currentRisk is a subject's ensemble result, if it assumed what the subject's latest run did, and does not warn of what is past.
func (s *subject) currentRisk() *ensemble.Result {
	if s.latest == nil || s.scenario == nil && s.riskOf != s.latest.course || s.risk == nil || s.risk.VapourProbability > 0 && s.riskSpent() {
		return nil
	}
	return s.risk
}
