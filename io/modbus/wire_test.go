package modbus

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
)

type stopwatch struct{ start time.Time }

func (s stopwatch) Elapsed() time.Duration { return time.Since(s.start) }
func (s stopwatch) Wall() time.Time        { return time.Now() }

// running is a poller in real time.
type running struct {
	recording
	stopwatch
	*Poller
	stop func()
}

func start(t *testing.T, bus config.Bus, signals ...config.Signal) *running {
	t.Helper()
	r := &running{stopwatch: stopwatch{time.Now()}}
	bus.Name = "plc"
	var err error
	if r.Poller, err = New([]config.Bus{bus}, signals, Options{Clock: r, Offer: r.offer}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var group sync.WaitGroup
	group.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); group.Wait() }
	t.Cleanup(r.stop)
	return r
}

// await gives the first sample of a signal from now on that matches.
func (r *running) await(t *testing.T, signal int, what string, match func(agent.Sample) bool) (found agent.Sample) {
	t.Helper()
	from := r.Elapsed()
	testbed.Eventually(t, 30*time.Second, what, func() bool {
		return slices.ContainsFunc(slices.Concat(r.of(signal)), func(s agent.Sample) bool {
			found = s
			return s.At >= from && match(s)
		})
	})
	return found
}

func isValue(s agent.Sample) bool { return s.Fault == "" }

func says(text string) func(agent.Sample) bool {
	return func(s agent.Sample) bool { return strings.Contains(s.Fault, text) }
}

// framing is how a scripted server wraps its replies.
type framing struct {
	scheme      string
	requestSize int
	body        func(request []byte) []byte // from the unit on
	wrap        func(request, body []byte) []byte
}

var framings = []framing{
	{"tcp", 12, func(request []byte) []byte { return request[6:] }, func(request, body []byte) []byte {
		return slices.Concat(request[:4], []byte{0, byte(len(body))}, body)
	}},
	{"rtuovertcp", 8, func(request []byte) []byte { return request }, func(_, body []byte) []byte {
		return binary.LittleEndian.AppendUint16(slices.Clone(body), checksum(body))
	}},
}

// serve answers each request with what a script makes of it, and hangs up where the script says.
func (f framing) serve(t *testing.T, script func(request []byte) (reply []byte, hangUp bool)) config.Bus {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				for request, hangUp := make([]byte, f.requestSize), false; !hangUp; {
					if _, err := io.ReadFull(conn, request); err != nil {
						return
					}
					if function := f.body(request)[1]; function < 1 || function > 4 {
						t.Errorf("function %d is not a read", function)
					}
					var reply []byte
					reply, hangUp = script(request)
					_, _ = conn.Write(reply)
				}
			}()
		}
	}()
	return config.Bus{URL: f.scheme + "://" + listener.Addr().String(), Poll: 10 * time.Millisecond, Timeout: 200 * time.Millisecond}
}

// echo answers a read of one register with its address.
func (f framing) echo(request []byte) []byte {
	body := f.body(request)
	return f.wrap(request, []byte{body[0], body[1], 2, body[2], body[3]})
}

func TestABadReplyNeverBecomesAValue(t *testing.T) {
	t.Parallel()
	wrong := []byte{1, 3, 2, 0x66, 0x66}
	var group sync.WaitGroup
	for _, f := range framings {
		for name, spoil := range map[string]func(request []byte) []byte{
			"none":                func([]byte) []byte { return nil },
			"cut short":           func(r []byte) []byte { reply := f.wrap(r, wrong); return reply[:len(reply)-1] },
			"too few registers":   func(r []byte) []byte { return f.wrap(r, []byte{1, 3, 0}) },
			"too many registers":  func(r []byte) []byte { return f.wrap(r, []byte{1, 3, 4, 0x66, 0x66, 0x66, 0x66}) },
			"from another unit":   func(r []byte) []byte { return f.wrap(r, []byte{2, 3, 2, 0x66, 0x66}) },
			"of another function": func(r []byte) []byte { return f.wrap(r, []byte{1, 4, 2, 0x66, 0x66}) },
			"an odd exception":    func(r []byte) []byte { return f.wrap(r, []byte{1, 0x83, 0x42}) },
			"noise":               func([]byte) []byte { return bytes.Repeat([]byte{0x66}, 600) },
			"sent twice":          func(r []byte) []byte { return bytes.Repeat(f.echo(r), 2) },
			"one bit flipped": func(r []byte) []byte { // in the transaction's number, or under the checksum
				reply := f.wrap(r, wrong)
				reply[map[string]int{"tcp": 0, "rtuovertcp": 4}[f.scheme]] ^= 0x10
				return reply
			},
		} {
			group.Go(func() {
				t.Run(f.scheme+"/"+name, func(t *testing.T) {
					var armed atomic.Bool
					r := start(t, f.serve(t, func(request []byte) ([]byte, bool) {
						if armed.Swap(false) {
							return spoil(request), false
						}
						return f.echo(request), false
					}), holding(1, 10), holding(1, 20))
					r.await(t, 1, "a first value", isValue)
					armed.Store(true)
					testbed.Eventually(t, 30*time.Second, "the bad reply is sent", func() bool { return !armed.Load() })
					for range 3 {
						r.await(t, 0, "values again", isValue)
						r.await(t, 1, "values again", isValue)
					}
					r.stop()
					for _, s := range r.samples {
						if s.Fault == "" && s.Value != float64(10+10*s.Signal) {
							t.Fatalf("signal %d read %v", s.Signal, s.Value)
						}
					}
				})
			})
		}
	}
	group.Wait()
}

func TestADeviceThatHangsUpAfterEachReplyGivesNoFault(t *testing.T) {
	t.Parallel()
	f := framings[0]
	bus := f.serve(t, func(request []byte) ([]byte, bool) { return f.echo(request), true })
	bus.Timeout = 20 * time.Second
	r := start(t, bus, holding(1, 10))
	for range 5 {
		r.await(t, 0, "a value", isValue)
	}
	if _, faults := r.of(0); len(faults) > 0 || r.Stats()[0].Connects < 5 {
		t.Errorf("faults %v, with %+v", faults, r.Stats())
	}
}

func TestANoValueCodeIsAFault(t *testing.T) {
	t.Parallel()
	f, signal := framings[0], holding(1, 0xFFFF)
	signal.NoValue = []float64{0xFFFF}
	r := start(t, f.serve(t, func(request []byte) ([]byte, bool) { return f.echo(request), false }), signal)
	r.await(t, 0, "the code is named", says("no-value code 0xFFFF"))
	if good, _ := r.of(0); len(good) > 0 {
		t.Errorf("it read %v", good[0].Value)
	}
}

func TestStopsWithoutWaitingForAHandshakeOrAReply(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"tcp+tls", "tcp"} {
		greeted := make(chan struct{})
		greet := sync.OnceFunc(func() { close(greeted) })
		mute := framing{scheme: scheme, requestSize: 1, body: func([]byte) []byte { return []byte{0, 3} }}
		bus := mute.serve(t, func([]byte) ([]byte, bool) { greet(); return nil, false })
		bus.Timeout = time.Minute
		r := start(t, bus, holding(1, 0))
		<-greeted
		began := time.Now()
		if r.stop(); time.Since(began) > connectTimeout-time.Second {
			t.Errorf("%s: it took %v to stop", scheme, time.Since(began))
		}
	}
}

// This is the check value of CRC-16/MODBUS.
func TestChecksum(t *testing.T) {
	if got := checksum([]byte("123456789")); got != 0x4B37 {
		t.Errorf("got %04X", got)
	}
}

func FuzzReadReply(f *testing.F) {
	f.Add([]byte{1, 3, 2, 0, 7, 0xF9, 0x86}, uint8(1), false)
	f.Add([]byte{1, 0x81, 2, 0xC1, 0x91}, uint8(9), true)
	f.Fuzz(func(t *testing.T, frame []byte, count uint8, bits bool) {
		asked := span{unit: 1, table: config.Holding, count: int(count)}
		if bits {
			asked.table = config.Coil
		}
		// Half of the inputs get a right checksum, or the fuzzer would never see past it.
		for _, data := range [][]byte{frame, framings[1].wrap(nil, frame)} {
			words, err := readReply(bytes.NewReader(data), asked)
			if err == nil && (len(words) != asked.count || data[0] != 1 || checksum(data[:5+asked.replyBytes()]) != 0) {
				t.Errorf("% X was taken for %v", data, asked)
			}
		}
	})
}

func TestASignalWithNoAddressSaysSo(t *testing.T) {
	var got []agent.Sample
	poller, err := New(nil, []config.Signal{{}}, Options{Offer: func(samples ...agent.Sample) { got = append(got, samples...) }})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if poller.Run(ctx); len(got) != 1 || got[0].Fault != noAddress {
		t.Errorf("%+v", got)
	}
}
