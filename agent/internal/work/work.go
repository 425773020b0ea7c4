// Package work runs predictions apart from the live model, within a share of the box's cores.
//
// The live loop submits jobs and collects them when they are done, so only a job's Run is ever on another goroutine.
// A pool that has not been started runs each job as it is submitted, which makes a replay repeatable.
package work

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Lane is a job's place in the order of things.
type Lane int

// The lanes. The first two have a goroutine each, so that no long job can delay a warning. The others share the
// remaining workers in this order, and wait while the budget is spent.
const (
	Forecast Lane = iota
	Advice
	Contingency
	Ensemble
	lanes
)

// Job is a piece of work in parts that may run at the same time.
type Job struct {
	Lane  Lane
	Parts int // 0 means 1
	Run   func(ctx context.Context, part int)
	// Nominal, if set, is what the job is taken to have cost in a replay, where nothing may depend on the box.
	Nominal func() time.Duration
	// Done is called by Collect, with the time that the parts took in all.
	Done func(cost time.Duration)
}

type task struct {
	Job
	ctx           context.Context
	next, pending int
	cost          time.Duration
}

// Pool runs jobs.
type Pool struct {
	share float64 // of each core
	cores float64 // the budget
	wake  func()

	mu      sync.Mutex
	ready   *sync.Cond
	ctx     context.Context // nil until started
	queues  [lanes][]*task
	done    []*task
	credit  float64 // seconds of processor time that background jobs may still spend
	counted time.Time
}

// NewPool may use a share of the cores. wake is called when a job is ready to be collected.
func NewPool(share float64, wake func()) *Pool {
	p := &Pool{share: share, cores: share * float64(runtime.GOMAXPROCS(0)), wake: wake}
	p.ready = sync.NewCond(&p.mu)
	return p
}

// Start runs the workers until a context ends. The function that it returns waits for them.
func (p *Pool) Start(ctx context.Context) (wait func()) {
	p.mu.Lock()
	p.ctx, p.counted = ctx, time.Now()
	p.mu.Unlock()
	context.AfterFunc(ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.ready.Broadcast()
	})
	var workers sync.WaitGroup
	workers.Go(func() { p.work(ctx, Forecast) })
	workers.Go(func() { p.work(ctx, Advice) })
	for range max(1, int(math.Ceil(p.cores))) {
		workers.Go(func() { p.work(ctx, Contingency, Ensemble) })
	}
	return workers.Wait
}

// Live says that jobs run in the background and cost time.
func (p *Pool) Live() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.ctx != nil
}

// Budget is the processor time that predictions may use in a period. A replay is that of a box with one core.
func (p *Pool) Budget(period time.Duration) time.Duration {
	if !p.Live() {
		return time.Duration(p.share * float64(period))
	}
	return time.Duration(p.cores * float64(period))
}

// Submit queues a job, which sees a context.
func (p *Pool) Submit(ctx context.Context, job Job) {
	t := &task{Job: job, ctx: ctx, pending: max(job.Parts, 1)}
	t.Parts = t.pending
	live := p.Live()
	if !live {
		t.runNow()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if live {
		p.queues[job.Lane] = append(p.queues[job.Lane], t)
		p.ready.Broadcast()
	} else {
		p.done = append(p.done, t)
	}
}

func (t *task) runNow() {
	var next atomic.Int64
	run := func() {
		for part := int(next.Add(1)) - 1; part < t.Parts; part = int(next.Add(1)) - 1 {
			t.Run(t.ctx, part)
		}
	}
	var helpers sync.WaitGroup
	for range min(t.Parts, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(run)
	}
	run()
	helpers.Wait()
	if t.Nominal != nil {
		t.cost = t.Nominal()
	}
}

// Collect calls Done for each finished job, and for any that those finish in turn.
func (p *Pool) Collect() {
	for {
		p.mu.Lock()
		done := p.done
		p.done = nil
		p.mu.Unlock()
		if len(done) == 0 {
			return
		}
		for _, t := range done {
			t.Done(t.cost)
		}
	}
}

func (p *Pool) work(ctx context.Context, from ...Lane) {
	for {
		if from[0] >= Contingency && p.Afford(ctx) != nil {
			return
		}
		t, part := p.take(ctx, from)
		if t == nil {
			return
		}
		began := time.Now()
		t.Run(t.ctx, part)
		cost := time.Since(began)
		p.Spend(cost)

		p.mu.Lock()
		t.cost += cost
		t.pending--
		finished := t.pending == 0
		if finished {
			p.done = append(p.done, t)
		}
		p.mu.Unlock()
		if finished {
			p.wake()
		}
		runtime.Gosched() // the live loop goes first
	}
}

// take waits for the next part of the most urgent job.
func (p *Pool) take(ctx context.Context, from []Lane) (*task, int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for ctx.Err() == nil {
		for _, lane := range from {
			if len(p.queues[lane]) == 0 {
				continue
			}
			t := p.queues[lane][0]
			if t.next++; t.next == t.Parts {
				p.queues[lane] = slices.Delete(p.queues[lane], 0, 1)
			}
			return t, t.next - 1
		}
		p.ready.Wait()
	}
	return nil, 0
}

// Spend charges the budget with time used.
func (p *Pool) Spend(cost time.Duration) { p.balance(cost) }

// balance brings the credit up to date. No more than a second's worth can be saved up.
func (p *Pool) balance(cost time.Duration) float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx == nil {
		return 0
	}
	now := time.Now()
	p.credit = min(p.credit+p.cores*now.Sub(p.counted).Seconds()-cost.Seconds(), p.cores)
	p.counted = now
	return p.credit
}

// Afford waits until the budget is no longer overspent.
func (p *Pool) Afford(ctx context.Context) error {
	for debt := -p.balance(0); debt > 0; debt = -p.balance(0) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Duration(debt/p.cores*float64(time.Second)) + time.Millisecond):
		}
	}
	return ctx.Err()
}
