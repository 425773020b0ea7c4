package service

import (
	"io"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// maxLogLines may wait for a reader that has stopped reading.
	maxLogLines = 1024
	logGrace    = time.Second
)

// NewLog gives a log that never holds its caller up: the live loop logs too, and a pipe or a journal can fill.
// Lines that find no room are counted, and the count is logged. finish waits briefly for the lines that are left.
func NewLog(out io.Writer, level slog.Level, asJSON bool) (log *slog.Logger, finish func()) {
	to := func(w io.Writer) *slog.Logger {
		if asJSON {
			return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
		}
		return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
	}
	queue, written := &logQueue{lines: make(chan []byte, maxLogLines)}, make(chan struct{})
	go func() {
		defer close(written)
		for line := <-queue.lines; line != nil; line = <-queue.lines {
			_, _ = out.Write(line)
			if len(queue.lines) <= 1 && queue.dropped.Load() > 0 {
				to(out).Error("lines are missing from the log, because nothing was reading it", "lines", queue.dropped.Swap(0))
			}
		}
	}()
	return to(queue), func() {
		timeout := time.After(logGrace)
		select {
		case queue.lines <- nil:
		case <-timeout:
			return
		}
		select {
		case <-written:
		case <-timeout:
		}
	}
}

type logQueue struct {
	lines   chan []byte // nil ends it
	dropped atomic.Uint64
}

func (q *logQueue) Write(line []byte) (int, error) {
	select {
	case q.lines <- slices.Clone(line):
	default:
		q.dropped.Add(1)
	}
	return len(line), nil
}
