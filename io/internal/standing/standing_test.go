package standing

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAFaultIsLoggedOnceEvenIfItFlaps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		f := New(slog.New(slog.NewTextHandler(&log, nil)), "down", "up", "s3cret")
		for port := range 100 {
			f.Set(fmt.Sprintf("read tcp 127.0.0.1:%d: reset\nfor s3cret", 40000+port))
			f.Pause(t.Context(), 0)
			f.Clear()
			time.Sleep(time.Second)
		}
		f.Set("HTTP 401")
		f.Set("HTTP 404")
		for range 100 {
			f.Clear()
			time.Sleep(time.Second)
		}
		f.Set("HTTP 404")
		text := log.String()
		if strings.Count(text, "msg=down") != 4 || strings.Count(text, "msg=up") != 1 || !strings.Contains(text, "reset for (hidden)") {
			t.Errorf("the log is:\n%s", text)
		}
	})
}

func TestPausesGrowToALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := New(nil, "", "")
		pause := func(atLeast time.Duration) time.Duration {
			began := time.Now()
			f.Pause(t.Context(), atLeast)
			return time.Since(began)
		}
		first := pause(0)
		for range 50 {
			pause(0)
		}
		if last, asked := pause(0), pause(time.Minute); first > firstPause || last < lastPause/2 || last > lastPause || asked != time.Minute {
			t.Errorf("the pauses are %v, %v and %v", first, last, asked)
		}
	})
}
