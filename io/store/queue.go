package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"ariete/agent"
)

// maxGiven bounds the stored bytes in one answer of a queue. A large network's record takes ten times as much in memory.
const maxGiven = 256 << 10

var errEnough = errors.New("enough rows")

// Queue hands one receiver the records of one lane, in order and at least once.
type Queue struct {
	store    *Store
	name     string
	lane     Lane
	position int64 // delivered up to here; guarded by the store's mu
}

// Queue opens the queue of that name where it was left, or a new one at the lane's end. One with an
// empty name always starts at the end, and is not remembered.
func (s *Store) Queue(name string, lane Lane) *Queue {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := &Queue{store: s, name: name, lane: lane, position: s.lanes[lane].last}
	if position, ok := s.state.Delivered[name]; ok {
		q.position = min(position, q.position)
	}
	if name != "" {
		s.state.Delivered[name] = q.position
		s.urgent = true
	}
	s.queues = append(s.queues, q)
	return q
}

// Next waits for records that have not been delivered, and gives up to limit of the oldest, or fewer if they
// are large. A record is given only once it is on disk, unless the disk has failed or stalled.
// The error is the context's.
func (q *Queue) Next(ctx context.Context, limit int) ([]Record, error) {
	for ctx.Err() == nil {
		records, changed := q.available(ctx, limit)
		if len(records) > 0 {
			return records, nil
		}
		select {
		case <-ctx.Done():
		case <-changed:
		case <-time.After(stallGrace / 4):
		}
	}
	return nil, ctx.Err()
}

func (q *Queue) available(ctx context.Context, limit int) (records []Record, changed <-chan struct{}) {
	s := q.store
	s.mu.Lock()
	changed, names := s.changed, s.names.list
	position, stored := q.position, s.lanes[q.lane].stored()
	var overdue []row
	size := 0
	for _, r := range s.lanes[q.lane].waiting {
		if len(overdue) == limit || size >= maxGiven || s.failure == nil && time.Since(r.added) < stallGrace {
			break
		}
		if r.id > position {
			overdue, size = append(overdue, r), size+r.size()
		}
	}
	s.mu.Unlock()

	rows := overdue
	if position < stored {
		onDisk, err := q.read(ctx, position, stored, limit)
		switch {
		case ctx.Err() != nil:
			return nil, changed
		case err == nil && len(onDisk) > 0:
			rows = onDisk
		case err == nil: // they were dropped for room, and counted then
			q.skip(stored, false)
		case len(overdue) > 0 && !isCorrupt(err): // a backlog that cannot be read must not hold back new alarms
			q.skip(stored, true)
		default:
			return nil, changed
		}
	}
	for _, r := range rows {
		record, err := r.decode(names)
		if err == nil {
			records = append(records, record)
		} else if len(records) == 0 {
			q.Delivered(r.id - 1)
			q.skip(r.id, true)
		} else {
			break
		}
	}
	return records, changed
}

func (q *Queue) read(ctx context.Context, after, upTo int64, limit int) (rows []row, err error) {
	err = q.store.read(ctx, func(tx *sql.Tx) error {
		var r row
		size := 0
		return each(tx, "SELECT id, kind, time, body FROM "+laneTables[q.lane]+" WHERE id > ? AND id <= ? ORDER BY id LIMIT ?",
			[]any{after, upTo, limit}, []any{&r.id, &r.kind, &r.time, &r.body}, func() error {
				if rows, size = append(rows, r), size+r.size(); size >= maxGiven {
					return errEnough
				}
				return nil
			})
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return rows, err
}

// skip moves past records that cannot be had, unless they have come back to the lane from a corrupt file.
func (q *Queue) skip(position int64, lost bool) {
	s := q.store
	s.mu.Lock()
	defer s.mu.Unlock()
	position = min(position, s.lanes[q.lane].stored())
	if lost && q.name != "" {
		s.state.Lost += uint64(max(position-q.position, 0))
	}
	q.advance(position)
}

// Delivered says that the receiver has every record up to a Position.
func (q *Queue) Delivered(position int64) {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	q.advance(position)
}

func (q *Queue) advance(position int64) {
	q.position = max(q.position, position)
	if q.name != "" {
		q.store.state.Delivered[q.name] = q.position
		q.store.urgent = q.store.urgent || q.lane == Journal // saved with the next commit, to keep repeats few
	}
}

// Backlog is how many records the queue is behind.
func (q *Queue) Backlog() int64 {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return q.store.lanes[q.lane].last - q.position
}

// Standing lists, in order, the alarms whose last change a journal's queue has already delivered.
// It is for a receiver that may have forgotten them.
func (q *Queue) Standing() []agent.Alarm {
	q.store.mu.Lock()
	defer q.store.mu.Unlock()
	return q.store.lastChanges(q.position)
}
