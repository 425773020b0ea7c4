package web

import (
	"encoding/csv"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/store"
)

func (r reply) rows() [][]string {
	r.t.Helper()
	text, marked := strings.CutPrefix(r.expect(http.StatusOK).body, "\ufeff")
	if !marked || !strings.HasPrefix(r.header.Get("Content-Disposition"), "attachment") {
		r.t.Errorf("this is no file for a spreadsheet: %v", r.header)
	}
	return must(csv.NewReader(strings.NewReader(text)).ReadAll())
}

// recorded serves an hour with one peak between two records, three changes of an alarm and an event.
func recorded(t *testing.T) *site {
	history := openStore(t)
	for n := range 3600 {
		swing := [2]float64{58, 59}
		if n == 1234 {
			swing = [2]float64{-9.5, 212}
		}
		history.Now(agent.Now{
			Stamp:  agent.Stamp{Time: epoch.Add(time.Duration(n) * time.Second), Quality: agent.Good},
			Values: map[string]*float64{"header.pressure": new(58.5)}, Ranges: map[string][2]float64{"header.pressure": swing},
		})
	}
	stamp := agent.Stamp{Time: epoch, Quality: agent.Good}
	for i, change := range []string{"raised", "acknowledged", "cleared"} {
		history.Alarm(agent.Alarm{
			Stamp: stamp, Sequence: uint64(i + 1), ID: "vapour.=1+1", Kind: agent.Vapour, Element: "=1+1", Change: change,
			Message: "=1+1, \"old\", is at vapour pressure.", RaisedAt: epoch, AcknowledgedAt: new(epoch.Add(time.Minute)),
		})
	}
	history.Event(agent.Event{
		Stamp: stamp, Sequence: 1, Start: epoch, Duration: 12, Cause: "@V1 closed", Alarms: []agent.AlarmKind{agent.Vapour},
		Lowest: agent.Extreme{Pressure: -9.5, Pipe: "007"}, Highest: agent.Extreme{Pressure: 212, Pipe: "MAR1"},
		Waveform: &agent.Waveform{
			Trace:      agent.Trace{Times: []float64{-1, 0}, Values: map[string][]float64{"=1+1.flow": {0.25, -0.125}}},
			FrameTimes: []float64{0}, Frames: [][]float32{{70, 65}}, Pipes: []string{"=1+1", "=1+1"}, Chainages: []float64{0, 900}, Elevations: []float64{10, 20},
		},
	})
	if err := history.Flush(); err != nil {
		t.Fatal(err)
	}
	return serve(t, Options{History: history})
}

const theHour = "trends?variable=header.pressure&from=2026-03-02T08:00:00Z&to=2026-03-02T09:00:00Z"

func TestAThinnedTrendKeepsItsPeaks(t *testing.T) {
	s := recorded(t)
	points := decode[store.Trends](s.get(theHour + "&points=20")).Series["header.pressure"]
	if len(points) < 10 || len(points) > 20 || !slices.ContainsFunc(points, func(p store.Point) bool { return p.Min == -9.5 && p.Max == 212 }) {
		t.Errorf("got %v", points)
	}
	rows := s.get(theHour + "&points=20&format=csv").rows()
	if len(rows) != 1+len(points) || !slices.ContainsFunc(rows, func(row []string) bool {
		return slices.Equal(row[1:], []string{"header.pressure", "58.5", "-9.5", "212", "good"})
	}) {
		t.Errorf("got %v", rows)
	}
	if long := s.get(theHour, "Accept-Encoding", "gzip"); long.header.Get("Content-Encoding") != "gzip" {
		t.Error("a long reply is not compressed")
	}
}

func TestAWrongQuerySaysWhy(t *testing.T) {
	s := recorded(t)
	for query, why := range map[string]string{
		"trends": "variable=NAME",
		"trends?variable=header.pressure&from=yesterday":            "give a time such as",
		"trends?variable=header.pressure&from=2199-01-01T00:00:00Z": "earlier than to",
		theHour + "&points=100001":                                  "from 1 to 100000",
		"events?limit=0":                                            "limit is",
		"events?format=xls":                                         "json or csv",
		"events/first":                                              "sequence number",
		"alarms/history?before=-1":                                  "before is",
	} {
		s.get(query).expect(http.StatusBadRequest, why)
	}
	s.get("trends?variable=heder.pressure").expect(http.StatusNotFound, "heder.pressure")
	s.get("trends?variable=tie.flow&variable=vapour_margin").expect(http.StatusOK, `"tie.flow":[]`)
	s.get("events/2").expect(http.StatusNotFound)
	serve(t, Options{}).get("events").expect(http.StatusServiceUnavailable, "no history")
}

func TestTheRecordIsListedNewestFirst(t *testing.T) {
	s := recorded(t)
	if changes := decode[[]agent.Alarm](s.get("alarms/history?before=3&limit=1")); len(changes) != 1 || changes[0].Change != "acknowledged" {
		t.Errorf("got %+v", changes)
	}
	s.get("events").expect(http.StatusOK, `"cause":"@V1 closed"`)
	s.get("events?before=1").expect(http.StatusOK, "[]")
	s.get("events/1").expect(http.StatusOK, `"frames":[[70,65]]`, `"=1+1.flow":[0.25,-0.125]`)
}

func TestExportsKeepTextAsTextAndNumbersAsNumbers(t *testing.T) {
	s := recorded(t)
	for route, want := range map[string][]string{
		"alarms/history?limit=1&format=csv": {"'=1+1", "2026-03-02T08:01:00.000Z", `'=1+1, "old", is at vapour pressure.`},
		"events?format=csv":                 {"'@V1 closed", "-9.5", "'007", "'MAR1", "vapour"},
		"events/1?format=csv":               {"'=1+1.flow", "-1", "-0.125"},
	} {
		cells := slices.Concat(s.get(route).rows()...)
		for _, cell := range want {
			if !slices.Contains(cells, cell) {
				t.Errorf("%s: no cell of %q is %q", route, cells, cell)
			}
		}
	}
}

func TestWhatASpreadsheetWouldMisread(t *testing.T) {
	for _, text := range []string{"=A1", "+1", "-P1", "@x", " =A1", "\t1", "＝A1", "1E5", "3/4", ".5", "TRUE", "sep-2", "(12)", "$5", "#N/A"} {
		if got := asText(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for text, want := range map[string]string{"main": "main", "P-1": "P-1", "Añil": "Añil", "": "", "market st": "market st", "a;=A1": "a;'=A1"} {
		if got := asText(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
