package web

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/store"
	"ariete/solver"
)

func demoStation() *config.Station { return must(config.Load("../../configs/demo.yaml")) }

// BenchmarkTrend asks what the Review tab asks, of a store that holds 30 days of the demo's variables at one
// record a second. Filling the store takes a few minutes.
func BenchmarkTrend(b *testing.B) {
	const seconds = 30 * 86400
	station, history := demoStation(), openStore(b)
	variables := station.Model.Variables()
	for n := range seconds {
		now := agent.Now{
			Stamp:  agent.Stamp{Time: epoch.Add(time.Duration(n) * time.Second), Quality: agent.Good},
			Values: make(map[string]*float64, len(variables)), Ranges: make(map[string][2]float64, len(variables)),
			Lowest: &agent.Extreme{Pressure: 10, Margin: new(20.1)}, Highest: &agent.Extreme{Pressure: 60 + math.Sin(float64(n))},
		}
		for i, variable := range variables {
			name, value := variable.Name(), 50+math.Sin(float64(n+i))
			now.Values[name], now.Ranges[name] = &value, [2]float64{value - 0.1, value + 0.1}
		}
		if history.Now(now); n%2000 == 0 || n == seconds-1 {
			if err := history.Flush(); err != nil {
				b.Fatal(err)
			}
		}
	}
	s, end := serve(b, Options{Station: station, History: history}), epoch.Add(seconds*time.Second)
	for _, hours := range []int{1, 8, 24, 7 * 24, 30 * 24} {
		route := fmt.Sprintf("trends?variable=vapour_margin&variable=header.pressure&points=1200&from=%s&to=%s",
			end.Add(-time.Duration(hours)*time.Hour).Format(time.RFC3339), end.Format(time.RFC3339))
		b.Run(fmt.Sprintf("%dh", hours), func(b *testing.B) {
			var points int
			for b.Loop() {
				points = len(decode[store.Trends](s.get(route)).Series["header.pressure"])
			}
			if points < 500 {
				b.Fatalf("the trend has %d points", points)
			}
		})
	}
}

// BenchmarkClients runs the demo's agent in real time with its valve moving, so that forecasts never rest. Each
// client reads the stream and the live trends as a page does. An operation is one second.
func BenchmarkClients(b *testing.B) {
	for _, clients := range []int{0, 50} {
		b.Run(fmt.Sprint(clients), func(b *testing.B) {
			var running sync.WaitGroup
			ctx, stop := context.WithCancel(b.Context())
			defer running.Wait()
			defer stop()
			station, history, clock := demoStation(), openStore(b), agent.SystemClock()
			var lags []float64
			var timing atomic.Bool
			watcher := must(agent.New(station.Agent, agent.Options{Clock: clock, Sink: history, OnStep: func(at time.Duration, _ *solver.State) {
				if timing.Load() {
					lags = append(lags, (clock.Elapsed() - at).Seconds())
				}
			}}))
			running.Go(func() { _ = watcher.Run(ctx) })
			running.Go(func() {
				every(ctx, 100*time.Millisecond, func() { watcher.Offer(stroking(station, clock.Elapsed())...) })
			})
			s := serve(b, Options{Station: station, Agent: watcher, History: history})
			var states atomic.Int64
			for range clients {
				events := s.subscribe()
				go func() { // until the server stops
					for name, _, err := events.next(); err == nil; name, _, err = events.next() {
						if name == "state" {
							states.Add(1)
						}
					}
				}()
				running.Go(func() { every(ctx, 5*time.Second, func() { readLiveTrends(b, s) }) })
			}
			time.Sleep(3 * time.Second) // for the agent to learn the pace of its signals

			before := watcher.Snapshot().Counters
			states.Store(0)
			timing.Store(true)
			for b.Loop() {
				time.Sleep(time.Second)
			}
			after, received, elapsed := watcher.Snapshot().Counters, states.Load(), b.Elapsed().Seconds()
			stop()
			running.Wait()
			slices.Sort(lags)
			b.ReportMetric(float64(after.Steps-before.Steps)*station.Model.TimeStep()/elapsed, "model-s/s")
			b.ReportMetric(1000*lags[len(lags)/2], "median-lag-ms")
			b.ReportMetric(1000*lags[len(lags)-1], "worst-lag-ms")
			b.ReportMetric(float64(after.Forecasts-before.Forecasts)/elapsed, "forecasts/s")
			b.ReportMetric(float64(after.DroppedForecasts-before.DroppedForecasts), "dropped-forecasts")
			b.ReportMetric(float64(received)/elapsed/float64(max(clients, 1)), "states/s/client")
		})
	}
}

func every(ctx context.Context, period time.Duration, do func()) {
	for ticks := time.Tick(period); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			do()
		}
	}
}

// stroking is the station's signals at their steady values, but for the valve, which goes slowly to and fro.
func stroking(station *config.Station, at time.Duration) (samples []agent.Sample) {
	steady := station.Model.NewState()
	for i, signal := range station.Agent.Signals {
		id, _ := station.Model.Lookup(signal.Variable)
		sample := agent.Sample{Signal: i, At: at, Value: steady.Value(id)}
		if signal.Variable == "V1.position" {
			sample.Value = 0.8 + 0.2*math.Cos(at.Seconds()/10)
		}
		samples = append(samples, sample)
	}
	return samples
}

func readLiveTrends(b *testing.B, s *site) {
	response, err := s.client.Get(s.URL() + "api/v1/trends?variable=header.pressure&variable=V1.position&variable=main.flow&points=300&from=" +
		time.Now().Add(-95*time.Second).UTC().Format(time.RFC3339))
	if err != nil {
		b.Error(err)
		return
	}
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode != http.StatusOK {
		b.Errorf("a trend failed: %s, %v", response.Status, err)
	}
}
