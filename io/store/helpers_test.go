package store

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"ariete/agent"
)

var epoch = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func second(n int) time.Time { return epoch.Add(time.Duration(n) * time.Second) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func open(t testing.TB, options Options) *Store {
	t.Helper()
	if options.Dir == "" {
		options.Dir = t.TempDir()
	}
	s, err := Open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func reopen(t testing.TB, s *Store) *Store {
	t.Helper()
	check(s.Close())
	return open(t, s.options)
}

// pressure is a Now with one variable, which swung by spread about its value.
func pressure(at time.Time, value, spread float64) agent.Now {
	return agent.Now{
		Stamp:  agent.Stamp{Time: at, Quality: agent.Good},
		Values: map[string]*float64{"header.pressure": &value},
		Ranges: map[string][2]float64{"header.pressure": {value - spread, value + spread}},
	}
}

// stationNow has as many variables as a two-pump station, all of them noisy.
func stationNow(n int) agent.Now {
	now := pressure(second(n), 85+math.Sin(float64(n)), 0.1)
	for i, name := range stationVariables {
		value := float64(i) + math.Sin(float64(n+i))
		now.Values[name], now.Ranges[name] = &value, [2]float64{value - 0.1, value + 0.1}
	}
	now.Lowest = &agent.Extreme{Pressure: 20, Pipe: "main", Chainage: 1600, Margin: new(30.1)}
	now.Highest = &agent.Extreme{Pressure: 86, Pipe: "main", Margin: new(77.0)}
	return now
}

var stationVariables = func() (names []string) {
	for i := range 33 {
		names = append(names, fmt.Sprintf("element%d.quantity", i))
	}
	return names
}()

func alarm(sequence uint64, id string, active bool) agent.Alarm {
	return agent.Alarm{
		Stamp: agent.Stamp{Time: second(int(sequence)), Quality: agent.Good}, Sequence: sequence, ID: id, Kind: agent.Vapour,
		Element: "main", Active: active, Priority: agent.High, Message: "Vapour pressure at main 1.6 km.", Change: "raised", RaisedAt: epoch,
	}
}

func event(sequence uint64, samples int) agent.Event {
	w := &agent.Waveform{
		Trace:      agent.Trace{Values: map[string][]float64{}},
		FrameTimes: []float64{0, 0.5}, Frames: [][]float32{{185, 170}, {405.5, 170}},
		Pipes: []string{"main", "main"}, Chainages: []float64{0, 4000}, Elevations: []float64{100, 150},
	}
	for i := range samples {
		w.Trace.Times = append(w.Trace.Times, float64(i)*0.02-1)
		w.Trace.Values["header.pressure"] = append(w.Trace.Values["header.pressure"], float64(85+i%7))
	}
	w.Trace.Values["header.pressure"][samples/2|1] = 305.5
	return agent.Event{
		Stamp: agent.Stamp{Time: second(60), Quality: agent.Good}, Sequence: sequence, Start: epoch, Duration: 60, Cause: "V1 closed",
		Highest: agent.Extreme{Pressure: 305.5, Pipe: "main"}, Alarms: []agent.AlarmKind{agent.Vapour}, Waveform: w,
	}
}

// fill adds the records of so many seconds, no faster than the store takes them.
func fill(s *Store, from, to int, now func(int) agent.Now) {
	for n := from; n < to; n++ {
		if s.Now(now(n)); n%2000 == 0 {
			check(s.Flush())
		}
	}
	check(s.Flush())
}

// take delivers all that a queue holds.
func take(t testing.TB, q *Queue) (all []Record) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	for q.Backlog() > 0 {
		records, err := q.Next(ctx, 500)
		if err != nil {
			t.Fatalf("%d records never came: %v", q.Backlog(), err)
		}
		all = append(all, records...)
		q.Delivered(records[len(records)-1].Position)
	}
	return all
}

func sequences(records []Record) (list []uint64) {
	for _, r := range records {
		if r.Alarm != nil {
			list = append(list, r.Alarm.Sequence)
		}
	}
	return list
}

func folderSize(dir string) (size int64) {
	for _, entry := range must(os.ReadDir(dir)) {
		if info, err := os.Stat(filepath.Join(dir, entry.Name())); err == nil {
			size += info.Size()
		}
	}
	return size
}

func extremes(points []Point) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		low, high = min(low, p.Min), max(high, p.Max)
	}
	return low, high
}
