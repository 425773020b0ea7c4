package web

import (
	"context"
	"errors"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/internal/plot"
	"ariete/solver"
)

type object = map[string]any

func TestThePageNeedsNothingFromOutside(t *testing.T) {
	s := serve(t, Options{})
	address := regexp.MustCompile(`(?:https?:)?//[\w-]+\.[\w./-]+`)
	for name, content := range must(plot.Files(assets)) {
		for _, found := range address.FindAllString(string(content), -1) {
			if found != "http://www.w3.org/2000/svg" { // a namespace, which is never fetched
				t.Errorf("%s names %s", name, found)
			}
		}
		path := strings.TrimSuffix("static/"+name, "static/index.html")
		file := s.ask(http.MethodGet, path, "").expect(http.StatusOK)
		if file.body != string(content) || file.header.Get("Content-Type") == "" {
			t.Errorf("%s is not served as it is, with its type", name)
		}
		s.ask(http.MethodGet, path, "", "If-None-Match", file.header.Get("ETag")).expect(http.StatusNotModified)
	}
}

func TestTheStationKeepsItsNames(t *testing.T) {
	s := serve(t, Options{})
	r := s.get("station")
	station := decode[stationView](r)
	if station.Name != "<img src=x> & co" || strings.Contains(r.body, "<") || r.header.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("the name is %q, in %.80s", station.Name, r.body)
	}
	if !slices.Contains(station.Variables, variableView{"header.pressure", "header", "pressure", solver.KindJunction, false, true, true}) {
		t.Errorf("the sensor is not among %v", station.Variables)
	}
	if heads := decode[stateView](s.get("state")).Heads; heads == nil || len(*heads) != len(station.Places.Chainages) {
		t.Error("the heads do not match the places")
	}
}

func TestNothingIsSafeWhileTheAgentIsBlind(t *testing.T) {
	source := calmAgent(awkward())
	old := *source.snapshot.Forecast
	old.Scenario = "<i>trip"
	source.change(func(s *agent.Snapshot) {
		s.Quality, s.Verdict, s.Heads, s.Contingencies = agent.Blind, "blind", nil, []agent.Forecast{old}
	})
	s := serve(t, Options{Agent: source})
	if state := s.subscribe().await("state"); strings.Contains(state, "safe") {
		t.Errorf("the stream says %s", state)
	}
	s.get("state").expect(http.StatusOK, `"verdict":"blind"`, `"heads":null`, `"forecast":null`, `"alarms":[]`, `"contingencies":[]`)
	s.get("forecast").expect(http.StatusServiceUnavailable)
	s.get("forecast?scenario=%3Ci%3Etrip").expect(http.StatusServiceUnavailable)
	s.get("forecast?scenario=flood").expect(http.StatusNotFound, "flood")
}

func TestEveryFailureIsJSON(t *testing.T) {
	s := serve(t, Options{})
	s.get("nothing").expect(http.StatusNotFound, `{"error":`)
	wrong := s.post("state", "{}").expect(http.StatusMethodNotAllowed, `{"error":`, "GET")
	if allowed := wrong.header.Get("Allow"); !strings.Contains(allowed, "GET") {
		t.Errorf("Allow is %q", allowed)
	}
}

func TestAForecastsVerdict(t *testing.T) {
	station := awkward()
	for name, c := range map[string]struct {
		edit    func(*agent.Forecast)
		verdict string
		risks   []agent.AlarmKind
	}{
		"calm":              {func(*agent.Forecast) {}, "safe", nil},
		"blind":             {func(f *agent.Forecast) { f.Quality = agent.Blind }, "blind", nil},
		"without figures":   {func(f *agent.Forecast) { f.Lowest = nil }, "blind", nil},
		"inside the margin": {func(f *agent.Forecast) { f.Lowest.Margin = new(1.9) }, "at_risk", []agent.AlarmKind{agent.Vapour}},
		"likely":            {func(f *agent.Forecast) { f.VapourProbability = new(0.6) }, "at_risk", []agent.AlarmKind{agent.Vapour}},
		"unlikely":          {func(f *agent.Forecast) { f.VapourProbability = new(0.1) }, "safe", nil},
		"over the rating":   {func(f *agent.Forecast) { f.Highest.Margin = new(-0.1) }, "at_risk", []agent.AlarmKind{agent.Overpressure}},
		"under the minimum": {func(f *agent.Forecast) { f.Detail.Low[3] = 9 }, "at_risk", []agent.AlarmKind{agent.LowPressure}},
	} {
		forecast := *calmAgent(station).snapshot.Forecast
		c.edit(&forecast)
		if got := newView(station).judged(forecast); got.Verdict != c.verdict || !slices.Equal(got.Risks, c.risks) {
			t.Errorf("%s: got %s %v", name, got.Verdict, got.Risks)
		}
	}
}

func TestAcknowledgingAndShelving(t *testing.T) {
	source := calmAgent(awkward())
	source.snapshot.Alarms = []agent.Alarm{{ID: "signal.V/1.position", Active: true}}
	s := serve(t, Options{Agent: source})
	s.post("alarms/acknowledge", `{}`).expect(http.StatusBadRequest, "either an id")
	s.post("alarms/acknowledge", `{"ids": ["gone", "signal.V/1.position"]}`).expect(http.StatusOK)
	if alarms := decode[[]agent.Alarm](s.get("alarms")); !alarms[0].Acknowledged {
		t.Errorf("the list is %+v", alarms)
	}
	s.post("alarms/shelve", `{"id": "signal.V/1.position", "duration": 900}`).expect(http.StatusOK)
	s.post("alarms/acknowledge", `{"id": "vapour.main"}`).expect(http.StatusNotFound, "vapour.main")
	for _, rest := range []string{`}`, `, "duration": -1}`, `, "duration": 28801}`, `, "duration": "1h"}`, `, "duration": 1, "why": ""}`, `, "duration": 1} {}`, ``} {
		s.post("alarms/shelve", `{"id": "signal.V/1.position"`+rest).expect(http.StatusBadRequest)
	}
	source.change(func(*agent.Snapshot) {
		if got := source.shelved["signal.V/1.position"]; got != 15*time.Minute {
			t.Errorf("it is shelved for %v", got)
		}
	})
}

func TestAWhatIfBecomesAScenario(t *testing.T) {
	source, asked := calmAgent(awkward()), make(chan solver.Scenario, 1)
	source.whatIf = func(_ context.Context, scenario solver.Scenario) (agent.Forecast, error) {
		asked <- scenario
		return *source.Snapshot().Forecast, nil
	}
	s := serve(t, Options{Agent: source})
	s.post("what-if", `{"moves": [{"variable": "V/1.position", "to": 0, "over": 40, "at": 2}, {"variable": "<b>P1</b>.running", "to": 0, "at": 42}]}`).
		expect(http.StatusOK, `"verdict":"safe"`, `"detail":{"low":[`)
	want := []solver.Action{{Variable: valve + ".position", Law: solver.Ramp{To: 0, Start: 2, Over: 40}}, {Variable: pump + ".running", Law: solver.Points{{42, 0}}}}
	if got := <-asked; !reflect.DeepEqual(got.Actions, want) {
		t.Errorf("got %+v", got.Actions)
	}
	s.post("what-if", `{"moves": [{"variable": "<b>P1</b>.speed", "from": 0, "to": 0.5, "over": 10}]}`).expect(http.StatusOK)
	if got := (<-asked).Actions[0].Law.At(5, 1); got != 0.25 {
		t.Errorf("half-way up a ramp from rest, the speed is %v", got)
	}
	s.post("what-if", `{"scenario": "<i>trip", "duration": 90}`).expect(http.StatusOK)
	if got := <-asked; got.Name != "<i>trip" || got.Duration != 90 {
		t.Errorf("got %+v", got)
	}
}

func TestAWrongWhatIfSaysWhy(t *testing.T) {
	s := serve(t, Options{})
	for body, why := range map[string]string{
		`{}`: "either a scenario or some moves",
		`{"scenario": "<i>trip", "duration": 1e9}`:                                                    "up to 3600 s",
		`{"moves": [{"variable": "header.pressure", "to": 1}]}`:                                       "not an input",
		`{"moves": [{"variable": "V/1.position"}]}`:                                                   "give the value",
		`{"moves": [{"variable": "V/1.position", "to": 50}]}`:                                         "give a fraction",
		`{"moves": [{"variable": "V/1.position", "to": 0, "over": -1}]}`:                              "cannot be negative",
		`{"moves": [{"variable": "V/1.position", "to": 0, "over": 40}], "duration": 30}`:              "still moving",
		`{"moves": [{"variable": "<b>P1</b>.running", "to": 0.5}]}`:                                   "steps to 0 or 1",
		`{"moves": [{"variable": "<b>P1</b>.speed", "to": 1480}]}`:                                    "fraction of rated speed",
		`{"moves": [{"variable": "V/1.position", "to": 0}, {"variable": "V/1.position", "to": 0.5}]}`: "moved twice",
	} {
		s.post("what-if", body).expect(http.StatusBadRequest, why)
	}
	s.post("what-if", `{"scenario": "flood"}`).expect(http.StatusNotFound, "flood")
}

func TestOneWhatIfRunsAtATime(t *testing.T) {
	source, began, outcome := calmAgent(awkward()), make(chan struct{}), make(chan error)
	source.whatIf = func(context.Context, solver.Scenario) (agent.Forecast, error) {
		began <- struct{}{}
		return agent.Forecast{}, <-outcome
	}
	s := serve(t, Options{Agent: source})
	const body = `{"scenario": "<i>trip"}`
	for failure, status := range map[error]int{
		agent.ErrBlind: http.StatusServiceUnavailable, agent.ErrBusy: http.StatusTooManyRequests, errors.New("no solution"): http.StatusUnprocessableEntity,
	} {
		first := make(chan reply)
		go func() { first <- s.post("what-if", body) }()
		<-began
		s.post("what-if", body).expect(http.StatusTooManyRequests, "another what-if")
		s.get("state").expect(http.StatusOK)
		outcome <- failure
		(<-first).expect(status)
	}
}

type fakePlant chan string

func (fakePlant) Controls() []Control { return []Control{{"cut-power", "Cut the power"}} }

func (p fakePlant) Operate(id string) error {
	p <- id
	return nil
}

func TestOnlyTheDemoHasControls(t *testing.T) {
	station := serve(t, Options{})
	station.post("demo/operate", `{"id": "cut-power"}`).expect(http.StatusNotFound)
	if controls, has := decode[object](station.get("station"))["controls"]; has {
		t.Errorf("a real station offers %v", controls)
	}

	plant := make(fakePlant, 1)
	demo := serve(t, Options{Plant: plant})
	demo.get("station").expect(http.StatusOK, "Cut the power")
	demo.post("demo/operate", `{"id": "cut-power"}`).expect(http.StatusOK)
	if id := <-plant; id != "cut-power" {
		t.Errorf("the plant got %q", id)
	}
}
