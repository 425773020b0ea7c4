package modbus

import (
	"math/rand/v2"
	"time"
)

// backoff spaces out the attempts at something that keeps failing.
type backoff struct {
	failures int // in a row
	next     time.Time
}

func (b *backoff) due() bool { return !time.Now().Before(b.next) }

// fail forgives one failure, then doubles the wait from a quarter of a second. The wait is shortened at random, so
// that attempts never fall into step with a device's own delay.
func (b *backoff) fail(longest time.Duration) {
	if b.failures++; b.failures > 1 {
		wait := min(250*time.Millisecond<<min(b.failures-2, 16), longest)
		b.next = time.Now().Add(wait - rand.N(wait/4))
	}
}

func (b *backoff) succeed() { *b = backoff{} }
