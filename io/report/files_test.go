package report

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTheSeriesHasEveryVariableAtEveryStep(t *testing.T) {
	station := edited()
	r := simulate(t, Options{Station: station})
	want := []string{"time"}
	for _, variable := range station.Model.Variables() {
		want = append(want, variable.Name())
	}
	if got := r.rows(seriesFile)[0]; !slices.Equal(got, want) {
		t.Errorf("the columns are %v", got)
	}
	times, pressures := r.column(seriesFile, "time"), r.column(seriesFile, "end.pressure")
	if len(times) != 51 {
		t.Fatalf("there are %d rows", len(times))
	}
	for row, pressure := range map[int]float64{0: 100, 1: 150, 20: 150, 21: 50, 40: 50, 41: 150} {
		near(t, "the time", times[row], 0.1*float64(row))
		near(t, "the pressure", pressures[row], pressure)
	}
}

func TestThinningKeepsBothEndsAndLosesNoExtreme(t *testing.T) {
	for every, want := range map[time.Duration][]float64{
		time.Second:             {0, 1, 2, 3, 4, 5},
		1250 * time.Millisecond: {0, 1.3, 2.5, 3.8, 5},
		time.Hour:               {0, 5},
	} {
		r := simulate(t, Options{Station: edited(), Every: every})
		if got := r.column(seriesFile, "time"); !slices.Equal(got, want) {
			t.Errorf("every %v: the times are %v", every, got)
		}
		near(t, "the least pressure", r.Variables["end.pressure"].Min, 50)
		near(t, "its time", r.Variables["end.pressure"].MinTime, 2.1)
	}
}

func TestTheEnvelopeFollowsJoukowsky(t *testing.T) {
	r := simulate(t, Options{Station: edited()})
	const middle = 5
	for heading, want := range map[string]float64{
		"chainage": 500, "elevation": 20, "initial_head": 120,
		"max_head": 170, "max_head_time": 0.6, "max_pressure": 150, "max_pressure_time": 0.6,
		"min_head": 70, "min_head_time": 2.6, "min_pressure": 50, "min_pressure_time": 2.6,
		"max_velocity": 0.5, "min_velocity": -0.5, "min_velocity_time": 1.6, "max_cavity_volume": 0,
	} {
		near(t, heading, r.column(envelopeFile, heading)[middle], want)
	}
	if rows := r.rows(envelopeFile); len(rows) != 12 || rows[0][0] != "pipe" || rows[1][0] != "main" {
		t.Errorf("got %v", rows)
	}
}

func TestTheSummarysNames(t *testing.T) {
	r := simulate(t, Options{Station: edited(limited("rating: 140 m")...), Version: "v1"})
	var summary map[string]any
	if err := json.Unmarshal([]byte(r.file(summaryFile)), &summary); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]any{
		"station": "line", "scenario": "shut", "version": "v1", "verdict": "at_risk", "method": "moc", "steps": 50.0, "nodes": 11.0,
		"vapour_pressure": -10.0, "first_vapour": nil, "checks/min_pressure": nil,
		"checks/vapour/passed": true, "checks/vapour/margin": 60.0, "checks/vapour/required_margin": 2.0,
		"checks/rating/passed": false, "checks/rating/margin": -10.0, "checks/rating/limit": 140.0, "checks/rating/pipe": "main",
		"highest/pressure": 150.0, "lowest/pressure": 50.0, "variables/end.head/max": 170.0,
	} {
		var got any = summary
		for key := range strings.SplitSeq(path, "/") {
			var has bool
			if got, has = got.(map[string]any)[key]; !has {
				t.Fatalf("there is no %s", path)
			}
		}
		if number, ok := got.(float64); ok {
			near(t, path, number, want.(float64))
		} else if got != want {
			t.Errorf("%s is %v, want %v", path, got, want)
		}
	}
}

func TestAwkwardNamesSurviveAndStayText(t *testing.T) {
	const name = `</script><b>"Añil", 1.2`
	r := simulate(t, Options{Station: edited("main:", "'"+name+"':", "station: line", "station: <img src=x>")})
	if !slices.Contains(r.rows(seriesFile)[0], name+".flow") || r.rows(envelopeFile)[1][0] != name || r.Lowest.Pipe != name {
		t.Error("the pipe's name has changed")
	}
	if page := r.file(reportFile); strings.Contains(page, "<b>") || strings.Contains(page, "<img") {
		t.Error("a name has become markup")
	}
}

func TestTheReportIsOneFileWithoutSecrets(t *testing.T) {
	page := simulate(t, Options{Station: edited("scenarios:", "http: {password: hunter2hunter2}\nscenarios:")}).file(reportFile)
	for _, link := range regexp.MustCompile(`(?:src|href)="([^"]*)"|url\(([^)]*)\)`).FindAllStringSubmatch(page, -1) {
		if !strings.HasPrefix(link[1]+link[2], "data:") {
			t.Errorf("it refers to %s", link[0])
		}
	}
	if strings.Contains(page, "hunter2") {
		t.Error("it holds the password")
	}
	holds(t, page, "default-src 'none'", "SAFE as far as limits are given")
}

func TestALongRunKeepsItsPeakInBoundedRoom(t *testing.T) {
	history := thinned{columns: 1, maxRows: 50, interval: 0.01}
	for step := range 100_000 {
		value, at := math.Sin(float64(step)), 0.01*float64(step)
		if step == 777 {
			value = 300
		}
		if at < 400 || at > 600 {
			history.row(at)[0].take(float32(at), float32(value))
		}
	}
	times, values := history.line(0)
	peak, gap := slices.Index(values, 300), slices.IndexFunc(values, math.IsNaN)
	if len(history.rows) > 50 || !slices.IsSorted(times) || peak < 0 || gap < 0 {
		t.Fatalf("%d rows give %v at %v", len(history.rows), values, times)
	}
	near(t, "the peak's time", times[peak], 7.77)
	if times[gap] > 400 || times[gap+1] < 600 {
		t.Errorf("the gap is from %v to %v s", times[gap], times[gap+1])
	}
}

func TestAnInterruptedRunStillWritesItsFiles(t *testing.T) {
	station := edited("duration: 5", "duration: 3000")
	options := Options{Dir: t.TempDir(), Station: station, Scenario: &station.Scenarios[0], Every: time.Minute}
	recorder := must(Create(options))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	failure := recorder.Simulate(ctx, func(float64) { cancel() })
	r := results{must(recorder.Close(failure)), options.Dir}
	if !errors.Is(failure, ErrInterrupted) || r.Verdict != incomplete || r.Duration >= 3000 {
		t.Errorf("%v after %v s gives %s", failure, r.Duration, r.Verdict)
	}
	near(t, "the last row's time", slices.Max(r.column(seriesFile, "time")), r.Duration)
	holds(t, r.file(reportFile), "INCOMPLETE", "ended early")
}

func TestAFolderThatCannotBeUsed(t *testing.T) {
	dir := t.TempDir()
	log := filepath.Join(dir, seriesFile)
	if err := os.WriteFile(log, []byte("time\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for why, options := range map[string]Options{
		"overwrite this log":     {Dir: dir, Log: log},
		"cannot make the folder": {Dir: log},
		"give a positive time":   {Dir: dir, Every: -time.Second},
	} {
		options.Station = edited()
		if _, err := Create(options); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("got %v, want %q", err, why)
		}
	}
	if string(must(os.ReadFile(log))) != "time\n" {
		t.Error("the log has changed")
	}
}
