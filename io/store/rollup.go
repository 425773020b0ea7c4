package store

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"time"
)

// tier is one resolution of the trends. Each sums up runs of consecutive rows of the one before, so
// a clock that jumps only ends a run early.
type tier struct {
	table string
	span  int64  // ns
	rows  string // selects id, time, first, last and body, and ends in a condition
}

var tiers = [...]tier{
	{classTrends, 0, fmt.Sprintf("SELECT id, time, 0, 0, body FROM trends WHERE kind = %d", kindNow)},
	{classMinutes, int64(time.Minute), "SELECT id, time, first, last, body FROM minutes WHERE true"},
	{classQuarters, int64(15 * time.Minute), "SELECT id, time, first, last, body FROM quarters WHERE true"},
}

// maxRun ends a run under a clock that has stopped.
const maxRun = 10000

// tierRow is one row of any tier. Its body lasts until the next is read.
type tierRow struct {
	id, time, first, last int64
	body                  sql.RawBytes
}

func (t tier) each(db querier, condition string, args []any, visit func(*tierRow) error) error {
	var r tierRow
	return each(db, t.rows+" AND "+condition, args, []any{&r.id, &r.time, &r.first, &r.last, &r.body}, func() error { return visit(&r) })
}

// rolled is the last id of the tier before that this one has summed up.
func (t tier) rolled(db querier) (last int64, err error) {
	err = db.QueryRow("SELECT coalesce((SELECT last FROM " + t.table + " ORDER BY id DESC LIMIT 1), 0)").Scan(&last)
	return last, err
}

// period numbers the spans of time from 1970, rounding down.
func period(ns, span int64) int64 {
	if ns < 0 {
		return (ns+1)/span - 1
	}
	return ns / span
}

// run is a roll-up in the making.
type run struct {
	time, first int64
	rows        int
	quality     uint64
	readings    map[uint64]reading
}

func (r *run) add(from *tierRow) {
	d := decoder{data: from.body}
	r.quality = max(r.quality, d.readings(func(later reading, _ uint64) {
		sum, ok := r.readings[later.name]
		if !ok {
			sum = later
		}
		sum.extend(later)
		r.readings[later.name] = sum
	}))
	r.time = from.time
	r.rows++
}

// rollUp sums up the finished minutes and quarter hours. It works from the file alone, so a crash loses none.
func (w *writer) rollUp(committed []row) error {
	if len(committed) == 0 {
		return nil
	}
	minute := period(committed[len(committed)-1].time, tiers[1].span)
	if w.sinceRolled += len(committed); minute == w.rolledMinute && w.sinceRolled < maxRun {
		return nil
	}
	err := transact(context.Background(), w.db, func(tx *sql.Tx) error {
		for i := 1; i < len(tiers); i++ {
			if err := rollTier(tx, tiers[i-1], tiers[i]); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		w.rolledMinute, w.sinceRolled = minute, 0
	}
	return err
}

func rollTier(tx *sql.Tx, from, to tier) error {
	rolled, err := to.rolled(tx)
	if err != nil {
		return err
	}
	var open *run
	return from.each(tx, "id > ? ORDER BY id", []any{rolled}, func(r *tierRow) error {
		if open != nil && (period(r.time, to.span) != period(open.time, to.span) || open.rows == maxRun) {
			var body encoder
			body.readings(open.quality, slices.Collect(maps.Values(open.readings)))
			_, err := tx.Exec("INSERT INTO "+to.table+" (time, first, last, body) VALUES (?, ?, ?, ?)", open.time, open.first, r.id-1, []byte(body))
			if err != nil {
				return err
			}
			open = nil
		}
		if open == nil {
			open = &run{first: r.id, readings: map[uint64]reading{}}
		}
		open.add(r)
		return nil
	})
}
