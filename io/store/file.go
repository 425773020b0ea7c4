package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	codes "modernc.org/sqlite/lib"
)

const (
	fileName    = "ariete.db"
	maxBrowsers = 2
)

// companions are the suffixes of SQLite's files.
var companions = []string{"-wal", "-shm", ""}

func (w *writer) path() string { return filepath.Join(w.options.Dir, fileName) }

// start takes the folder and loads the file. Only what a person must put right is an error.
func (w *writer) start() error {
	err := w.lock()
	if err == nil {
		err = w.load()
	} else if !isFull(err) && !errors.Is(err, syscall.EROFS) {
		return fmt.Errorf("storage folder %s: %w", w.options.Dir, err)
	}
	if errors.Is(err, ErrNewer) || errors.Is(err, errForeign) || errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EISDIR) {
		return fmt.Errorf("%s: %w", w.path(), err)
	}
	switch {
	case isCorrupt(err) || errors.Is(err, errGarbled):
		w.damage = err
	case err != nil && w.folder != nil:
		// Records are now numbered from the start again, and would overwrite those in the file.
		w.unread = fmt.Errorf("it could not be read at the start, so reload the agent once that is mended: %w", err)
	}
	w.work(true)
	return nil
}

func (w *writer) lock() (err error) {
	if w.folder != nil {
		return nil
	}
	if err := os.MkdirAll(w.options.Dir, 0o750); err != nil {
		return err
	}
	w.folder, err = lockFolder(w.options.Dir)
	return err
}

// load reads the contents from the file, or as much of them as it can.
func (w *writer) load() error {
	file, err := os.OpenFile(w.path(), os.O_RDWR, 0)
	switch {
	case err == nil:
		_ = file.Close()
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case !errors.Is(err, syscall.EROFS):
		return err
	}
	err = w.loadWith()
	if code := sqliteCode(err); code == codes.SQLITE_FULL || code == codes.SQLITE_IOERR || code == codes.SQLITE_CANTOPEN {
		_ = os.Remove(w.path() + reserveSuffix)
		w.contents = newContents()
		err = w.loadWith("locking_mode(EXCLUSIVE)") // keeps the log's index in memory, so it needs no room
	}
	return err
}

func (w *writer) loadWith(pragmas ...string) error {
	db, err := connect(w.path(), pragmas...)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	db.SetMaxOpenConns(1)
	version, err := schemaVersion(db)
	if err != nil || version == 0 {
		return err
	}
	if version < len(migrations) {
		if err := migrate(db); err != nil {
			return err
		}
	}
	return w.contents.load(db)
}

// load goes on after an error, since whatever can be read is worth having.
func (c *contents) load(db querier) error {
	var (
		id   int64
		name string
		body []byte
	)
	errs := []error{
		each(db, "SELECT body FROM state", nil, []any{&body}, func() error {
			loaded := newContents().state
			if err := json.Unmarshal(body, &loaded); err != nil || loaded.Delivered == nil || loaded.Dropped == nil {
				return errGarbled
			}
			c.state = loaded
			return nil
		}),
		each(db, "SELECT id, name FROM names ORDER BY id", nil, []any{&id, &name}, func() error {
			if c.names.id(name) != uint64(id) {
				return errGarbled
			}
			c.names.saved++
			return nil
		}),
		each(db, "SELECT journal, body FROM alarms", nil, []any{&id, &body}, func() error {
			last := lastChange{id: id, saved: true}
			if err := json.Unmarshal(body, &last.alarm); err != nil {
				return errGarbled
			}
			c.alarms[last.alarm.ID] = last
			c.state.AlarmSequence = max(c.state.AlarmSequence, last.alarm.Sequence)
			c.state.Last[Journal] = max(c.state.Last[Journal], id)
			return nil
		}),
	}
	for which, table := range laneTables {
		errs = append(errs, db.QueryRow("SELECT coalesce(max(id), 0) FROM "+table).Scan(&id))
		c.lanes[which].last = max(id, c.state.Last[which])
	}
	return errors.Join(errs...)
}

// attach opens the file for use, creating it if need be.
func (w *writer) attach() error {
	if w.unread != nil {
		return w.unread
	}
	if err := w.lock(); err != nil {
		return err
	}
	db, err := connect(w.path(), "cache_size(-512)", "synchronous(FULL)", "secure_delete(OFF)", "temp_store(MEMORY)",
		fmt.Sprintf("wal_autocheckpoint(%d)", w.limits.log/pageSize), fmt.Sprintf("journal_size_limit(%d)", w.limits.log*5/4))
	if err != nil {
		return err
	}
	const connections = maxBrowsers + 4
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	if err := migrate(db); err != nil {
		_ = db.Close()
		return err
	}
	w.swap(db)
	return nil
}

// swap puts a database in place once readers have left the old one, and closes that.
func (w *writer) swap(db *sql.DB) {
	w.file.Lock()
	old := w.db
	w.db = db
	w.file.Unlock()
	if old != nil {
		_ = old.Close()
	}
}

func (w *writer) release() error {
	w.swap(nil)
	if w.folder == nil {
		return nil
	}
	return w.folder.Close()
}
