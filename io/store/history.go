package store

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"

	"ariete/agent"
)

// browse is read for a person, who can wait a turn.
func (s *Store) browse(ctx context.Context, queries func(*sql.Tx) error) error {
	select {
	case s.browsers <- struct{}{}:
		defer func() { <-s.browsers }()
		return s.read(ctx, queries)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Events lists up to limit events, newest first and without waveforms. They come from before the
// given sequence number, or from the newest if that is 0.
func (s *Store) Events(ctx context.Context, before uint64, limit int) ([]agent.Event, error) {
	return list(ctx, s, kindEvent, before, limit, func(r Record) agent.Event { return *r.Event })
}

// Alarms lists changes of alarms, as Events lists events.
func (s *Store) Alarms(ctx context.Context, before uint64, limit int) ([]agent.Alarm, error) {
	return list(ctx, s, kindAlarm, before, limit, func(r Record) agent.Alarm { return *r.Alarm })
}

func list[T any](ctx context.Context, s *Store, kind int, before uint64, limit int, pick func(Record) T) ([]T, error) {
	if before == 0 || before > math.MaxInt64 {
		before = math.MaxInt64
	}
	found := []T{}
	err := s.browse(ctx, func(tx *sql.Tx) error {
		r := row{kind: kind}
		return each(tx, "SELECT body FROM journal WHERE kind = ? AND sequence < ? ORDER BY sequence DESC LIMIT ?",
			[]any{kind, int64(before), max(limit, 0)}, []any{&r.body}, func() error {
				if record, err := r.decode(nil); err == nil { // one garbled row must not hide the rest
					found = append(found, pick(record))
				}
				return nil
			})
	})
	return found, err
}

// EventBySequence gives one event, or ErrNotFound. Its Waveform is nil if that was dropped for room.
func (s *Store) EventBySequence(ctx context.Context, sequence uint64) (agent.Event, error) {
	r := row{kind: kindEvent}
	var waveform []byte
	s.mu.Lock()
	waiting := s.lanes[Journal].waiting
	if i := slices.IndexFunc(waiting, func(r row) bool { return r.kind == kindEvent && r.sequence == sequence }); i >= 0 {
		r = waiting[i]
	}
	s.mu.Unlock()
	if r.body == nil {
		err := s.browse(ctx, func(tx *sql.Tx) error {
			return tx.QueryRow(`SELECT journal.body, waveforms.body FROM journal LEFT JOIN waveforms USING (id)
				WHERE kind = ? AND sequence = ? ORDER BY id DESC LIMIT 1`, kindEvent, int64(sequence)).Scan(&r.body, &waveform)
		})
		if errors.Is(err, sql.ErrNoRows) {
			return agent.Event{}, ErrNotFound
		} else if err != nil {
			return agent.Event{}, err
		}
	}
	record, err := r.decode(nil)
	if err != nil {
		return agent.Event{}, err
	}
	record.Event.Waveform = r.waveform
	if decoded, err := decodeWaveform(waveform); err == nil {
		record.Event.Waveform = decoded
	}
	return *record.Event, nil
}
