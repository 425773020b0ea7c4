package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

const (
	// keptCorrupt bounds the files that a failing card can leave behind.
	keptCorrupt = 3
	// maxSalvaged is how many of the newest alarms and events are sought in a corrupt or deleted file.
	maxSalvaged = 2000
)

// replace sets a corrupt file aside. The next commit fills a new one with what is in memory and
// with the alarms and events that could still be read.
func (w *writer) replace(cause error) error {
	w.swap(nil)
	var salvaged []row
	if db, err := connect(w.path()); err == nil {
		salvaged = salvage(db)
		_ = db.Close()
	}
	aside := w.path() + ".corrupt"
	for n := keptCorrupt - 1; n >= 0; n-- {
		from, to := fmt.Sprintf("%s-%d", aside, n), fmt.Sprintf("%s-%d", aside, n+1)
		if n == 0 {
			from = w.path()
		}
		for _, suffix := range companions {
			_ = os.Remove(to + suffix)
			if err := os.Rename(from+suffix, to+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	w.options.Log.Error("the store is corrupt, and was set aside", "moved_to", aside+"-1", "salvaged", len(salvaged), "error", cause)
	w.beginAnew(salvaged, func() { w.setAside = aside + "-1" })
	return nil
}

// noticeDeletion begins a new file if someone has deleted this one, as people do to free a disk. SQLite
// would go on writing to it, unseen and for nothing.
func (w *writer) noticeDeletion() {
	if _, err := os.Stat(w.path()); w.db == nil || !errors.Is(err, fs.ErrNotExist) {
		return
	}
	salvaged := salvage(w.db)
	_ = w.release() // the folder may have gone too
	w.folder, w.reserved = nil, false
	w.options.Log.Error("the store was deleted while in use, and a new one is begun", "file", w.path(), "salvaged", len(salvaged))
	w.beginAnew(salvaged, func() { w.deletions++ })
}

// beginAnew has the next commit save all that is in memory. It calls note under the same lock.
func (w *writer) beginAnew(salvaged []row, note func()) {
	w.savedState, w.rolledMinute = nil, 0

	w.mu.Lock()
	defer w.mu.Unlock()
	note()
	w.damage, w.urgent = nil, true
	w.names.saved = 0
	for id, last := range w.alarms {
		last.saved = false
		w.alarms[id] = last
	}
	w.lose(Readings, 1, w.lanes[Readings].stored())
	w.restore(salvaged)
}

// salvage reads the journal from its end until it meets the damage, and gives it in order.
func salvage(db querier) []row {
	var rows []row
	var r row
	_ = each(db, "SELECT id, kind, time, sequence, body FROM journal ORDER BY id DESC LIMIT ?", []any{maxSalvaged},
		[]any{&r.id, &r.kind, &r.time, &r.sequence, &r.body}, func() error {
			_, err := r.decode(nil)
			if err == nil {
				rows = append(rows, r)
			}
			return err
		})
	slices.Reverse(rows)
	return rows
}

// restore puts salvaged rows back on the journal's lane, ahead of those that wait. The caller holds mu.
func (w *writer) restore(salvaged []row) {
	l := &w.lanes[Journal]
	stored := l.stored()
	if len(l.waiting) > 0 {
		salvaged = slices.DeleteFunc(salvaged, func(r row) bool { return r.id > stored })
	}
	if len(salvaged) > 0 {
		stored = salvaged[0].id - 1
	}
	w.lose(Journal, 1, stored)
	for _, r := range salvaged {
		l.bytes += r.size()
		l.last = max(l.last, r.id)
		if r.kind == kindEvent {
			w.state.EventSequence = max(w.state.EventSequence, r.sequence)
		} else {
			w.state.AlarmSequence = max(w.state.AlarmSequence, r.sequence)
		}
	}
	l.waiting = append(salvaged, l.waiting...)
}
