package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"syscall"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// applicationID is "Arie", in the file's header.
const applicationID = 0x41726965

// migrations[n] takes a store from version n to n+1. A released entry is never edited: add another.
var migrations = []string{`
	CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), body TEXT NOT NULL);
	CREATE TABLE names (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
	CREATE TABLE alarms (alarm TEXT PRIMARY KEY, journal INTEGER NOT NULL, body TEXT NOT NULL) WITHOUT ROWID;

	CREATE TABLE journal (id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, time INTEGER NOT NULL, sequence INTEGER NOT NULL, body TEXT NOT NULL);
	CREATE INDEX journal_sequence ON journal (kind, sequence);
	CREATE TABLE waveforms (id INTEGER PRIMARY KEY, body BLOB NOT NULL); -- id is the event's, in the journal

	-- Trends have no index by time, which would double what each second's commit writes. They are
	-- found through the roll-ups: first and last are the ids that a row sums up in the table above it.
	CREATE TABLE trends (id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, time INTEGER NOT NULL, body BLOB NOT NULL);
	CREATE TABLE minutes (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, first INTEGER NOT NULL, last INTEGER NOT NULL, body BLOB NOT NULL);
	CREATE TABLE quarters (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, first INTEGER NOT NULL, last INTEGER NOT NULL, body BLOB NOT NULL);
	CREATE INDEX quarters_time ON quarters (time);
`}

var errForeign = errors.New("this is another program's database; move it, or choose another storage.dir")

// connect prepares a pool of connections, each with the given pragmas. The driver applies them in
// alphabetical order, so one that reads the file, as cache_size does, defeats a locking_mode after it.
func connect(path string, pragmas ...string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	name := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: url.Values{"_pragma": append(pragmas, "busy_timeout(2000)")}.Encode(),
	}
	return sql.Open("sqlite", name.String())
}

type querier interface {
	QueryRow(query string, args ...any) *sql.Row
	Query(query string, args ...any) (*sql.Rows, error)
}

// schemaVersion is 0 for an empty file. It refuses a file that this release must not touch.
func schemaVersion(db querier) (int, error) {
	var version, application, tables int
	err := db.QueryRow(`SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_user_version, pragma_application_id`).Scan(&version, &application, &tables)
	switch {
	case err != nil:
		return 0, err
	case application != applicationID && (tables > 0 || version != 0):
		return 0, errForeign
	case version > len(migrations):
		return 0, fmt.Errorf("%w (version %d; this release reads up to %d); install that release again, or choose another storage.dir",
			ErrNewer, version, len(migrations))
	}
	return version, nil
}

// migrate brings a file up to date in one transaction, so that a power cut leaves it old or new.
func migrate(db *sql.DB) error {
	version, err := schemaVersion(db)
	if err != nil {
		return err
	}
	setup := "PRAGMA journal_mode = WAL"
	if version == 0 { // lets the file shrink when its cap is lowered
		setup = "PRAGMA auto_vacuum = INCREMENTAL; " + setup
	}
	if _, err := db.Exec(setup); err != nil {
		return err
	}
	if version == len(migrations) {
		return nil
	}
	return transact(context.Background(), db, func(tx *sql.Tx) error {
		_, err := tx.Exec(strings.Join(migrations[max(version, 0):], ";\n") +
			fmt.Sprintf(";\nPRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations)))
		return err
	})
}

func transact(ctx context.Context, db *sql.DB, work func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// each runs a query, and calls visit after scanning each row into fields.
func each(db querier, query string, args, fields []any, visit func() error) error {
	rows, err := db.Query(query, args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return fmt.Errorf("%w: %w", errGarbled, err)
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return rows.Err()
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return 0
}

// isCorrupt includes a sector that cannot be read, and the SQL errors that these fixed queries meet
// only in a damaged schema or header.
func isCorrupt(err error) bool {
	switch sqliteCode(err) {
	case codes.SQLITE_CORRUPT, codes.SQLITE_NOTADB:
		return true
	case codes.SQLITE_IOERR:
		e, _ := errors.AsType[*sqlite.Error](err)
		return e.Code() == codes.SQLITE_IOERR_READ || e.Code() == codes.SQLITE_IOERR_CORRUPTFS
	case codes.SQLITE_ERROR:
		text := err.Error()
		return strings.Contains(text, "no such ") || strings.Contains(text, "no column named") || strings.Contains(text, "unsupported file format")
	}
	return false
}

func isFull(err error) bool {
	return sqliteCode(err) == codes.SQLITE_FULL || errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}
