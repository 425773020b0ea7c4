package store

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"os"
	"time"
)

const (
	// commitEvery is a little under a second, so that records a second apart are each committed as they come.
	commitEvery = 900 * time.Millisecond
	// stateEvery paces the saving of what costs little to lose: a repeat of trends to InfluxDB.
	stateEvery = time.Minute
	// stallGrace is how long an alarm waits for the disk before it is announced all the same.
	stallGrace = 2 * time.Second
	stallFault = 10 * time.Second
)

// writer is the one goroutine that changes the file.
type writer struct {
	*Store
	folder       io.Closer
	unread       error // why a file that exists was not loaded
	lastCommit   time.Time
	valuesSaved  time.Time // when the newest committed Now came. Trends are paced by it, so an alarm's commit does not put theirs off.
	lastError    error
	savedState   []byte
	stateSavedAt time.Time
	rolledMinute int64 // the minute of the newest trend at the last roll-up
	sinceRolled  int   // trends committed since then
	ceiling      int64 // the bytes in use when the disk filled; 0 if it has room
	reserveTried time.Time
	reserved     bool
	noReserve    bool // the disk had no room for it
}

func (w *writer) run() {
	defer close(w.stopped)
	timer := time.NewTimer(commitEvery)
	defer timer.Stop()
	for {
		select {
		case <-w.stop:
			w.work(true)
			return
		case reply := <-w.flushes:
			w.work(true)
			reply <- w.lastError
		case <-w.wake:
			if !w.due() {
				continue
			}
			w.work(false)
		case <-timer.C:
			w.work(false)
		}
		timer.Reset(commitEvery * 3 / 2)
	}
}

func (w *writer) due() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.failure != nil {
		w.broadcast() // the queues serve what waits, and the disk is left to the timer
		return time.Since(w.lastCommit) >= commitEvery
	}
	return w.urgent || w.damage != nil || time.Since(w.valuesSaved) >= commitEvery || w.lanes[Readings].bytes > maxWaitingBytes/16
}

// work commits all that waits, and mends what it can if that fails.
func (w *writer) work(everything bool) {
	w.lastCommit = time.Now()
	w.noticeDeletion()
	err := w.drain(everything)
	switch {
	case isCorrupt(err):
		w.mu.Lock()
		w.damage = err
		w.mu.Unlock()
		err = w.drain(everything)
	case err != nil && w.squeeze(err):
		err = w.drain(everything)
	case err == nil:
		w.keepReserve()
	}
	w.lastError = err
	size := w.sizeOnDisk()

	w.mu.Lock()
	defer w.mu.Unlock()
	w.failure, w.writeBegan, w.squeezed, w.size = err, time.Time{}, w.ceiling > 0, size
	w.cramped = w.noReserve
	if err != nil {
		w.broadcast()
	}
}

func (w *writer) drain(everything bool) error {
	w.mu.Lock()
	damage := w.damage
	w.mu.Unlock()
	if damage != nil {
		if err := w.replace(damage); err != nil {
			return err
		}
	}
	if w.db == nil {
		if err := w.attach(); err != nil {
			return err
		}
	}
	for more := true; more; {
		b := w.gather(everything)
		if err := w.commit(b); err != nil {
			return err
		}
		if err := w.rollUp(b.rows[Readings]); err != nil {
			return err
		}
		trimming, err := w.trim()
		if err != nil {
			return err
		}
		more = b.partial || trimming
	}
	return nil
}

// batch is one transaction's worth of what waits.
type batch struct {
	rows    [2][]row
	partial bool // more rows wait
	names   []string
	first   int // the id of names[0]
	alarms  []lastChange
	state   []byte // nil if it need not be saved
}

func (w *writer) gather(everything bool) (b batch) {
	w.mu.Lock()
	defer w.mu.Unlock()
	room := w.limits.batch
	for which := range w.lanes {
		for _, r := range w.lanes[which].waiting {
			if b.partial = b.partial || room <= 0; b.partial {
				break
			}
			b.rows[which] = append(b.rows[which], r)
			if room -= int64(r.size()); r.waveform != nil {
				room = 0
			}
		}
		w.state.Last[which] = w.lanes[which].last
	}
	b.first, b.names = w.names.saved, w.names.list[w.names.saved:]
	for _, last := range w.alarms {
		if !last.saved {
			b.alarms = append(b.alarms, last)
		}
	}
	if everything || w.urgent || len(b.rows[Journal]) > 0 || time.Since(w.stateSavedAt) >= stateEvery {
		if state, err := json.Marshal(w.state); err == nil && !bytes.Equal(state, w.savedState) {
			b.state = state
		}
	}
	w.urgent, w.writeBegan = false, time.Now()
	return b
}

func (w *writer) commit(b batch) error {
	if len(b.rows[Journal])+len(b.rows[Readings])+len(b.alarms)+len(b.state) == 0 {
		return nil
	}
	var unfit int64
	err := transact(context.Background(), w.db, func(tx *sql.Tx) (err error) {
		exec := func(query string, args ...any) {
			if err == nil {
				_, err = tx.Exec(query, args...)
			}
		}
		// A commit that reported an error may still have reached the disk, so each insert can be repeated.
		for i, name := range b.names {
			exec("REPLACE INTO names VALUES (?, ?)", b.first+i, name)
		}
		for _, r := range b.rows[Journal] {
			exec("REPLACE INTO journal VALUES (?, ?, ?, ?, ?)", r.id, r.kind, r.time, int64(r.sequence), string(r.body))
			if r.waveform == nil {
				continue
			}
			if body := w.fit(r.waveform); body != nil {
				exec("REPLACE INTO waveforms VALUES (?, ?)", r.id, body)
			} else {
				unfit++
			}
		}
		for _, last := range b.alarms {
			body, _ := json.Marshal(last.alarm) // it was marshalled once already
			exec("REPLACE INTO alarms VALUES (?, ?, ?)", last.alarm.ID, last.id, string(body))
		}
		if b.state != nil {
			exec("REPLACE INTO state VALUES (1, ?)", string(b.state))
		}
		if err != nil {
			return err
		}
		return insertTrends(tx, b.rows[Readings])
	})
	if err == nil {
		w.committed(b, unfit)
	}
	return err
}

func insertTrends(tx *sql.Tx, rows []row) error {
	insert, err := tx.Prepare("REPLACE INTO trends VALUES (?, ?, ?, ?)")
	if err != nil {
		return err
	}
	defer func() { _ = insert.Close() }()
	for _, r := range rows {
		if _, err := insert.Exec(r.id, r.kind, r.time, r.body); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) committed(b batch, unfitWaveforms int64) {
	if b.state != nil {
		w.savedState, w.stateSavedAt = b.state, time.Now()
	}
	for _, r := range b.rows[Readings] {
		if r.kind == kindNow {
			w.valuesSaved = r.added
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for which, rows := range b.rows {
		if len(rows) > 0 {
			w.lanes[which].forget(rows[len(rows)-1].id)
		}
	}
	w.names.saved = b.first + len(b.names)
	for _, last := range b.alarms {
		if w.alarms[last.alarm.ID].id == last.id {
			last.saved = true
			w.alarms[last.alarm.ID] = last
		}
	}
	w.dropped(classWaveforms, unfitWaveforms)
	w.broadcast()
}

func (w *writer) sizeOnDisk() (size int64) {
	for _, suffix := range append([]string{reserveSuffix}, companions...) {
		if info, err := os.Stat(w.path() + suffix); err == nil {
			size += info.Size()
		}
	}
	return size
}
