package main

import (
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestReplayWritesItsAlarmsInTheLogsTime(t *testing.T) {
	const logs = "../../io/testdata/logs/"
	station := savedAs(t, "station.yaml", strings.Replace(contentOf(t, logs+"station.yaml"), "every: 500 ms", "every: 2 s, ensemble: off", 1))
	out := t.TempDir()
	if verdict, _ := commandLine(t, 0, "replay", station, logs+"throttle.csv", "--out", out, "--every", "0.5"); !strings.Contains(verdict, "Alarms: vapour_forecast") {
		t.Error(verdict)
	}
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, filepath.Join(out, "alarms.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	// The valve closes from 10 s to 34 s.
	windows := map[string][2]float64{"true": {10, 15}, "false": {34, 39}}
	for _, row := range rows[1:] {
		at, _ := strconv.ParseFloat(row[0], 64)
		if window := windows[row[3]]; row[2] == "vapour_forecast.main" && at > window[0] && at < window[1] {
			delete(windows, row[3])
		}
	}
	if len(windows) > 0 {
		t.Errorf("the warning was not raised and cleared in time: %v", rows)
	}

	commandLine(t, 2, "replay", station, logs+"throttle.csv", "--out", out, "--every=-1")
	if _, message := commandLine(t, 2, "replay", station, savedAs(t, "short.csv", "time,P1.speed\n0,1480\n"), "--out", out); !strings.Contains(message, "V1.position") {
		t.Error(message)
	}
}
