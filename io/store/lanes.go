package store

import (
	"math"
	"slices"
	"time"

	"ariete/agent"
)

// Lane is one ordered run of records.
type Lane int

// The lanes. They are apart so that an alarm never waits behind days of trends.
const (
	Journal  Lane = iota // alarms and events
	Readings             // values and forecasts: the trends
)

// The kinds of row. They are in the file, so they never change.
const (
	kindNow = iota + 1
	kindForecast
	kindAlarm
	kindEvent
)

// What may wait in memory for a disk that does not take it: hours of a real station's records.
const (
	maxWaitingBytes     = 4 << 20 // on each lane
	maxWaitingWaveforms = 4
)

// row is a record as it is stored.
type row struct {
	id       int64
	kind     int
	time     int64 // ns of wall time
	sequence uint64
	body     []byte
	waveform *agent.Waveform
	added    time.Time // for its monotonic reading
}

// size counts a row's body, and roughly what it takes to hold one.
func (r row) size() int { return len(r.body) + 64 }

type lane struct {
	last    int64 // the id last given out; none is given twice
	waiting []row // not yet committed, with consecutive ids up to last
	bytes   int   // of waiting
}

// stored is the id up to which rows have left memory.
func (l *lane) stored() int64 {
	if len(l.waiting) == 0 {
		return l.last
	}
	return l.waiting[0].id - 1
}

// forget removes the waiting rows up to an id.
func (l *lane) forget(id int64) {
	for len(l.waiting) > 0 && l.waiting[0].id <= id {
		l.bytes -= l.waiting[0].size()
		l.waiting[0] = row{}
		l.waiting = l.waiting[1:]
	}
}

// state is the store's small change, kept as JSON in one row.
type state struct {
	AlarmSequence uint64            `json:"alarm_sequence"`
	EventSequence uint64            `json:"event_sequence"`
	Learnt        *agent.Learnt     `json:"learnt"`
	Basis         string            `json:"basis"`
	Last          [2]int64          `json:"last"`      // by lane
	Delivered     map[string]int64  `json:"delivered"` // by queue
	Dropped       map[string]uint64 `json:"dropped"`   // by class
	Lost          uint64            `json:"lost"`
}

type lastChange struct {
	id    int64 // in the journal
	alarm agent.Alarm
	saved bool
}

// contents is the part of the store that is also in memory.
type contents struct {
	lanes  [2]lane
	state  state
	alarms map[string]lastChange // by alarm id; these outlive the journal's rows
	names  names
}

func newContents() contents {
	return contents{
		state:  state{Delivered: map[string]int64{}, Dropped: map[string]uint64{}},
		alarms: map[string]lastChange{},
		names:  names{ids: map[string]uint64{}},
	}
}

// add numbers a row and puts it on a lane. The caller holds mu.
func (s *Store) add(which Lane, r row) int64 {
	l := &s.lanes[which]
	l.last++
	r.id, r.added = l.last, time.Now()
	l.waiting = append(l.waiting, r)
	l.bytes += r.size()
	for l.bytes > maxWaitingBytes {
		oldest := l.waiting[0].id
		s.dropped(laneTables[which], 1)
		s.lose(which, oldest, oldest)
		l.forget(oldest)
	}
	if r.waveform != nil {
		s.limitWaveforms(l.waiting)
	}
	return r.id
}

func (s *Store) limitWaveforms(rows []row) {
	kept := 0
	for i, r := range slices.Backward(rows) {
		if r.waveform == nil {
			continue
		}
		if kept++; kept > maxWaitingWaveforms {
			rows[i].waveform = nil
			s.dropped(classWaveforms, 1)
		}
	}
}

func (s *Store) dropped(class string, count int64) { s.state.Dropped[class] += uint64(count) }

// lose counts the rows from first to last that some queue has yet to deliver. The caller holds mu.
func (s *Store) lose(which Lane, first, last int64) {
	if count := last - max(first-1, s.slowest(which)); count > 0 {
		s.state.Lost += uint64(count)
	}
}

// slowest is the position that every named queue on a lane has reached. The caller holds mu.
func (s *Store) slowest(which Lane) int64 {
	position := s.lanes[which].last
	for _, q := range s.queues {
		if q.lane == which && q.name != "" {
			position = min(position, q.position)
		}
	}
	return position
}

// nanoseconds is Unix time, held within a range whose differences do not overflow.
func nanoseconds(t time.Time) int64 {
	const limit = math.MaxInt64 / 2
	switch {
	case t.Before(time.Unix(0, -limit/2)):
		return -limit / 2
	case t.After(time.Unix(0, limit)):
		return limit
	}
	return t.UnixNano()
}

func wallTime(ns int64) time.Time { return time.Unix(0, ns).UTC() }
