package service_test

import (
	"encoding/json"
	"io"
	"log/slog"
	"testing"
	"testing/synctest"

	"ariete/io/service"
)

func TestALogThatNobodyReadsHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const total = 5000
		reader, writer := io.Pipe()
		log, finish := service.NewLog(writer, slog.LevelInfo, true)
		for n := range total {
			log.Info("line", "n", n)
		}
		go func() {
			finish()
			_ = writer.Close()
		}()
		written, missing, last := 0, 0, -1
		for decoder := json.NewDecoder(reader); decoder.More(); {
			var line struct{ N, Lines int }
			check(t, decoder.Decode(&line))
			if missing += line.Lines; line.Lines == 0 {
				if line.N <= last {
					t.Fatalf("line %d came after %d", line.N, last)
				}
				written, last = written+1, line.N
			}
		}
		if written < 1000 || missing == 0 || written+missing != total {
			t.Errorf("of %d lines, %d were written and %d reported missing", total, written, missing)
		}
	})
}
