package web

import (
	"errors"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"
	"time"

	"ariete/agent"
	"ariete/io/store"
)

const (
	maxTrendVariables = 16
	maxTrendPoints    = 100_000 // of all variables together
	maxListed         = 10_000
)

// stored wraps a handler that reads the store and can answer with a spreadsheet.
func (a *api) stored(answer func(r *http.Request, asCSV bool) (any, error)) func(*http.Request) (any, error) {
	return func(r *http.Request) (any, error) {
		format := r.URL.Query().Get("format")
		if format != "" && format != "json" && format != "csv" {
			return nil, badRequest("format is %q; give json or csv", format)
		}
		if a.History == nil {
			return nil, refuse(http.StatusServiceUnavailable, "this agent keeps no history")
		}
		return answer(r, format == "csv")
	}
}

func (a *api) trends(r *http.Request, asCSV bool) (any, error) {
	variables := r.URL.Query()["variable"]
	if len(variables) == 0 || len(variables) > maxTrendVariables {
		return nil, badRequest("name from 1 to %d variables, each as variable=NAME", maxTrendVariables)
	}
	to, err := moment(r, "to", time.Now())
	if err != nil {
		return nil, err
	}
	from, err := moment(r, "from", to.Add(-time.Hour))
	if err != nil {
		return nil, err
	}
	if !from.Before(to) {
		return nil, badRequest("from must be earlier than to")
	}
	points, err := whole(r, "points", 1000, 1, maxTrendPoints/int64(len(variables)))
	if err != nil {
		return nil, err
	}
	trends, err := a.History.Trends(r.Context(), variables, from, to, int(points))
	if err != nil {
		return nil, err
	}
	for _, name := range variables {
		// The store may know a variable that the station file has since lost.
		if len(trends.Series[name]) == 0 && !a.hasVariable(name) {
			return nil, refuse(http.StatusNotFound, "the station has no variable %q", name)
		}
	}
	if !asCSV {
		return trends, nil
	}
	s := newSheet("trends", "time", "variable", "value", "min", "max", "quality")
	for _, name := range slices.Sorted(maps.Keys(trends.Series)) {
		for _, p := range trends.Series[name] {
			s.add(p.Time, name, p.Value, p.Min, p.Max, string(p.Quality))
		}
	}
	return s, nil
}

func (a *api) hasVariable(name string) bool {
	_, modelled := a.Station.Model.Lookup(name)
	return modelled || a.view.streamed[name] || name == store.LowestPressure || name == store.HighestPressure || name == store.VapourMargin
}

func moment(r *http.Request, name string, absent time.Time) (time.Time, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return absent, nil
	}
	t, err := time.Parse(time.RFC3339, text)
	if err != nil || t.Year() < 1960 || t.Year() > 2200 {
		return t, badRequest("%s is %q; give a time such as 2026-03-02T08:00:00Z", name, text)
	}
	return t, nil
}

// page reads the query of a list that goes back from a sequence number.
func page(r *http.Request) (before uint64, limit int, err error) {
	sequence, badSequence := whole(r, "before", 0, 0, math.MaxInt64)
	count, badCount := whole(r, "limit", 100, 1, maxListed)
	return uint64(sequence), int(count), errors.Join(badSequence, badCount) //nolint:gosec // it is not negative
}

func (a *api) alarmHistory(r *http.Request, asCSV bool) (any, error) {
	before, limit, err := page(r)
	if err != nil {
		return nil, err
	}
	changes, err := a.History.Alarms(r.Context(), before, limit)
	if err != nil || !asCSV {
		return orEmpty(changes), err
	}
	s := newSheet("alarms", "time", "sequence", "id", "kind", "element", "priority", "change", "active", "acknowledged_at", "shelved_until", "message")
	for _, c := range changes {
		s.add(c.Time, c.Sequence, c.ID, string(c.Kind), c.Element, string(c.Priority), c.Change, c.Active, c.AcknowledgedAt, c.ShelvedUntil, c.Message)
	}
	return s, nil
}

func (a *api) events(r *http.Request, asCSV bool) (any, error) {
	before, limit, err := page(r)
	if err != nil {
		return nil, err
	}
	events, err := a.History.Events(r.Context(), before, limit)
	if err != nil || !asCSV {
		return orEmpty(events), err
	}
	s := newSheet("events", "start", "sequence", "duration", "cause", "lowest_pressure", "lowest_pipe", "lowest_chainage",
		"highest_pressure", "highest_pipe", "highest_chainage", "cavity_volume", "alarms", "quality")
	for _, e := range events {
		s.add(e.Start, e.Sequence, e.Duration, e.Cause, e.Lowest.Pressure, e.Lowest.Pipe, e.Lowest.Chainage,
			e.Highest.Pressure, e.Highest.Pipe, e.Highest.Chainage, e.CavityVolume, e.Alarms, string(e.Quality))
	}
	return s, nil
}

// eventView is an event with what it takes to play it back.
type eventView struct {
	agent.Event
	Playback *waveformView `json:"waveform"`
}

type waveformView struct {
	*agent.Waveform
	Brief traceView `json:"trace"` // in place of the waveform's own, with fewer digits
}

func (a *api) event(r *http.Request, asCSV bool) (any, error) {
	sequence, err := strconv.ParseUint(r.PathValue("sequence"), 10, 63)
	if err != nil {
		return nil, badRequest("%q is not an event's sequence number", r.PathValue("sequence"))
	}
	event, err := a.History.EventBySequence(r.Context(), sequence)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, refuse(http.StatusNotFound, "event %d is not in the store", sequence)
	case err != nil:
		return nil, err
	case event.Waveform == nil && asCSV:
		return nil, refuse(http.StatusNotFound, "the waveform of event %d was dropped to make room", sequence)
	case event.Waveform == nil:
		return eventView{Event: event}, nil
	}
	trace := event.Waveform.Trace
	if !asCSV {
		return eventView{event, &waveformView{event.Waveform, newTraceView(trace.Times, trace.Values)}}, nil
	}
	names := slices.Sorted(maps.Keys(trace.Values))
	s := newSheet("event-"+strconv.FormatUint(sequence, 10), append([]string{"time"}, names...)...)
	for i, t := range trace.Times {
		row := []any{t}
		for _, name := range names {
			row = append(row, trace.Values[name][i])
		}
		s.add(row...)
	}
	return s, nil
}
