// Package standing tracks a fault that lasts, such as a link that is down: it is logged when it
// begins and ends, not at every retry, and retried at a slowing pace.
package standing

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"time"
)

const (
	// settle is how long a thing must work before its fault is over, so that one that flaps is logged once.
	settle     = 5 * time.Second
	maxCauses  = 8
	maxCause   = 300 // bytes
	firstPause = 250 * time.Millisecond
	lastPause  = 5 * time.Second
)

// numbers, such as a socket's port, differ between errors of one cause.
var numbers = regexp.MustCompile(`[0-9]{4,}|[0-9]+[.:][0-9.:]+`)

// Fault is the health of one thing. Its methods may be called from any goroutine.
type Fault struct {
	log           *slog.Logger
	begins, ends  string
	secrets       []string
	mu            sync.Mutex
	cause         string          // empty while it works
	logged        map[string]bool // the causes of this fault
	began, mended time.Time
	pause         time.Duration
}

// New takes the log's messages for the fault's beginning and end, and secrets to blot out of causes. log may be nil.
func New(log *slog.Logger, begins, ends string, secrets ...string) *Fault {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &Fault{log: log, begins: begins, ends: ends, secrets: secrets, logged: map[string]bool{}}
}

// Hide makes a text from outside fit for a log: one short line, without the secrets.
func (f *Fault) Hide(text string) string {
	for _, secret := range f.secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "(hidden)")
		}
	}
	if text = strings.Join(strings.Fields(text), " "); len(text) > maxCause {
		text = strings.ToValidUTF8(text[:maxCause], "") + "…"
	}
	return text
}

// Set notes a failure, and logs it if its cause is new.
func (f *Fault) Set(cause string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.settle()
	if len(f.logged) == 0 {
		f.began = time.Now()
	}
	f.cause = f.Hide(cause)
	if key := numbers.ReplaceAllString(f.cause, ""); !f.logged[key] && len(f.logged) < maxCauses {
		f.logged[key] = true
		f.log.Warn(f.begins, "cause", f.cause)
	}
}

// Clear notes a success. The fault's end is logged at the first one after it has settled.
func (f *Fault) Clear() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.cause != "" {
		f.cause, f.mended = "", time.Now()
	}
	f.settle()
}

func (f *Fault) settle() {
	if f.cause == "" && len(f.logged) > 0 && time.Since(f.mended) >= settle {
		f.log.Info(f.ends, "after", f.mended.Sub(f.began).Round(100*time.Millisecond).String())
		clear(f.logged)
		f.pause = 0
	}
}

// Cause is empty while the thing works.
func (f *Fault) Cause() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.cause
}

// Pause waits before a retry: longer each time, at least as long as asked, and unevenly, so that a fleet does not retry in step.
func (f *Fault) Pause(ctx context.Context, atLeast time.Duration) {
	f.mu.Lock()
	f.pause = min(max(2*f.pause, firstPause), lastPause)
	pause := f.pause - rand.N(f.pause/4)
	f.mu.Unlock()
	select {
	case <-ctx.Done():
	case <-time.After(max(pause, atLeast)):
	}
}
