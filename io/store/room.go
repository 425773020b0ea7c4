package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	codes "modernc.org/sqlite/lib"

	"ariete/agent"
)

const (
	pageSize      = 4096
	reserveSuffix = "-reserve"
	reserveEvery  = 30 * time.Second
	// keptWhenFull rows of each class stay on a full disk, so that a working link can read each trend before it goes.
	keptWhenFull = 32
)

// limits shares out the cap, so that all the files together stay within it at every moment.
type limits struct {
	data     int64 // pages in use, beyond which old records go
	log      int64 // the write-ahead log, beyond which it is checkpointed
	batch    int64 // rows in one transaction
	waveform int64 // one event's
	reserve  int64
	trim     int64 // what is dropped at a time
}

func limitsFor(maxSize int64) limits {
	spare := min(maxSize/3, 64<<20)
	l := limits{data: maxSize - spare, log: min(spare/12, 2<<20), batch: min(spare/32, 256<<10), waveform: spare / 5}
	l.log = max(l.log, 4*pageSize)
	l.reserve, l.trim = l.log*3/2, l.log/2
	return l
}

// The classes of record, by their tables.
const (
	classTrends    = "trends"
	classMinutes   = "minutes"
	classQuarters  = "quarters"
	classWaveforms = "waveforms"
	classJournal   = "journal"
)

var laneTables = [2]string{Journal: classJournal, Readings: classTrends}

// classes is in the order of dropping. Each keeps a share of the room, or years of alarms would leave
// none for this minute's trends on their way to InfluxDB.
var classes = []struct {
	table string
	keeps float64
}{{classTrends, 0.10}, {classMinutes, 0.03}, {classQuarters, 0.02}, {classWaveforms, 0}, {classJournal, 0}}

// fit encodes a waveform, thinned if it is too large for the store. It gives nil if that does not help.
func (w *writer) fit(waveform *agent.Waveform) []byte {
	for range 16 {
		if body := encodeWaveform(waveform); int64(len(body)) <= w.limits.waveform {
			return body
		}
		waveform = thinWaveform(waveform)
	}
	return nil
}

func (w *writer) pages() (used, free int64, err error) {
	err = w.db.QueryRow("SELECT page_count - freelist_count, freelist_count FROM pragma_page_count, pragma_freelist_count").Scan(&used, &free)
	return used * pageSize, free * pageSize, err
}

// trim takes one step towards the cap, and says whether it did. Steps are short, so that alarms are committed between them.
func (w *writer) trim() (bool, error) {
	used, free, err := w.pages()
	if err != nil {
		return false, err
	}
	room := w.limits.data
	if w.ceiling > 0 {
		room = min(room, w.ceiling)
	}
	if used > room {
		return w.dropOldest(room, used > w.limits.data)
	}
	largest := w.limits.data + w.limits.waveform + 4*w.limits.batch
	if free > 0 && used+free > largest { // the cap was lowered
		if err := each(w.db, fmt.Sprintf("PRAGMA incremental_vacuum(%d)", w.limits.trim/pageSize), nil, nil, func() error { return nil }); err != nil {
			return false, err
		}
		_, left, err := w.pages()
		if err == nil && used+left <= largest {
			_, err = w.db.Exec("PRAGMA wal_checkpoint")
		}
		return left < free, err
	}
	return false, nil
}

// dropOldest gives up alarms and events for the cap alone, never for a disk that something else has filled.
func (w *writer) dropOldest(room int64, overCap bool) (bool, error) {
	for _, class := range classes {
		if class.keeps == 0 && !overCap {
			break
		}
		var first, newest, rowSize int64
		err := w.db.QueryRow(fmt.Sprintf(`SELECT coalesce((SELECT min(id) FROM %[1]s), 0), coalesce((SELECT max(id) FROM %[1]s), 0),
			(SELECT CAST(coalesce(avg(size), 0) AS INTEGER) FROM (SELECT octet_length(body) + 24 AS size FROM %[1]s ORDER BY id DESC LIMIT 64))`,
			class.table)).Scan(&first, &newest, &rowSize)
		if err != nil {
			return false, err
		}
		// A class's ids are consecutive, so its size is known without reading it all. The newest row
		// stays where others are numbered from it.
		limit := newest
		if class.keeps > 0 {
			limit -= 1 + int64(class.keeps*float64(room))/max(rowSize, 1)
		}
		if !overCap {
			limit = min(limit, newest-keptWhenFull)
		}
		if newest == 0 || limit < first {
			continue
		}
		last := min(limit, first+w.limits.trim/rowSize)
		if class.table == classWaveforms {
			last = first
		}
		return true, w.drop(class.table, first, last)
	}
	return false, nil
}

func (w *writer) drop(table string, first, last int64) error {
	result, err := w.db.Exec("DELETE FROM "+table+" WHERE id <= ?", last)
	if err != nil {
		return err
	}
	count, _ := result.RowsAffected()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.dropped(table, count)
	switch table {
	case classTrends:
		w.lose(Readings, first, last)
	case classJournal, classWaveforms:
		w.lose(Journal, first, last)
	}
	w.urgent = true // saves the counts
	return nil
}

// squeeze answers a full disk, and says whether to try again. It gives up the reserve, which is
// room to empty the log, and holds the file at its present size, so that new records reuse old ones' pages.
func (w *writer) squeeze(cause error) bool {
	if code := sqliteCode(cause); !isFull(cause) && code != codes.SQLITE_IOERR && code != codes.SQLITE_CANTOPEN {
		return false
	}
	freed := os.Remove(w.path()+reserveSuffix) == nil
	w.reserved, w.reserveTried = false, time.Now()
	if w.db == nil {
		return freed
	}
	_, _ = w.db.Exec("PRAGMA wal_checkpoint(RESTART)")
	used, free, err := w.pages()
	if err != nil || !isFull(cause) {
		return true
	}
	w.ceiling = max(used+free-w.limits.trim, 1)
	_, _ = w.trim()
	return true
}

// keepReserve holds a file whose only use is to be deleted when the disk fills.
func (w *writer) keepReserve() {
	if w.reserved || time.Since(w.reserveTried) < reserveEvery {
		return
	}
	path := w.path() + reserveSuffix
	w.reserveTried = time.Now()
	if info, err := os.Stat(path); err == nil && info.Size() == w.limits.reserve {
		w.reserved, w.noReserve = true, false
		return
	}
	size := w.limits.reserve
	if w.ceiling > 0 {
		size *= 3 // the disk counts as having room again only with some to spare
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_TRUNC, 0o640)
	if err != nil {
		return
	}
	_, err = io.CopyN(file, rand.Reader, size) // random, since some file systems compress
	err = errors.Join(err, file.Truncate(w.limits.reserve), file.Close())
	if w.noReserve = isFull(err); err != nil {
		_ = os.Remove(path)
		return
	}
	w.reserved, w.ceiling = true, 0
}
