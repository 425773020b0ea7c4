package store

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// smallCap is the least that a station file may give.
const smallCap = 500_000

func TestOldTrendsGoFirstAndAreCounted(t *testing.T) {
	s := open(t, Options{MaxSize: smallCap})
	journal, readings := s.Queue("journal", Journal), s.Queue("readings", Readings)
	s.Event(event(1, 1000))
	const seconds = 2000
	for n := 0; n < seconds; n += 100 {
		s.Alarm(alarm(uint64(n+1), "vapour.main", true))
		fill(s, n, n+100, stationNow)
		if size := folderSize(s.options.Dir); size > smallCap || size != s.Stats().Size {
			t.Fatalf("%d bytes on disk, reported as %d", size, s.Stats().Size)
		}
	}
	if got := take(t, journal); len(got) != 1+seconds/100 || must(s.EventBySequence(t.Context(), 1)).Waveform == nil {
		t.Errorf("%d alarms and events are left", len(got))
	}
	kept := take(t, readings)
	if len(kept)*len(encodeNow(&s.names, stationNow(0))) < smallCap/3 || kept[0].Now.Time != second(seconds-len(kept)) {
		t.Errorf("%d trends are left, from %v", len(kept), kept[0].Now.Time)
	}
	s = reopen(t, s)
	if stats, gone := s.Stats(), uint64(seconds-len(kept)); stats.Dropped[classTrends] != gone || stats.Lost != gone {
		t.Errorf("%d are gone, but the counts are %+v", gone, stats)
	}
	early := must(s.Trends(t.Context(), []string{header}, epoch, second(599), 1000))
	if early.Interval != 60 || len(early.Series[header]) != 10 {
		t.Errorf("the first ten minutes should remain as roll-ups: %+v", early)
	}
}

func TestDeliveredHistoryIsNoLoss(t *testing.T) {
	s := open(t, Options{MaxSize: smallCap})
	q := s.Queue("readings", Readings)
	for n := 0; n < 1200; n += 200 {
		fill(s, n, n+200, stationNow)
		q.Delivered(int64(n + 200))
	}
	if stats := s.Stats(); stats.Dropped[classTrends] == 0 || stats.Lost != 0 {
		t.Errorf("got %+v", stats)
	}
}

func TestAFloodOfAlarmsStaysWithinTheCap(t *testing.T) {
	s := open(t, Options{MaxSize: smallCap})
	s.Alarm(alarm(1, "signal.V1", true))
	s.Event(event(1, 1000))
	for n := range 20 {
		for i := range 100 {
			s.Alarm(alarm(uint64(2+n*100+i), "vapour.main", i%2 == 0))
		}
		fill(s, n*20, n*20+20, stationNow)
		if size := folderSize(s.options.Dir); size > smallCap {
			t.Fatalf("%d bytes on disk", size)
		}
	}
	s = reopen(t, s)
	if dropped := s.Stats().Dropped; dropped[classJournal] == 0 || dropped[classWaveforms] != 1 {
		t.Errorf("got %v", dropped)
	}
	if memory := s.Memory(); len(memory.Alarms) != 2 || memory.EventSequence != 1 {
		t.Errorf("the standing alarm and the sequences must outlive their rows: %+v", memory)
	}
	if recent := must(s.Trends(t.Context(), []string{header}, second(360), second(400), 1000)); len(recent.Series[header]) != 40 {
		t.Errorf("%d of the 40 trends of the unfinished minute are left", len(recent.Series[header]))
	}
}

func TestAWaveformTooLargeIsThinnedAndKeepsItsPeak(t *testing.T) {
	s := open(t, Options{MaxSize: smallCap})
	for n := range uint64(12) {
		s.Event(event(n+1, 20_000))
		fill(s, int(n)*100, int(n)*100+100, stationNow)
		if size := folderSize(s.options.Dir); size > smallCap {
			t.Fatalf("%d bytes on disk", size)
		}
	}
	trace := must(s.EventBySequence(t.Context(), 12)).Waveform.Trace
	if values := trace.Values[header]; len(values) != len(trace.Times) || len(values) < 1000 || slices.Max(values) != 305.5 {
		t.Errorf("%d values, up to %v", len(values), slices.Max(values))
	}
}

func TestALowerCapShrinksTheFile(t *testing.T) {
	s := open(t, Options{})
	fill(s, 0, 2500, stationNow)
	s.options.MaxSize = smallCap
	s = reopen(t, s)
	check(s.Flush())
	if size := folderSize(s.options.Dir); size > smallCap {
		t.Errorf("%d bytes on disk", size)
	}
}

// limitPages makes SQLite answer as it does on a full disk, once the file would grow beyond so many pages.
func limitPages(s *Store, pages int) {
	s.db.SetMaxOpenConns(1) // the limit is a connection's
	must(s.db.Exec(fmt.Sprintf("PRAGMA max_page_count = %d", pages)))
}

func TestAFullDiskRecyclesOldTrends(t *testing.T) {
	s := open(t, Options{MaxSize: 8 << 20})
	q := s.Queue("journal", Journal)
	limitPages(s, 200)
	for n := 0; n < 4000; n += 50 {
		s.Alarm(alarm(uint64(n+1), "vapour.main", true))
		fill(s, n, n+50, stationNow)
	}
	if stats := s.Stats(); !strings.Contains(stats.Fault, "full disk") || stats.Dropped[classTrends] == 0 || len(take(t, q)) != 80 {
		t.Errorf("got %+v", stats)
	}
	if left := must(filepath.Glob(filepath.Join(s.options.Dir, "*"+reserveSuffix))); len(left) > 0 {
		t.Errorf("%v was not given up", left)
	}
}

func TestADiskThatTakesNothingStopsNothing(t *testing.T) {
	s := open(t, Options{})
	journal, readings := s.Queue("journal", Journal), s.Queue("readings", Readings)
	s.db.SetMaxOpenConns(1)
	must(s.db.Exec("PRAGMA query_only = true"))
	s.Alarm(alarm(1, "vapour.main", true))
	s.Event(event(1, 100))
	if got := take(t, journal); len(got) != 2 || s.Stats().Fault == "" || must(s.EventBySequence(t.Context(), 1)).Waveform == nil {
		t.Fatalf("%d records were given, and the fault is %q", len(got), s.Stats().Fault)
	}
	const seconds = 10000 // more than memory holds
	for n := range seconds {
		s.Now(stationNow(n))
	}
	kept := take(t, readings)
	if lost := s.Stats().Lost; lost == 0 || int(lost)+len(kept) != seconds {
		t.Errorf("%d lost and %d given", lost, len(kept))
	}

	must(s.db.Exec("PRAGMA query_only = false"))
	check(s.Flush())
	if fault := s.Stats().Fault; fault != "" {
		t.Errorf("the fault stands: %s", fault)
	}
	if got := must(reopen(t, s).Alarms(t.Context(), 0, 10)); len(got) != 1 {
		t.Errorf("%d alarms were stored once the disk came back", len(got))
	}
}
