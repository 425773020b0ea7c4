package web

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/store"
	"ariete/solver"
)

// The pump and the valve of testdata/awkward.yaml.
const (
	pump  = "<b>P1</b>"
	valve = "V/1"
)

var epoch = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var awkward = sync.OnceValue(func() *config.Station { return must(config.Load("testdata/awkward.yaml")) })

// fakeAgent shows what a test gives it, and notes what it is asked.
type fakeAgent struct {
	mu       sync.Mutex
	snapshot agent.Snapshot
	shelved  map[string]time.Duration
	whatIf   func(context.Context, solver.Scenario) (agent.Forecast, error)
}

// calmAgent rests in a station's steady state.
func calmAgent(station *config.Station) *fakeAgent {
	stamp, heads := agent.Stamp{Time: epoch, Quality: agent.Good}, make([]float64, len(station.Model.Places()))
	station.Model.NewState().Heads(heads)
	forecast := calmForecast(heads)
	return &fakeAgent{shelved: map[string]time.Duration{}, snapshot: agent.Snapshot{
		Stamp: stamp, Verdict: "safe", Heads: heads, Forecast: &forecast,
		Now: agent.Now{Stamp: stamp, Values: map[string]*float64{"header.pressure": new(58.5), "header.pressure_measured": nil}},
	}}
}

func calmForecast(heads []float64) agent.Forecast {
	return agent.Forecast{
		Stamp: agent.Stamp{Time: epoch, Quality: agent.Good}, Horizon: 20,
		Lowest:  &agent.Extreme{Pressure: 10, Pipe: "north", Chainage: 1200, Margin: new(20.1)},
		Highest: &agent.Extreme{Pressure: 58.5, Pipe: "=1+1", Margin: new(105.0)},
		Detail:  &agent.Detail{Low: heads, High: heads},
	}
}

func (f *fakeAgent) change(edit func(*agent.Snapshot)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	edit(&f.snapshot)
}

func (f *fakeAgent) Snapshot() agent.Snapshot {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.snapshot.Counters.Ticks++
	return f.snapshot
}

func (f *fakeAgent) alarm(id string, edit func(*agent.Alarm)) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.snapshot.Alarms) == 0 || f.snapshot.Alarms[0].ID != id {
		return agent.ErrUnknownAlarm
	}
	changed := f.snapshot.Alarms[0]
	edit(&changed)
	f.snapshot.Alarms = []agent.Alarm{changed}
	return nil
}

func (f *fakeAgent) Acknowledge(id string) error {
	return f.alarm(id, func(a *agent.Alarm) { a.Acknowledged = true })
}

func (f *fakeAgent) Shelve(id string, duration time.Duration) error {
	return f.alarm(id, func(*agent.Alarm) { f.shelved[id] = duration })
}

func (f *fakeAgent) WhatIf(ctx context.Context, scenario solver.Scenario) (agent.Forecast, error) {
	return f.whatIf(ctx, scenario)
}

func openStore(t testing.TB) *store.Store {
	s := must(store.Open(store.Options{Dir: t.TempDir()}))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// site is a running server, with a client of its own.
type site struct {
	*Server
	t      testing.TB
	client *http.Client
	stop   func()
}

// serve starts a server on loopback. What the options leave out is the awkward station at rest.
func serve(t testing.TB, options Options) *site {
	t.Helper()
	if options.Station == nil {
		options.Station = awkward()
	}
	if options.Agent == nil {
		options.Agent = calmAgent(options.Station)
	}
	if options.HTTP.Listen == "" {
		options.HTTP.Listen = "127.0.0.1:0"
	}
	server, err := Listen(options)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := server.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	s := &site{Server: server, t: t, client: &http.Client{Transport: &http.Transport{}}}
	s.stop = func() {
		s.client.CloseIdleConnections()
		cancel()
		running.Wait()
	}
	t.Cleanup(s.stop)
	return s
}

type reply struct {
	t      testing.TB
	status int
	header http.Header
	body   string
}

// ask sends a request. Headers come as name and value, one after another.
func (s *site) ask(method, path, body string, headers ...string) reply {
	s.t.Helper()
	request := must(http.NewRequest(method, s.URL()+path, strings.NewReader(body)))
	if body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := s.client.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // a refusal may end with a reset, and what did arrive is checked
	return reply{s.t, response.StatusCode, response.Header, string(text)}
}

func (s *site) get(route string, headers ...string) reply {
	s.t.Helper()
	return s.ask(http.MethodGet, "api/v1/"+route, "", headers...)
}

func (s *site) post(route, body string, headers ...string) reply {
	s.t.Helper()
	return s.ask(http.MethodPost, "api/v1/"+route, body, headers...)
}

// expect checks the status, and that the body holds each text.
func (r reply) expect(status int, texts ...string) reply {
	r.t.Helper()
	if r.status != status {
		r.t.Errorf("the status is %d, want %d: %.300s", r.status, status, r.body)
	}
	for _, text := range texts {
		if !strings.Contains(r.body, text) {
			r.t.Errorf("the reply lacks %q: %.300s", text, r.body)
		}
	}
	return r
}

func decode[T any](r reply) (value T) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.expect(http.StatusOK).body), &value); err != nil {
		r.t.Fatalf("%v: %.300s", err, r.body)
	}
	return value
}
