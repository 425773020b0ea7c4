package modbus

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"ariete/agent"
	"ariete/io/config"
)

// wire is a shared line, as naive as the library: a read takes the first frame that comes in time, whichever request
// it answers. Each register holds its own address, and register 0 the millisecond at which it was asked for.
type wire struct {
	start time.Time
	// behave decides how each request is answered. With errTimeout it never is.
	behave func(s span, now time.Duration) (delay time.Duration, err error)
	down   func(now time.Duration) bool

	frames []frame
	asked  []frame
	opened int
}

type frame struct {
	span
	sent, due time.Duration
	err       error
}

const (
	testPoll    = 100 * time.Millisecond
	testTimeout = 300 * time.Millisecond
	prompt      = 5 * time.Millisecond
)

func (w *wire) Elapsed() time.Duration { return time.Since(w.start) }
func (w *wire) Wall() time.Time        { return time.Now() }
func (w *wire) Close() error           { return nil }

func (w *wire) open() (client, error) {
	if w.down != nil && w.down(w.Elapsed()) {
		return nil, errors.New("connection refused")
	}
	w.opened++
	return w, nil
}

func (w *wire) read(s span) ([]uint16, error) {
	now := w.Elapsed()
	if w.down != nil && w.down(now) {
		return nil, io.EOF
	}
	w.frames = slices.DeleteFunc(w.frames, func(f frame) bool { return f.due < now })
	delay, err := w.behave(s, now)
	w.asked = append(w.asked, frame{s, now, now + delay, err})
	if !errors.Is(err, errTimeout) {
		w.frames = append(w.frames, w.asked[len(w.asked)-1])
	}
	slices.SortStableFunc(w.frames, func(a, b frame) int { return cmp.Compare(a.due, b.due) })
	if len(w.frames) == 0 || w.frames[0].due > now+testTimeout {
		time.Sleep(testTimeout)
		return nil, errTimeout
	}
	f := w.frames[0]
	w.frames = w.frames[1:]
	time.Sleep(f.due - now)
	switch {
	case f.unit != s.unit || f.table != s.table || f.err == nil && f.count != s.count:
		return nil, garbled("not what was asked for")
	case f.err != nil:
		return nil, f.err
	}
	words := make([]uint16, f.count)
	for i := range words {
		words[i] = cmp.Or(uint16(f.first+i), uint16(f.sent.Milliseconds()))
	}
	return words, nil
}

// recording is what a poller offered and logged.
type recording struct {
	lock    sync.Mutex
	samples []agent.Sample
	log     bytes.Buffer
}

func (r *recording) offer(samples ...agent.Sample) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.samples = append(r.samples, samples...)
}

// of gives a signal's good samples and its faults.
func (r *recording) of(signal int) (good, faults []agent.Sample) {
	r.lock.Lock()
	defer r.lock.Unlock()
	for _, s := range r.samples {
		if s.Signal == signal && s.Fault == "" {
			good = append(good, s)
		} else if s.Signal == signal {
			faults = append(faults, s)
		}
	}
	return good, faults
}

// longestGap is the longest that a signal went without a value between two times.
func (r *recording) longestGap(signal int, from, to time.Duration) (gap time.Duration) {
	good, _ := r.of(signal)
	for _, s := range good {
		if s.At > from && s.At < to {
			gap, from = max(gap, s.At-from), s.At
		}
	}
	return max(gap, to-from)
}

// poll runs a poller on a wire for a while of made-up time.
func poll(t *testing.T, w *wire, bus config.Bus, signals []config.Signal, duration time.Duration) *recording {
	t.Helper()
	r := new(recording)
	bus.Name, bus.Poll, bus.Timeout = "plc", testPoll, testTimeout
	synctest.Test(t, func(t *testing.T) {
		w.start = time.Now()
		p, err := New([]config.Bus{bus}, signals, Options{Clock: w, Offer: r.offer, Log: slog.New(slog.NewTextHandler(&r.log, nil))})
		if err != nil {
			t.Fatal(err)
		}
		p.buses[0].link.open = w.open
		ctx, cancel := context.WithTimeout(t.Context(), duration)
		defer cancel()
		p.Run(ctx)
		if p.Stats()[0].Connected {
			t.Error("the connection was left open")
		}
	})
	return r
}

var (
	overTCP = config.Bus{URL: "tcp://127.0.0.1:502"}
	overRTU = config.Bus{URL: "rtuovertcp://127.0.0.1:502"}
)

func healthy(span, time.Duration) (time.Duration, error) { return prompt, nil }

func between(now time.Duration, from, to int) bool {
	return now >= time.Duration(from)*time.Second && now < time.Duration(to)*time.Second
}

func TestPollsAtItsPaceAndPausesBetweenRequests(t *testing.T) {
	w, bus := &wire{behave: healthy}, overTCP
	bus.Pause = 20 * time.Millisecond
	r := poll(t, w, bus, []config.Signal{holding(1, 1), holding(1, 5), holding(2, 1)}, 10*time.Second-prompt)
	if good, faults := r.of(2); len(good) != 100 || len(faults) > 0 {
		t.Errorf("%d values and %d faults in 100 polls", len(good), len(faults))
	}
	for i := 1; i < len(w.asked); i++ {
		if quiet := w.asked[i].sent - w.asked[i-1].due; quiet < bus.Pause {
			t.Fatalf("request %d came %v after a reply", i, quiet)
		}
	}
	if w.opened != 1 || r.log.Len() > 0 {
		t.Errorf("%d connections, and the log %q", w.opened, &r.log)
	}
}

func TestDeadUnitsHoldUpTheOthersLittleAndComeBack(t *testing.T) {
	for name, c := range map[string]struct {
		bus   config.Bus
		delay time.Duration
		err   error
	}{
		"silent on TCP":    {overTCP, 0, errTimeout},
		"silent on RTU":    {overRTU, 0, errTimeout},
		"behind a gateway": {overTCP, 250 * time.Millisecond, gatewayNoReply},
	} {
		w := &wire{behave: func(s span, now time.Duration) (time.Duration, error) {
			if s.unit != 2 && between(now, 5, 605) {
				return c.delay, c.err
			}
			return prompt, nil
		}}
		signals := []config.Signal{holding(1, 1), holding(1, 5), holding(2, 1), holding(3, 1)}
		r := poll(t, w, c.bus, signals, 620*time.Second)
		if gap := r.longestGap(2, 6*time.Second, 620*time.Second); gap > testTimeout+testPoll {
			t.Errorf("%s: the living unit went unread for %v", name, gap)
		}
		if good, faults := r.of(2); len(good) < 5000 || len(faults) > 0 {
			t.Errorf("%s: the living unit gave %d values of 6200, and the faults %v", name, len(good), faults)
		}
		for _, dead := range []int{0, 1, 3} {
			if _, faults := r.of(dead); len(faults) == 0 || faults[0].At > 7*time.Second || !strings.Contains(faults[0].Fault, c.err.Error()) {
				t.Errorf("%s: signal %d does not say soon what is wrong", name, dead)
			}
			if gap := r.longestGap(dead, 605*time.Second, 620*time.Second); gap > 7500*time.Millisecond {
				t.Errorf("%s: signal %d came back after %v", name, dead, gap)
			}
		}
		if lines := strings.Count(r.log.String(), "\n"); lines != 4 {
			t.Errorf("%s: two faults that came and went were logged as\n%s", name, &r.log)
		}
	}
}

func TestReconnectsAfterHoursWithoutANetwork(t *testing.T) {
	const outage = 3 * 3600
	w := &wire{behave: healthy, down: func(now time.Duration) bool { return between(now, 5, outage) }}
	r := poll(t, w, overTCP, []config.Signal{holding(1, 1)}, (outage+10)*time.Second)
	if gap := r.longestGap(0, outage*time.Second, (outage+10)*time.Second); gap > idleRetry+2*testPoll {
		t.Errorf("back after %v", gap)
	}
	if _, faults := r.of(0); faults[0].Fault != "cannot open 127.0.0.1:502: connection refused" {
		t.Errorf("the fault is %q", faults[0].Fault)
	}
	if lines := strings.Count(r.log.String(), "\n"); lines != 2 {
		t.Errorf("the log has %d lines", lines)
	}
}

func TestOneUnmappedRegisterCostsOnlyItsOwnSignal(t *testing.T) {
	for _, refusal := range []error{illegalAddress, errTimeout} {
		for _, bus := range []config.Bus{overTCP, overRTU} {
			w := &wire{behave: func(s span, _ time.Duration) (time.Duration, error) {
				if s.first <= 4 && 4 < s.end() {
					return prompt, refusal
				}
				return prompt, nil
			}}
			signals := []config.Signal{holding(1, 1), holding(1, 2), holding(1, 3), holding(1, 4), holding(1, 5)}
			r := poll(t, w, bus, signals, time.Minute)
			for i := range signals {
				good, faults := r.of(i)
				if i == 3 && (len(good) > 0 || !strings.Contains(faults[len(faults)-1].Fault, refusal.Error())) {
					t.Errorf("%v on %s: the wrong signal gave %d values", refusal, bus.URL, len(good))
				}
				if gap := r.longestGap(i, 30*time.Second, time.Minute); i != 3 && gap > 1500*time.Millisecond {
					t.Errorf("%v on %s: signal %d went unread for %v", refusal, bus.URL, i, gap)
				}
			}
		}
	}
}

func TestReadsMergeAgainAfterAPLCHasRefusedEverything(t *testing.T) {
	w := &wire{behave: func(_ span, now time.Duration) (time.Duration, error) {
		if between(now, 1, 20) {
			return prompt, illegalAddress
		}
		return prompt, nil
	}}
	r := poll(t, w, overTCP, []config.Signal{holding(1, 1), holding(1, 2), holding(1, 3)}, mergeAgain+time.Minute)
	if gap := r.longestGap(2, 20*time.Second, mergeAgain); gap > idleRetry+2*testPoll {
		t.Errorf("back after %v", gap)
	}
	if last := w.asked[len(w.asked)-1]; last.count != 3 {
		t.Errorf("still reading %v", last.span)
	}
}

// The requests all look alike, so only the guard can tell their replies apart.
func TestALateRTUReplyNeverBecomesAValue(t *testing.T) {
	signals := []config.Signal{holding(1, 0), holding(1, 10), holding(1, 20), holding(2, 30)}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		late := testTimeout + time.Duration(random.Int64N(int64(2700*time.Millisecond)))
		spell := []time.Duration{testPoll, time.Second, 5 * time.Second, 20 * time.Second}[seed%4]
		from := 3*time.Second + time.Duration(random.Int64N(int64(testPoll)))
		var busyUntil time.Duration
		w := &wire{behave: func(s span, now time.Duration) (time.Duration, error) {
			if s.unit != 1 {
				return prompt, nil
			}
			delay := prompt
			if now >= from && now < from+spell {
				delay = late
			}
			busyUntil = max(busyUntil+prompt, now+delay) // a unit answers in order
			return busyUntil - now, nil
		}}
		r := poll(t, w, overRTU, signals, 40*time.Second)
		for _, s := range r.samples {
			want, slack := float64(signals[s.Signal].Address), 0.0
			if want == 0 {
				want, slack = float64(s.At.Milliseconds()), float64(testTimeout.Milliseconds())
			}
			if s.Fault == "" && (s.Value > want || s.Value < want-slack) {
				t.Fatalf("seed %d, replies %v late for %v: at %v signal %d is %v, want %v", seed, late, spell, s.At, s.Signal, s.Value, want)
			}
		}
		if gap := r.longestGap(2, from+spell+late, 40*time.Second); gap > 8*time.Second {
			t.Errorf("seed %d, replies %v late for %v: back after %v", seed, late, spell, gap)
		}
	}
}

func TestOneLostRTUFrameCostsAboutASecond(t *testing.T) {
	w := &wire{behave: func(_ span, now time.Duration) (time.Duration, error) {
		if now == 5*time.Second {
			return 0, errTimeout
		}
		return prompt, nil
	}}
	r := poll(t, w, overRTU, []config.Signal{holding(1, 1)}, 10*time.Second)
	if gap := r.longestGap(0, time.Second, 10*time.Second); gap < testTimeout || gap > 1200*time.Millisecond {
		t.Errorf("unread for %v", gap)
	}
}
