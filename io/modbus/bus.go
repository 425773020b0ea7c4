package modbus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/register"
	"ariete/io/internal/standing"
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

	reconnect backoff
	// These log a fault of the connection, and of each signal by its index, when it begins and ends.
	down       *standing.Fault
	unreadable map[int]*standing.Fault
}

// unit is one device on a bus.
type unit struct {
	id       uint8
	guard    *guard
	planned  []*request
	requests []*request // planned, with the refused ones split
	splitAt  time.Time
	probes   []span // each signal's own, with the next to be tried first
	retry    backoff
	silent   *standing.Fault
}

func newBus(l *link, signals []config.Signal, requests []*request, options Options) *bus {
	log := options.Log.With("bus", l.Name)
	b := &bus{link: l, signals: signals, options: options, unreadable: map[int]*standing.Fault{}}
	b.down = standing.New(log, "Modbus connection is down", "Modbus connection is back")
	var u *unit
	for _, r := range requests {
		if u == nil || u.id != r.unit {
			u = &unit{id: r.unit, guard: newGuard(l)}
			u.silent = standing.New(log.With("unit", u.id), "Modbus unit does not answer", "Modbus unit is back")
			b.units = append(b.units, u)
		}
		u.planned, u.requests = append(u.planned, r), append(u.requests, r)
		for _, m := range r.members {
			u.probes = append(u.probes, m.span)
			b.unreadable[m.signal] = standing.New(log.With("signal", signals[m.signal].Variable), "signal cannot be read", "signal is back")
		}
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
			b.down.Set(err.Error())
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
	if admitted, err := b.admit(ctx, u); !admitted {
		return err
	}
	for i := 0; i < len(u.requests); i++ {
		r := u.requests[i]
		if !r.retry.due() {
			continue
		}
		words, err := u.guard.read(ctx, r.span)
		if disconnected(err) {
			return err
		}
		b.connected()
		switch {
		case err == nil:
			r.retry.succeed()
			b.offerValues(r, words)
		case !refused(err):
			// If the unit answers a probe and then ignores this again, the request is to blame.
			r.retry.fail(ignoredRetry)
			b.fail(r, err, r.retry.failures > 2)
			if r.retry.failures > 2 {
				u.split(i)
			}
			return nil
		case (errors.Is(err, illegalAddress) || errors.Is(err, illegalValue)) && u.split(i):
			i--
		default:
			r.retry.fail(idleRetry)
			b.fail(r, err, true)
		}
	}
	return nil
}

// admit probes a unit that has missed a reply, and backs off from one that stays silent. Its error is a fault of
// the connection.
func (b *bus) admit(ctx context.Context, u *unit) (admitted bool, err error) {
	if u.guard.probes == 0 {
		u.silent.Clear()
		return true, nil
	}
	err = u.guard.admit(ctx, u.probes[0])
	answered := err == nil || errors.Is(err, errSettling)
	if !answered && disconnected(err) {
		return false, err
	}
	b.connected()
	if answered {
		u.retry.succeed()
		return err == nil, nil
	}
	u.probes = append(u.probes[1:], u.probes[0]) // it may be only this address that the unit ignores
	longest := idleRetry
	if slices.ContainsFunc(b.units, func(other *unit) bool { return other != u && other.retry.failures == 0 }) {
		longest = max(busyRetry, 10*b.link.Timeout)
	}
	u.retry.fail(longest)
	b.offerFault(fmt.Sprintf("unit %d on bus %s: %v", u.id, b.link.Name, err), u.requests...)
	u.silent.Set(err.Error())
	return false, nil
}

func (b *bus) connected() {
	b.reconnect.succeed()
	b.down.Clear()
}

// fail reports one request's fault, to the log as well if it is a lasting one.
func (b *bus) fail(r *request, err error, lasting bool) {
	fault := fmt.Sprintf("%s of unit %d on bus %s: %v", r.span, r.unit, b.link.Name, err)
	b.offerFault(fault, r)
	if lasting {
		for _, m := range r.members {
			b.unreadable[m.signal].Set(fault)
		}
	}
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

func (b *bus) offerValues(r *request, words []uint16) {
	at, samples := b.options.Clock.Elapsed(), make([]agent.Sample, len(r.members))
	for i, m := range r.members {
		signal := b.signals[m.signal]
		value, fault := register.Decode(signal, words[m.first-r.first:])
		samples[i] = agent.Sample{Signal: m.signal, At: at, Fault: fault}
		if fault == "" {
			samples[i].Value = signal.ToSI(value)
		}
		b.unreadable[m.signal].Clear()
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
