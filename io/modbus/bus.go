package modbus

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/register"
)

const (
	// idleRetry is the longest wait where an attempt holds nothing else up, and busyRetry where it does.
	idleRetry = time.Second
	busyRetry = 3 * time.Second
	// ignoredRetry is the longest wait for a request that a working unit ignores.
	ignoredRetry = 8 * time.Second
	// mergeAgain is how long a read stays split after it was refused. A PLC refuses everything while it is programmed.
	mergeAgain = 5 * time.Minute
)

// bus polls the units of one link in turn.
type bus struct {
	link    *link
	signals []config.Signal
	units   []*unit
	options Options
	log     *slog.Logger

	reconnect backoff
	standing  map[string]bool // the faults that have been logged and not cleared, by subject
}

// unit is one device on a bus.
type unit struct {
	id       uint8
	guard    *guard
	planned  []*request
	requests []*request // planned, with the refused ones split
	splitAt  time.Time
	retry    backoff
}

func newBus(l *link, signals []config.Signal, requests []*request, options Options) *bus {
	b := &bus{link: l, signals: signals, options: options, log: options.Log.With("bus", l.Name), standing: map[string]bool{}}
	var u *unit
	for _, r := range requests {
		if u == nil || u.id != r.unit {
			u = &unit{id: r.unit, guard: newGuard(l)}
			b.units = append(b.units, u)
		}
		u.planned, u.requests = append(u.planned, r), append(u.requests, r)
	}
	return b
}

func (b *bus) run(ctx context.Context) {
	defer b.link.close()
	ticker := time.NewTicker(b.link.Poll)
	defer ticker.Stop()
	for {
		if b.reconnect.due() {
			b.round(ctx)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// round reads each unit that answers, and then tries one that does not: however many are dead, they hold the others
// up for one time-out.
func (b *bus) round(ctx context.Context) {
	var turns []*unit
	var doubtful *unit
	for _, u := range b.units {
		switch {
		case !u.retry.due() || u.guard.settling():
		case u.retry.failures == 0:
			turns = append(turns, u)
		case doubtful == nil || u.retry.next.Before(doubtful.retry.next):
			doubtful = u
		}
	}
	if doubtful != nil {
		turns = append(turns, doubtful)
	}
	for _, u := range turns {
		err := b.poll(ctx, u)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			b.reconnect.fail(idleRetry)
			b.raise("connection", err)
			for _, u := range b.units {
				b.offerFault(err.Error(), u.requests...)
			}
			return
		}
	}
}

// poll makes a unit's requests, until one goes unanswered. Its error is a fault of the connection.
func (b *bus) poll(ctx context.Context, u *unit) error {
	if len(u.requests) > len(u.planned) && time.Since(u.splitAt) > mergeAgain {
		u.requests = slices.Clone(u.planned)
	}
	// A unit may be silent about one request alone, so those that have failed least go first, and one that keeps
	// failing waits longer than its unit. Where all are failing, the unit's own wait applies.
	slices.SortStableFunc(u.requests, func(a, b *request) int { return a.retry.failures - b.retry.failures })
	for i := 0; i < len(u.requests); i++ {
		r := u.requests[i]
		if !r.retry.due() && u.retry.failures == 0 {
			continue
		}
		words, err := u.guard.read(ctx, r.span, r.members[0].span)
		if disconnected(err) && !errors.Is(err, errSettling) {
			return err
		}
		b.reconnect.succeed()
		b.clear("connection")
		if unanswered(err) || fromGateway(err) {
			b.silent(u, r, err)
			if u.retry.failures == 1 && r.retry.failures > 2 {
				u.split(i) // the unit answers everything else: some ignore what they cannot serve
			}
			return nil
		}
		b.heard(u)
		switch {
		case errors.Is(err, errSettling):
			return nil
		case err == nil:
			r.retry.succeed()
			b.offerValues(r, words)
		case (errors.Is(err, illegalAddress) || errors.Is(err, illegalValue)) && u.split(i):
			i--
		default:
			r.retry.fail(idleRetry)
			b.offerFault(fmt.Sprintf("%s of unit %d on bus %s: %v", r.span, u.id, b.link.Name, err), r)
			for _, m := range r.members {
				b.raise("signal "+b.signals[m.signal].Variable, fmt.Errorf("%s of unit %d: %w", r.span, u.id, err))
			}
		}
	}
	return nil
}

// split replaces a request by its halves, if it has any. One wrong address, or a gap that cannot be read after all,
// must not cost the signals beside it.
func (u *unit) split(i int) bool {
	halves := u.requests[i].halves()
	if halves != nil {
		u.requests, u.splitAt = slices.Replace(u.requests, i, i+1, halves...), time.Now()
	}
	return halves != nil
}

// silent backs off from a unit that has not answered a request.
func (b *bus) silent(u *unit, r *request, err error) {
	longest := idleRetry
	if slices.ContainsFunc(b.units, func(other *unit) bool { return other != u && other.retry.failures == 0 }) {
		longest = max(busyRetry, 10*b.link.Timeout)
	}
	u.retry.fail(longest)
	r.retry.fail(ignoredRetry)
	fault := fmt.Sprintf("unit %d on bus %s: %v", u.id, b.link.Name, err)
	if u.retry.failures == 1 {
		b.offerFault(fault, r)
		return
	}
	b.offerFault(fault, u.requests...)
	b.raise(fmt.Sprint("unit ", u.id), err)
}

// heard notes that a unit has answered. If it had been silent altogether, none of its requests was to blame.
func (b *bus) heard(u *unit) {
	if u.retry.failures > 1 {
		for _, r := range u.requests {
			r.retry.succeed()
		}
		b.clear(fmt.Sprint("unit ", u.id))
	}
	u.retry.succeed()
}

func (b *bus) offerValues(r *request, words []uint16) {
	at, samples := b.options.Clock.Elapsed(), make([]agent.Sample, len(r.members))
	for i, m := range r.members {
		signal := b.signals[m.signal]
		value, fault := register.Decode(signal, words[m.first-r.first:])
		samples[i] = agent.Sample{Signal: m.signal, At: at, Fault: fault}
		if fault == "" {
			samples[i].Value = signal.ToSI(value)
		}
		if len(b.standing) > 0 {
			b.clear("signal " + signal.Variable)
		}
	}
	b.options.Offer(samples...)
}

func (b *bus) offerFault(fault string, requests ...*request) {
	at := b.options.Clock.Elapsed()
	var samples []agent.Sample
	for _, r := range requests {
		for _, m := range r.members {
			samples = append(samples, agent.Sample{Signal: m.signal, At: at, Fault: fault})
		}
	}
	b.options.Offer(samples...)
}

// raise logs a fault when it begins, and clear when it ends.
func (b *bus) raise(subject string, err error) {
	if !b.standing[subject] {
		b.standing[subject] = true
		b.log.Warn("Modbus fault", "of", subject, "error", err.Error())
	}
}

func (b *bus) clear(subject string) {
	if b.standing[subject] {
		delete(b.standing, subject)
		b.log.Info("Modbus fault has cleared", "of", subject)
	}
}
