package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"ariete/io/config"
)

const (
	connectTimeout = 5 * time.Second // for one attempt, with its TLS handshake
	stopGrace      = time.Second     // for the read in progress when the poller stops
)

// answer is the outcome of one read.
type answer struct {
	words []uint16
	err   error
}

// link is a bus's connection, which it opens whenever a read finds it closed.
type link struct {
	config.Bus
	where string // the address or the device, for messages
	// rtu says that frames carry no transaction number, so that nothing ties a reply to its request.
	rtu  bool
	open func() (client, error)

	client    client
	answered  bool      // since the client was opened
	quietFrom time.Time // the end of the last exchange

	connected                    atomic.Bool
	requests, failures, connects atomic.Uint64
}

func newLink(bus config.Bus, requests []*request) (*link, error) {
	if plain, err := url.PathUnescape(bus.URL); err == nil {
		bus.URL = plain // the library takes what follows the scheme as it stands
	}
	scheme, where, _ := strings.Cut(bus.URL, "://")
	l := &link{Bus: bus, where: where, rtu: strings.HasPrefix(scheme, "rtu")}
	switch scheme {
	case "tcp":
		l.open = func() (client, error) { return openLibrary(l.Bus, nil) }
	case "tcp+tls":
		secure, err := bus.TLS.Config()
		if err != nil {
			return nil, err
		}
		l.open = func() (client, error) { return openLibrary(l.Bus, secure) }
	case "rtuovertcp":
		l.open = func() (client, error) { return openTunnel(l.where, l.Timeout) }
	case "rtu":
		l.Timeout += wireTime(bus, requests)
		l.open = func() (client, error) { return openSerial(l.Bus, where) }
	default:
		return nil, errors.New("the url must start with tcp://, tcp+tls://, rtu:// or rtuovertcp://")
	}
	return l, nil
}

// wireTime is how long the longest exchange occupies a serial line. The time-out is the unit's to answer in, on top.
func wireTime(bus config.Bus, requests []*request) time.Duration {
	const overhead, bitsPerByte = 8 + 5, 11 // the request, and the reply's head and checksum
	longest := 0
	for _, r := range requests {
		longest = max(longest, r.replyBytes())
	}
	return time.Duration(overhead+longest) * bitsPerByte * time.Second / time.Duration(cmp.Or(bus.Baud, 19200))
}

// read makes one exchange.
func (l *link) read(ctx context.Context, s span) ([]uint16, error) {
	reused := l.answered
	words, err := l.exchange(ctx, s)
	if disconnected(err) && reused && !l.rtu {
		// Devices and firewalls drop connections that they have served for a while. That is no fault yet.
		words, err = l.exchange(ctx, s)
	}
	if err != nil && ctx.Err() == nil {
		l.failures.Add(1)
	}
	return words, err
}

func (l *link) exchange(ctx context.Context, s span) ([]uint16, error) {
	if err := sleepUntil(ctx, l.quietFrom.Add(l.Pause)); err != nil {
		return nil, err
	}
	if l.client == nil {
		if err := l.connect(ctx); err != nil {
			return nil, fmt.Errorf("cannot open %s: %w", l.where, plainCause(err))
		}
	}
	l.requests.Add(1)
	words, err := l.await(ctx, s)
	l.quietFrom = time.Now()
	switch {
	case disconnected(err):
		l.close()
		return nil, fmt.Errorf("lost %s: %w", l.where, plainCause(err))
	case !unanswered(err):
		l.answered = true
	case !strings.HasPrefix(l.URL, "rtu://"):
		// The stream may have stopped in the middle of a frame, or its far end may be gone without a word.
		l.close()
	}
	return words, err
}

// await reads, but outlasts the context only briefly: a client cannot be interrupted, and a time-out may be long.
// A client that is left behind is closed when its read ends.
func (l *link) await(ctx context.Context, s span) ([]uint16, error) {
	c, done := l.client, make(chan answer, 1)
	go func() {
		words, err := c.read(s)
		done <- answer{words, err}
	}()
	select {
	case a := <-done:
		return a.words, a.err
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-time.After(stopGrace):
		l.client = nil
		go func() {
			<-done
			_ = c.Close()
		}()
	}
	return nil, ctx.Err()
}

// connect gives up on an attempt that outlasts its time or the context, and closes whatever that opens later.
func (l *link) connect(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, connectTimeout, errors.New("no answer"))
	defer cancel()
	opened, failed := make(chan client), make(chan error, 1)
	go func() {
		c, err := l.open()
		if err != nil {
			failed <- err
			return
		}
		select {
		case opened <- c:
		case <-ctx.Done():
			_ = c.Close()
		}
	}()
	select {
	case l.client = <-opened:
		l.connects.Add(1)
		l.connected.Store(true)
		return nil
	case err := <-failed:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (l *link) close() {
	if l.client != nil {
		_ = l.client.Close()
	}
	l.client, l.answered = nil, false
	l.connected.Store(false)
}

func sleepUntil(ctx context.Context, moment time.Time) error {
	if wait := time.Until(moment); wait > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
	return ctx.Err()
}
