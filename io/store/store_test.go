package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"ariete/agent"
	"ariete/io/internal/testbed"
)

func TestRecordsComeBackAsTheyWent(t *testing.T) {
	s := open(t, Options{})
	q := s.Queue("test", Readings)
	now := pressure(epoch.Add(123456789), 85.25, 0.5)
	now.Quality, now.Lag, now.Learnt = agent.Degraded, 0.3, &agent.Learnt{WaveSpeed: 0.88, Friction: 1.31}
	now.Lowest = &agent.Extreme{Pressure: -9.87, Pipe: `a "main", #1/+`, Chainage: 1600, Margin: new(0.24)}
	forecast := agent.Forecast{
		Stamp: now.Stamp, Scenario: "power-failure", Horizon: 60, TimeToVapour: new(2.66), VapourProbability: new(0.75),
		Highest:       &agent.Extreme{Pressure: 292.1, Pipe: "main", After: new(14.5)},
		NearestRating: &agent.Extreme{Pressure: 40, Pipe: "spur", Margin: new(-2.5)},
		Bands:         &agent.Bands{Members: 32, Lowest: [3]float64{-10, -9, -8}, Highest: [3]float64{280, 290, 300}},
	}
	s.Now(now)
	s.Forecast(forecast)
	s.Event(event(1, 100))
	s = reopen(t, s)

	q = s.Queue(q.name, Readings)
	records := take(t, q)
	if len(records) != 2 || !reflect.DeepEqual(*records[0].Now, now) || !reflect.DeepEqual(*records[1].Forecast, forecast) {
		t.Errorf("got %+v", records)
	}
	if got := must(s.EventBySequence(t.Context(), 1)); !reflect.DeepEqual(got, event(1, 100)) {
		t.Errorf("got %+v", got)
	}
	if _, err := s.EventBySequence(t.Context(), 2); !errors.Is(err, ErrNotFound) {
		t.Errorf("a missing event gives %v", err)
	}
}

func TestUnknownValuesAreLeftOut(t *testing.T) {
	s := open(t, Options{})
	q := s.Queue("test", Readings)
	now := pressure(epoch, 85, 0)
	now.Values["a.nil"], now.Values["a.nan"], now.Values["a.huge"] = nil, new(math.NaN()), new(1e300)
	s.Now(now)
	check(s.Flush())
	if got := take(t, q)[0].Now.Values; len(got) != 1 || *got["header.pressure"] != 85 {
		t.Errorf("got %v", got)
	}
}

func TestQueuesKeepOrderAndPlaceAcrossRestarts(t *testing.T) {
	s := open(t, Options{})
	s.Alarm(alarm(1, "vapour.main", true))
	slow, quick := s.Queue("slow", Journal), s.Queue("quick", Journal)
	for n := uint64(2); n <= 6; n++ {
		a := alarm(n, "vapour.main", n%2 == 0)
		a.Time = time.Unix(int64(1000-n), 0).UTC() // 1970, and running backwards
		s.Alarm(a)
	}
	take(t, quick)
	first := must(slow.Next(t.Context(), 2))
	if again := must(slow.Next(t.Context(), 2)); !reflect.DeepEqual(first, again) {
		t.Error("records that were not delivered must be given again")
	}
	slow.Delivered(first[1].Position)

	s = reopen(t, s)
	if got := sequences(take(t, s.Queue("slow", Journal))); !slices.Equal(got, []uint64{4, 5, 6}) {
		t.Errorf("the slow queue goes on with %v", got)
	}
	for _, name := range []string{"quick", "new"} {
		if n := s.Queue(name, Journal).Backlog(); n != 0 {
			t.Errorf("the %s queue is %d behind", name, n)
		}
	}
	var listed []uint64
	for _, a := range must(s.Alarms(t.Context(), 6, 3)) {
		listed = append(listed, a.Sequence)
	}
	if !slices.Equal(listed, []uint64{5, 4, 3}) {
		t.Errorf("history lists %v", listed)
	}
}

func TestABacklogOfLargeRecordsComesAFewAtATime(t *testing.T) {
	s := open(t, Options{})
	q := s.Queue("test", Readings)
	large := pressure(epoch, 85, 0)
	for i := range 20000 {
		large.Values[fmt.Sprintf("junction%d.head", i)] = new(float64(i))
	}
	fill(s, 0, 8, func(int) agent.Now { return large })
	if first := must(q.Next(t.Context(), 200)); len(first) > 3 || len(take(t, q)) != 8 {
		t.Errorf("%d records came at once, or not all came", len(first))
	}
}

func TestMemorySurvivesARestart(t *testing.T) {
	s := open(t, Options{Basis: "as built"})
	acknowledged := alarm(3, "vapour.main", true)
	acknowledged.Acknowledged, acknowledged.AcknowledgedAt, acknowledged.ShelvedUntil = true, new(second(3)), new(second(3600))
	now := pressure(epoch, 85, 0)
	now.Learnt = &agent.Learnt{WaveSpeed: 0.8812345678, Friction: 1.3, Rejected: []string{"crest.pressure"}}
	s.Alarm(alarm(1, "vapour.main", true))
	s.Alarm(alarm(2, "signal.V1", false))
	s.Alarm(acknowledged)
	s.Event(event(7, 10))
	s.Now(now)
	s.Now(pressure(second(1), 85, 0)) // a record without it forgets nothing

	s = reopen(t, s)
	want := agent.Memory{Alarms: []agent.Alarm{alarm(2, "signal.V1", false), acknowledged}, AlarmSequence: 3, EventSequence: 7, Learnt: now.Learnt}
	if got := s.Memory(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	s.options.Basis = "calibrated"
	if got := reopen(t, s).Memory(); got.Learnt != nil || got.AlarmSequence != 3 {
		t.Errorf("with other pipes, got %+v", got)
	}
}

// holdWrites takes the file's write lock, which stalls the store's writer.
func holdWrites(t *testing.T, s *Store) (release func()) {
	db := must(connect(filepath.Join(s.options.Dir, fileName)))
	db.SetMaxOpenConns(1)
	must(db.Exec("BEGIN IMMEDIATE"))
	t.Cleanup(func() { _ = db.Close() })
	return func() { must(db.Exec("ROLLBACK")) }
}

func TestAnAlarmWaitsForTheDiskButNotForEver(t *testing.T) {
	t.Parallel()
	s := open(t, Options{})
	q := s.Queue("test", Journal)
	release := holdWrites(t, s)
	began := time.Now()
	s.Alarm(alarm(1, "vapour.main", true))
	take(t, q)
	if waited := time.Since(began); waited < stallGrace/2 {
		t.Errorf("the alarm was given after %v, before it was on disk", waited)
	}
	release()
	check(s.Flush())
	if got := must(s.Alarms(t.Context(), 0, 10)); len(got) != 1 {
		t.Errorf("%d alarms were stored once the disk came back", len(got))
	}
}

func TestWhatIsGivenSurvivesACrash(t *testing.T) {
	s := open(t, Options{})
	q := s.Queue("test", Journal)
	s.Alarm(alarm(1, "vapour.main", true))
	must(q.Next(t.Context(), 1))
	if got := sequences(take(t, crashCopy(t, s).Queue("test", Journal))); !slices.Equal(got, []uint64{1}) {
		t.Errorf("after the crash the queue holds %v", got)
	}
}

func TestWhatWasJustLearntSurvivesACrash(t *testing.T) {
	s := open(t, Options{})
	now := pressure(epoch, 85, 0)
	now.Learnt = &agent.Learnt{WaveSpeed: 0.88, Friction: 1.31}
	s.Now(now)
	testbed.Eventually(t, time.Minute, "the record is committed", func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return len(s.lanes[Readings].waiting) == 0
	})
	if got := crashCopy(t, s).Memory().Learnt; !reflect.DeepEqual(got, now.Learnt) {
		t.Errorf("after the crash it has learnt %+v", got)
	}
}

// crashCopy opens a store's files as a crash would leave them.
func crashCopy(t *testing.T, s *Store) *Store {
	crashed := t.TempDir()
	for _, suffix := range []string{"", "-wal"} {
		check(os.WriteFile(filepath.Join(crashed, fileName+suffix), must(os.ReadFile(filepath.Join(s.options.Dir, fileName+suffix))), 0o600))
	}
	return open(t, Options{Dir: crashed})
}

func TestTrendsAreCommittedUnasked(t *testing.T) {
	t.Parallel()
	s := open(t, Options{})
	q := s.Queue("test", Readings)
	s.Now(pressure(epoch, 85, 0))
	take(t, q)
	for began := time.Now(); len(must(s.Trends(t.Context(), []string{"header.pressure"}, epoch, second(1), 9)).Series["header.pressure"]) == 0; {
		if time.Sleep(10 * time.Millisecond); time.Since(began) > 20*time.Second {
			t.Fatal("the record never reached the file")
		}
	}
}

func TestAnAlarmDoesNotPutOffTheNextTrend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := open(t, Options{})
		for n := range 4 {
			s.Now(pressure(second(n), 85, 0))
			time.Sleep(600 * time.Millisecond)
			if trend := must(s.Trends(t.Context(), []string{header}, epoch, second(9), 99)).Series[header]; len(trend) != n+1 {
				t.Errorf("%d of %d records are on disk", len(trend), n+1)
			}
			s.Alarm(alarm(uint64(n+1), "vapour.main", true))
			time.Sleep(400 * time.Millisecond)
		}
	})
}

func TestASecondAgentIsRefused(t *testing.T) {
	first := open(t, Options{Dir: filepath.Join(t.TempDir(), "odd ?#% name")})
	if _, err := Open(first.options); !errors.Is(err, ErrInUse) {
		t.Fatalf("got %v", err)
	}
	first.Alarm(alarm(1, "vapour.main", true))
	if got := reopen(t, first).Memory().AlarmSequence; got != 1 {
		t.Errorf("the first was disturbed: its sequence is %d", got)
	}
}

func TestNextEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := open(t, Options{}).Queue("test", Journal).Next(ctx, 1); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	n := newContents().names
	f.Add(encodeNow(&n, stationNow(1)))
	f.Add(encodeForecast(&n, agent.Forecast{Bands: &agent.Bands{}, Lowest: &agent.Extreme{}}))
	f.Add(encodeWaveform(event(1, 4).Waveform))
	f.Fuzz(func(t *testing.T, body []byte) {
		for kind := range kindEvent + 1 {
			if r, err := (row{kind: kind, body: body}).decode(n.list); err == nil && r == (Record{}) {
				t.Error("neither a record nor an error")
			}
		}
		if w, err := decodeWaveform(body); err == nil && len(encodeWaveform(w)) > len(body) {
			t.Error("a waveform came from nothing")
		}
	})
}
