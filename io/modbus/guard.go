package modbus

import (
	"context"
	"errors"
	"time"
)

// errSettling is a guard's answer while late replies may still come. It is no fault.
var errSettling = errors.New("waiting for late replies")

// guard stands between one unit and its link, and keeps a late RTU reply from being taken for a later request's.
//
// Once a request has gone unanswered, any reply may be the old one. So the unit is asked a probe, and the answer is
// thrown away. If that answer was an old one, the unit is at most as slow as the oldest open request is old, and the
// guard leaves it alone for so long: everything outstanding arrives meanwhile, and is cleared from the line. Then the
// unit must answer a second probe before it is believed. Other units are read all the while.
//
// Modbus TCP numbers its replies, so there one probe only tells a dead unit from a request that is ignored.
type guard struct {
	link *link

	probes int       // still to be answered
	oldest time.Time // when the oldest open request was sent
	until  time.Time // the end of the settling time
}

// newGuard starts in doubt, since an earlier master may have left a request open.
func newGuard(l *link) *guard {
	g := &guard{link: l}
	if l.rtu {
		g.probes = 2
	}
	return g
}

// slowest is the latest reply that a guard is sure to catch.
func (g *guard) slowest() time.Duration { return max(3*time.Second, 5*g.link.Timeout) }

// settling says whether the unit must be left alone for now.
func (g *guard) settling() bool { return time.Now().Before(g.until) }

// admit returns nil once the unit can be believed. The probe should be short, so that a late reply to a longer
// request gives itself away.
func (g *guard) admit(ctx context.Context, probe span) error {
	for g.probes > 0 {
		if g.settling() {
			return errSettling
		}
		if _, err := g.read(ctx, probe); err != nil && !refused(err) {
			return err
		}
		if g.probes--; g.probes == 1 {
			g.until = time.Now().Add(min(time.Since(g.oldest), g.slowest()) + g.link.Timeout)
		}
	}
	return nil
}

// read is for a unit that has been admitted.
func (g *guard) read(ctx context.Context, s span) ([]uint16, error) {
	if g.probes == 0 || g.oldest.IsZero() {
		g.oldest = time.Now()
	}
	words, err := g.link.read(ctx, s)
	switch {
	case g.link.rtu && (unanswered(err) || disconnected(err)):
		g.probes = 2
	case unanswered(err) || fromGateway(err):
		g.probes = max(g.probes, 1)
	}
	return words, err
}
