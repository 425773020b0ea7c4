package web

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"ariete/agent"
	"ariete/io/config"
)

// subscription reads server-sent events.
type subscription struct {
	t     testing.TB
	lines *bufio.Reader
}

func (s *site) subscribe() subscription {
	s.t.Helper()
	response, err := s.client.Get(s.URL() + "api/v1/stream")
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = response.Body.Close() })
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" || !response.Uncompressed {
		s.t.Fatalf("the reply is %s, %s, and should have come compressed", response.Status, kind)
	}
	return subscription{s.t, bufio.NewReader(response.Body)}
}

func (s subscription) next() (name, data string, err error) {
	for {
		line, err := s.lines.ReadString('\n')
		switch field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); {
		case err != nil || field == "":
			return name, data, err
		case field == "event":
			name = value
		case field == "data":
			data = value
		}
	}
}

// await gives the data of the next event of a name.
func (s subscription) await(wanted string) string {
	s.t.Helper()
	for {
		name, data, err := s.next()
		if err != nil {
			s.t.Fatalf("no %s came: %v", wanted, err)
		}
		if name == wanted {
			return data
		}
	}
}

func TestAForecastsShapeIsSentOnlyWhenItChanges(t *testing.T) {
	source := calmAgent(awkward())
	s := serve(t, Options{Agent: source})
	events := s.subscribe()
	var names []string
	for range 4 {
		name, data, err := events.next()
		if err != nil || !json.Valid([]byte(data)) {
			t.Fatalf("%v: %.100s", err, data)
		}
		names = append(names, name)
	}
	if !slices.Equal(names, []string{"forecast", "state", "state", "state"}) {
		t.Errorf("the events are %v", names)
	}
	if late := s.subscribe().await("forecast"); !strings.Contains(late, `"detail":{`) {
		t.Errorf("a later client begins with %.100s", late)
	}
	source.change(func(s *agent.Snapshot) { s.Forecast = nil })
	if data := events.await("forecast"); data != "null" {
		t.Errorf("a withdrawn forecast is %.100s", data)
	}

	s.stop()
	_, _ = io.Copy(io.Discard, events.lines) // which returns, since the stream ends with the server
	again := serve(t, Options{HTTP: config.HTTP{Listen: s.listener.Addr().String()}})
	if again.streams.view.station.Instance == s.streams.view.station.Instance {
		t.Error("a client cannot tell that the server was started again")
	}
}

// narrowLink is a client's end of a stream, which takes a while over each write.
type narrowLink struct {
	*httptest.ResponseRecorder
	delay    time.Duration
	deadline time.Time
	ticks    []uint64 // of each state that arrived
}

func (l *narrowLink) SetWriteDeadline(deadline time.Time) error {
	l.deadline = deadline
	return nil
}

func (l *narrowLink) Write(event []byte) (int, error) {
	time.Sleep(min(l.delay, time.Until(l.deadline)))
	if !time.Now().Before(l.deadline) {
		return 0, context.DeadlineExceeded
	}
	if data, ok := strings.CutPrefix(string(event), "event: state\ndata: "); ok {
		var state struct{ Ticks uint64 }
		if err := json.Unmarshal([]byte(data), &state); err != nil {
			return 0, err
		}
		l.ticks = append(l.ticks, state.Ticks)
	}
	return len(event), nil
}

// streamTo serves each link for a time, on the bubble's clock. It gives how many were still being served at the end.
func streamTo(links []*narrowLink, duration time.Duration) int32 {
	s := newStreams(calmAgent(awkward()), newView(awkward()), slog.New(slog.DiscardHandler))
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { s.run(ctx) })
	for _, link := range links {
		link.ResponseRecorder = httptest.NewRecorder()
		running.Go(func() { s.ServeHTTP(link, httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil)) })
		synctest.Wait()
	}
	time.Sleep(duration + frameEvery/2)
	served := s.clients.Load()
	cancel()
	running.Wait()
	return served
}

func TestASlowClientDelaysNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck, slow, quick := &narrowLink{delay: time.Hour}, &narrowLink{delay: 3 * time.Second}, &narrowLink{}
		if served := streamTo([]*narrowLink{stuck, slow, quick}, time.Minute); served != 2 {
			t.Errorf("%d clients are left; only the stuck one should have been dropped", served)
		}
		frames := int(time.Minute / frameEvery)
		if len(quick.ticks) != frames {
			t.Errorf("the quick client got %d of %d frames", len(quick.ticks), frames)
		}
		// It skips to the newest frame, and does not work through a queue.
		if n := len(slow.ticks); n > 21 || int(slow.ticks[n-1]) < frames-int(slow.delay/frameEvery) {
			t.Errorf("the slow client got frames %v of %d", slow.ticks, frames)
		}
	})
}

func TestStreamsAreLimited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		links := make([]*narrowLink, maxStreams+1)
		for i := range links {
			links[i] = &narrowLink{}
		}
		if served := streamTo(links, frameEvery); served != maxStreams || links[maxStreams].Code != http.StatusServiceUnavailable {
			t.Errorf("%d are served, and the last got status %d", served, links[maxStreams].Code)
		}
	})
}

func TestALargeNetworkKeepsTheStreamSmall(t *testing.T) {
	const pipes = 300
	var junctions, links strings.Builder
	for i := range pipes {
		fmt.Fprintf(&junctions, "  J%d: {elevation: 0}\n", i+1)
		fmt.Fprintf(&links, "  L%d: {from: J%d, to: J%d, length: 1000, diameter: 0.3, wave_speed: 1000, friction_factor: 0.02}\n", i, i, i+1)
	}
	station := must(config.Parse("long.yaml", fmt.Appendf(nil,
		"version: 1\nstation: long\nsolver: {time_step: 0.01}\nreservoirs:\n  J0: {level: 50, elevation: 0}\njunctions:\n%spipes:\n%svalves:\n%s",
		&junctions, &links, "  last: {from: J300, to: J0, kv: 100}\n")))
	source := calmAgent(station)
	for _, variable := range station.Model.Variables() {
		source.snapshot.Now.Values[variable.Name()] = new(1.0 / 3)
	}
	s := serve(t, Options{Station: station, Agent: source})
	state := s.subscribe().await("state")
	if len(state) > 20<<10 || !strings.Contains(state, "last.position") {
		t.Errorf("a state of %d places takes %d bytes, or lacks the valve", len(station.Model.Places()), len(state))
	}
	if values := decode[stateView](s.get("state")).Now.Values; len(values) < len(station.Model.Variables()) {
		t.Errorf("a state that is asked for has only %d values", len(values))
	}
}
