// Package store keeps a station's history, and its queue of records to deliver, in one SQLite file.
//
// Records come in through the agent.Sink methods, which only number them and put them on one of two
// lanes in memory: the journal (alarms and events) and the trends (values and forecasts). One
// goroutine commits the journal at once and the trends once a second, rolls the trends up into
// minutes and quarter hours, and keeps the file within its cap. A Queue is a position on a lane.
// Everything is ordered by those numbers; wall time is only a label.
//
// A disk that is full, failing or stalled stops nothing: the lanes wait in memory, within bounds,
// and the queues serve them from there.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"ariete/agent"
)

var (
	// ErrNotFound says that there is no such event, or no longer.
	ErrNotFound = errors.New("not in the store")
	// ErrInUse says that another agent has the folder.
	ErrInUse = errors.New("another agent is using this folder; stop it, or give this station its own storage.dir")
	// ErrNewer says that a later release wrote the store.
	ErrNewer = errors.New("a newer release of Ariete wrote this store")

	errClosed      = errors.New("the store is closed")
	errUnavailable = errors.New("the store's file cannot be opened")
)

// Options says where a store is.
type Options struct {
	Dir     string
	MaxSize int64         // bytes; 0 is 1 GB
	Every   time.Duration // the pace of Now records; 0 is 1 s
	// Basis identifies the values that correction's factors multiply. What was learnt on another basis is forgotten.
	Basis string
	Log   *slog.Logger // may be nil
}

// Store is an agent.Sink. Its methods may be called from any goroutine.
type Store struct {
	options Options
	limits  limits

	// file is held for reading while db is in use, and for writing while the writer replaces it.
	file     sync.RWMutex
	db       *sql.DB       // nil while the file cannot be opened
	browsers chan struct{} // limits queries of history, so that queues always find a connection

	wake    chan struct{}
	flushes chan chan error
	stop    chan struct{}
	stopped chan struct{}
	close   func() error

	mu sync.Mutex // guards the rest, and is never held across disk access
	contents
	queues     []*Queue
	changed    chan struct{} // closed and replaced when a queue may have more to give
	urgent     bool          // something other than a trend should be committed now
	failure    error         // of the last commit
	writeBegan time.Time     // zero between commits
	damage     error         // corruption that a reader met
	squeezed   bool          // the disk is full, so the file must not grow
	cramped    bool          // the disk is nearly full
	deletions  int
	setAside   string // where a corrupt file went
	size       int64
}

// Open opens or creates the store. It fails if the folder is in use or not permitted, or if the
// store is of a newer release. A full or failing disk is no error: Stats reports it.
func Open(options Options) (*Store, error) {
	options.MaxSize = cmp.Or(options.MaxSize, 1e9)
	options.Every = cmp.Or(options.Every, time.Second)
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	s := &Store{
		options:  options,
		limits:   limitsFor(options.MaxSize),
		browsers: make(chan struct{}, maxBrowsers),
		wake:     make(chan struct{}, 1),
		flushes:  make(chan chan error),
		stop:     make(chan struct{}),
		stopped:  make(chan struct{}),
		contents: newContents(),
		changed:  make(chan struct{}),
	}
	w := &writer{Store: s}
	if err := w.start(); err != nil {
		return nil, errors.Join(err, w.release())
	}
	if s.state.Basis != options.Basis {
		s.state.Basis, s.state.Learnt = options.Basis, nil
	}
	s.close = sync.OnceValue(func() error {
		close(s.stop)
		<-s.stopped
		return errors.Join(w.lastError, w.release())
	})
	go w.run()
	return s, nil
}

// Close writes what is waiting.
func (s *Store) Close() error { return s.close() }

// Flush returns once everything handed over so far is on disk.
func (s *Store) Flush() error {
	reply := make(chan error, 1)
	select {
	case s.flushes <- reply:
		return <-reply
	case <-s.stopped:
		return errClosed
	}
}

// Memory is what the agent needs to carry on where it stopped.
func (s *Store) Memory() agent.Memory {
	s.mu.Lock()
	defer s.mu.Unlock()
	return agent.Memory{
		Alarms:        s.lastChanges(s.lanes[Journal].last),
		AlarmSequence: s.state.AlarmSequence,
		EventSequence: s.state.EventSequence,
		Learnt:        s.state.Learnt,
	}
}

// lastChanges lists, in order, the alarms whose last change is at or before a position of the journal.
func (s *Store) lastChanges(position int64) []agent.Alarm {
	var alarms []agent.Alarm
	for _, last := range slices.SortedFunc(maps.Values(s.alarms), func(a, b lastChange) int { return cmp.Compare(a.id, b.id) }) {
		if last.id <= position {
			alarms = append(alarms, last.alarm)
		}
	}
	return alarms
}

// Now implements agent.Sink.
func (s *Store) Now(now agent.Now) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if now.Learnt != nil && !reflect.DeepEqual(now.Learnt, s.state.Learnt) {
		s.state.Learnt, s.urgent = now.Learnt, true // it may be months before a transient teaches the same again
	}
	s.add(Readings, row{kind: kindNow, time: nanoseconds(now.Time), body: encodeNow(&s.names, now)})
	s.nudge()
}

// Forecast implements agent.Sink. Only the figures are kept, and they ride on the next commit.
func (s *Store) Forecast(forecast agent.Forecast) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(Readings, row{kind: kindForecast, time: nanoseconds(forecast.Time), body: encodeForecast(&s.names, forecast)})
}

// Alarm implements agent.Sink.
func (s *Store) Alarm(alarm agent.Alarm) {
	s.journal(alarm, row{kind: kindAlarm, time: nanoseconds(alarm.Time), sequence: alarm.Sequence}, func(id int64) {
		s.state.AlarmSequence = max(s.state.AlarmSequence, alarm.Sequence)
		s.alarms[alarm.ID] = lastChange{id: id, alarm: alarm}
	})
}

// Event implements agent.Sink.
func (s *Store) Event(event agent.Event) {
	s.journal(event, row{kind: kindEvent, time: nanoseconds(event.Time), sequence: event.Sequence, waveform: event.Waveform}, func(int64) {
		s.state.EventSequence = max(s.state.EventSequence, event.Sequence)
	})
}

// journal adds a record to the journal, and lets remember note it under the same lock.
func (s *Store) journal(record any, r row, remember func(id int64)) {
	var err error
	r.body, err = json.Marshal(record)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		s.options.Log.Error("a record cannot be stored", "error", err)
		s.state.Dropped[classJournal]++
		return
	}
	remember(s.add(Journal, r))
	s.urgent = true
	s.nudge()
}

func (s *Store) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// broadcast wakes the queues. The caller holds mu.
func (s *Store) broadcast() {
	close(s.changed)
	s.changed = make(chan struct{})
}

// read runs queries in one snapshot of the file, and passes any corruption on to the writer.
func (s *Store) read(ctx context.Context, queries func(*sql.Tx) error) error {
	s.file.RLock()
	defer s.file.RUnlock()
	if s.db == nil {
		return errUnavailable
	}
	err := transact(ctx, s.db, queries)
	if isCorrupt(err) {
		s.mu.Lock()
		s.damage = err
		s.mu.Unlock()
		s.nudge()
	}
	return err
}

// Stats is the store's health.
type Stats struct {
	Size int64 // bytes on disk
	// Fault says why records are not reaching the disk, or that it is full. It is empty when all is well.
	Fault string
	// SetAside is where a corrupt file was moved since the store was opened.
	SetAside string
	// Deletions counts the times that the file was deleted since then.
	Deletions int
	// Dropped counts the records removed for room, ever, by class: trends, minutes, quarters, waveforms and journal.
	Dropped map[string]uint64
	// Lost counts the records that were dropped before a queue had delivered them, ever.
	Lost uint64
}

// Stats never waits for the disk.
func (s *Store) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := Stats{Size: s.size, SetAside: s.setAside, Deletions: s.deletions, Dropped: map[string]uint64{}, Lost: s.state.Lost}
	for _, class := range classes {
		stats.Dropped[class.table] = s.state.Dropped[class.table]
	}
	switch {
	case s.failure != nil:
		stats.Fault = "cannot be written: " + s.failure.Error()
	case !s.writeBegan.IsZero() && time.Since(s.writeBegan) > stallFault:
		stats.Fault = "has stalled: a write has not finished in " + stallFault.String()
	case s.squeezed:
		stats.Fault = "is on a full disk, so its oldest records make way for new ones"
	case s.cramped:
		stats.Fault = "is on a disk that is nearly full"
	}
	return stats
}
