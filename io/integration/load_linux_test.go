//go:build integration

package integration

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"ariete/agent"
	"ariete/io/internal/testbed"
	"ariete/io/plant"
)

var (
	loadPeriod = flag.Duration("period", time.Minute, "how long BenchmarkRunningAgent watches each kind of work")
	loadTrips  = flag.Int("trips", 200, "how many power failures BenchmarkRunningAgent times")
)

// fullLoad adds the contingency and a 32-member ensemble, each every 5 s, to forecasts every 500 ms.
var fullLoad = []string{"every: 500 ms}", "every: 500 ms, contingencies: [power-failure], ensemble: 32}"}

// BenchmarkRunningAgent measures "ariete run" from outside, while it publishes to Mosquitto and InfluxDB.
// Run it with -benchtime 1x.
func BenchmarkRunningAgent(b *testing.B) {
	// A prediction is not repeated while the plant rests, so the other two keep the valve moving.
	b.Run("resting", func(b *testing.B) { measureLoad(b, 1, 0) })
	b.Run("moving", func(b *testing.B) { measureLoad(b, 0.7, 30) }) // too slowly for a warning
	b.Run("warning", func(b *testing.B) { measureLoad(b, 0, 20) })  // into vapour, with advice and events
	b.Run("latency", measureLatency)
}

// measureLoad takes the valve to a position and back, over and over, with a stroke of some seconds.
func measureLoad(b *testing.B, position, stroke float64) {
	broker, db := testbed.Mosquitto(b), testbed.InfluxDB(b)
	messages := broker.Subscribe(siteTopics + "contingencies/#")
	s, server := newPlantSite(b, riverLift(b, plantURL, fullLoad...), linksTo(broker, db))
	s.start()
	messages.Await(siteWait, "the first ensemble", messageWith("contingencies/", `"members"`))

	began, before, forecasts, turns := time.Now(), usageOf(b, s.agent), s.metric("ariete_forecasts_total"), 0
	for b.Loop() {
		for end := time.Now().Add(*loadPeriod); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
			if stroke > 0 && time.Since(began).Seconds() >= float64(turns)*stroke {
				to := [2]float64{position, 1}[turns%2]
				must(b, server.Do(func(p *plant.Plant) error { return p.Move("V1.position", to, stroke) }))
				turns++
			}
		}
	}
	elapsed, after := time.Since(began).Seconds(), usageOf(b, s.agent)
	members := math.Inf(1)
	for _, contingency := range recordsOn[agent.Forecast](b, messages, "contingencies/") {
		if contingency.Bands != nil {
			members = min(members, float64(contingency.Bands.Members))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*(after.cpu-before.cpu)/elapsed, "%core")
	b.ReportMetric(after.peakMemory/1e6, "peak-MB")
	b.ReportMetric((after.written-before.written)/elapsed*86400/1e6, "written-MB/day")
	b.ReportMetric((s.metric("ariete_forecasts_total")-forecasts)/elapsed, "runs/s")
	b.ReportMetric(s.metric("ariete_dropped_forecasts_total"), "dropped")
	b.ReportMetric(members, "fewest-members")
}

// usage is the kernel's account of a process.
type usage struct {
	cpu        float64 // s, in the process and in the kernel
	peakMemory float64 // resident bytes
	written    float64 // bytes sent to the disk
}

func usageOf(t testing.TB, p *testbed.Process) usage {
	const ticksPerSecond = 100
	return usage{
		cpu:        (procField(t, p.PID(), "stat", ") ", 11) + procField(t, p.PID(), "stat", ") ", 12)) / ticksPerSecond,
		peakMemory: procField(t, p.PID(), "status", "VmHWM:", 0) * 1024,
		written:    procField(t, p.PID(), "io", "\nwrite_bytes:", 0),
	}
}

// procField is one of the numbers that follow a label in a process's file under /proc.
func procField(t testing.TB, pid int, file, label string, index int) float64 {
	_, rest, _ := strings.Cut(readFile(t, fmt.Sprintf("/proc/%d/%s", pid, file)), label)
	number, err := strconv.ParseFloat(strings.Fields(rest)[index], 64)
	must(t, err)
	return number
}

// measureLatency times from the first reply that shows a power failure to the forecast alarm at a subscriber. That
// covers the tracker, the forecast, the store's synced commit and the broker. The line would take minutes to calm
// down, so each trip has a new agent; it comes at a random moment, often during the first ensembles.
func measureLatency(b *testing.B) {
	broker, db, plc := testbed.Mosquitto(b), testbed.InfluxDB(b), newTrippingPLC(b)
	messages := broker.Subscribe(siteTopics + "alarms/vapour_forecast.main")
	s := &site{t: b}
	s.prepare(riverLift(b, plc.url, append(noSensor, fullLoad...)...) + linksTo(broker, db))
	random := rand.New(rand.NewPCG(8, 99))
	var delays []float64
	for b.Loop() {
		for range *loadTrips {
			plc.set(false)
			must(b, os.RemoveAll(s.station.Storage.Dir))
			s.start()
			time.Sleep(500*time.Millisecond + time.Duration(random.Int64N(int64(time.Second))))
			from := time.Now()
			plc.set(true)
			time.Sleep(300 * time.Millisecond) // so that looking for the alarm takes no time from the agent
			alarm := messages.Await(siteWait, "the alarm", func(m testbed.Message) bool { return m.Received.After(from) })
			delays = append(delays, alarm.Received.Sub(plc.toldAt()).Seconds()*1000)
			s.agent.Kill()
		}
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	for unit, share := range map[string]float64{"p50-ms": 0.5, "p99-ms": 0.99, "max-ms": 1} {
		b.ReportMetric(delays[int(math.Ceil(share*float64(len(delays))))-1], unit)
	}
}

// trippingPLC serves the station's registers, and notes when it first tells of a power failure.
type trippingPLC struct {
	modbus.RequestHandler // nil: the station has no other tables
	url                   string

	mu      sync.Mutex
	tripped bool
	told    time.Time
}

func newTrippingPLC(t testing.TB) *trippingPLC {
	plc := &trippingPLC{url: "tcp://" + testbed.FreeAddress(t)}
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: plc.url}, plc)
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Stop() })
	return plc
}

func (plc *trippingPLC) set(tripped bool) {
	plc.mu.Lock()
	defer plc.mu.Unlock()
	plc.tripped, plc.told = tripped, time.Time{}
}

func (plc *trippingPLC) toldAt() time.Time {
	plc.mu.Lock()
	defer plc.mu.Unlock()
	return plc.told
}

func (plc *trippingPLC) running() bool {
	plc.mu.Lock()
	defer plc.mu.Unlock()
	if plc.tripped && plc.told.IsZero() {
		plc.told = time.Now()
	}
	return !plc.tripped
}

func (plc *trippingPLC) HandleCoils(request *modbus.CoilsRequest) ([]bool, error) {
	return slices.Repeat([]bool{plc.running()}, int(request.Quantity)), nil
}

func (plc *trippingPLC) HandleHoldingRegisters(request *modbus.HoldingRegistersRequest) ([]uint16, error) {
	words := []uint16{1000, 0, 0, 300} // the valve, both speeds and the sump
	if plc.running() {
		words[1], words[2] = 1480, 1480
	}
	return words[request.Addr:][:request.Quantity], nil
}
