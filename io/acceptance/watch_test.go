package acceptance

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

const (
	logsDir    = "../testdata/logs/"
	configsDir = "../../configs/"
)

// riverLift is the station of the logs, with pairs of old and new text replaced in its file. It has no ensemble,
// which is tested on its own.
func riverLift(t testing.TB, edits ...string) *config.Station {
	t.Helper()
	data, err := os.ReadFile(logsDir + "station.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return stationFrom(t, string(data), edits...)
}

func stationFrom(t testing.TB, text string, edits ...string) *config.Station {
	t.Helper()
	for pair := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the station file has no %q", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	station, err := config.Parse("station.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	station.Agent.Forecast.Ensemble = -1
	return station
}

// watch is all that an agent said in one replay, and what its model went through.
type watch struct {
	*agent.Agent
	station    *config.Station
	nows       []agent.Now
	forecasts  []agent.Forecast
	alarms     []agent.Alarm
	events     []agent.Event
	onForecast func(agent.Forecast)
	memory     agent.Memory

	follow []string // the variables whose histories are kept
	times  []float64
	values map[string][]float64
}

func (w *watch) Now(now agent.Now)       { w.nows = append(w.nows, now) }
func (w *watch) Alarm(alarm agent.Alarm) { w.alarms = append(w.alarms, alarm) }
func (w *watch) Event(event agent.Event) { w.events = append(w.events, event) }

func (w *watch) Forecast(forecast agent.Forecast) {
	w.forecasts = append(w.forecasts, forecast)
	if w.onForecast != nil {
		w.onForecast(forecast)
	}
}

// lowestPressure may be followed like a variable.
const lowestPressure = "lowest_pressure"

func lowestNow(state *solver.State, heads []float64) float64 {
	state.Heads(heads)
	lowest := math.Inf(1)
	for i, place := range state.Model().Places() {
		lowest = min(lowest, heads[i]-place.Elevation)
	}
	return lowest
}

// replay runs an agent to the end of its samples, and checks that every record is JSON.
func (w *watch) replay(t testing.TB, station *config.Station, next func() (agent.Sample, error)) *watch {
	t.Helper()
	w.station, w.values = station, map[string][]float64{}
	heads := make([]float64, len(station.Model.Places()))
	options := agent.Options{Sink: w, Memory: w.memory}
	if len(w.follow) > 0 {
		options.OnStep = func(at time.Duration, state *solver.State) {
			w.times = append(w.times, at.Seconds())
			for _, name := range w.follow {
				if id, ok := state.Model().Lookup(name); ok {
					w.values[name] = append(w.values[name], state.Value(id))
				} else {
					w.values[name] = append(w.values[name], lowestNow(state, heads))
				}
			}
		}
	}
	var err error
	if w.Agent, err = agent.New(station.Agent, options); err != nil {
		t.Fatal(err)
	}
	if err := w.Replay(t.Context(), time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), next); err != nil {
		t.Fatal(err)
	}
	if len(w.nows) < 1000 {
		if _, err := json.Marshal([]any{w.nows, w.forecasts, w.alarms, w.events}); err != nil {
			t.Fatal(err)
		}
	}
	return w
}

// at is a followed variable's value at a time.
func (w *watch) at(name string, t float64) float64 {
	i, _ := slices.BinarySearch(w.times, t-1e-6)
	return w.values[name][min(i, len(w.times)-1)]
}

// firstVapour is when the model first reached vapour pressure. It needs lowestPressure to be followed.
func (w *watch) firstVapour() float64 {
	boils := w.station.Network.Site.VapourPressure() + solver.VapourTolerance
	if i := slices.IndexFunc(w.values[lowestPressure], func(p float64) bool { return p < boils }); i >= 0 {
		return w.times[i]
	}
	return math.Inf(1)
}

// changes lists one kind of change to the alarms whose ids begin with a prefix.
func (w *watch) changes(change, prefix string) (found []agent.Alarm) {
	for _, alarm := range w.alarms {
		if alarm.Change == change && strings.HasPrefix(alarm.ID, prefix) {
			found = append(found, alarm)
		}
	}
	return found
}

// once is the only such change.
func (w *watch) once(t testing.TB, change, prefix string) agent.Alarm {
	t.Helper()
	found := w.changes(change, prefix)
	if len(found) != 1 {
		t.Fatalf("%s was %s %d times, not once:\n%s", prefix, change, len(found), w.story())
	}
	return found[0]
}

// never fails if any alarm whose id begins with one of the prefixes was raised.
func (w *watch) never(t testing.TB, prefixes ...string) {
	t.Helper()
	for _, prefix := range prefixes {
		if len(w.changes("raised", prefix)) > 0 {
			t.Errorf("an alarm %q was raised:\n%s", prefix+"…", w.story())
		}
	}
}

func (w *watch) story() string {
	var story strings.Builder
	for _, alarm := range w.alarms {
		story.WriteString(alarm.Clock.Round(10*time.Millisecond).String() + " " + alarm.Change + " " + alarm.ID + ": " + alarm.Message + "\n")
	}
	for _, event := range w.events {
		story.WriteString(event.Clock.Round(10*time.Millisecond).String() + " event: " + event.Cause + "\n")
	}
	return story.String()
}

// forecastAt is the forecast that stood at a time.
func (w *watch) forecastAt(t float64) (standing agent.Forecast) {
	for _, forecast := range w.forecasts {
		if forecast.Scenario == "" && forecast.Clock.Seconds() <= t {
			standing = forecast
		}
	}
	return standing
}

// nowAt is the last Now record up to a time.
func (w *watch) nowAt(t float64) (standing agent.Now) {
	for _, now := range w.nows {
		if now.Clock.Seconds() <= t {
			standing = now
		}
	}
	return standing
}

func inOrder(samples []agent.Sample) func() (agent.Sample, error) {
	return func() (sample agent.Sample, err error) {
		if len(samples) == 0 {
			return sample, io.EOF
		}
		sample, samples = samples[0], samples[1:]
		return sample, nil
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// trial is a simulated plant, and the truth of what happened to it.
type trial struct {
	*plant.Plant
	vapourAt, wellOverAt float64 // when it first reached vapour pressure, and passed a rating by more than slack; or +Inf
	lowest, highest      float64
	// The least room that it kept to the vapour margin and to a rating.
	aboveMargin, belowRating float64
	follow                   []string
	times                    []float64
	values                   map[string][]float64
}

// newTrial starts a plant on some actions, with their times counted from its start.
func newTrial(t testing.TB, station *config.Station, options plant.Options, actions ...solver.Action) *trial {
	t.Helper()
	never := math.Inf(1)
	tr := &trial{vapourAt: never, wellOverAt: never, aboveMargin: never, belowRating: never, values: map[string][]float64{}}
	extremes := make([]solver.PipeExtremes, len(station.Network.Pipes))
	vapour, then, steps := station.Network.Site.VapourPressure(), options.OnStep, 0
	options.OnStep = func(p *plant.Plant) {
		if then != nil {
			then(p)
		}
		if steps++; steps%5 != 0 && len(tr.follow) == 0 {
			return
		}
		now := p.Time().Seconds()
		p.State().Extremes(extremes)
		tr.lowest, tr.highest = never, -never
		for i, e := range extremes {
			tr.lowest, tr.highest = min(tr.lowest, e.Lowest.Pressure), max(tr.highest, e.Highest.Pressure)
			if rating := station.Network.Pipes[i].Rating; rating != nil {
				tr.belowRating = min(tr.belowRating, *rating-e.Highest.Pressure)
			}
		}
		if tr.lowest < vapour+solver.VapourTolerance {
			tr.vapourAt = min(tr.vapourAt, now)
		}
		if tr.belowRating < -slack {
			tr.wellOverAt = min(tr.wellOverAt, now)
		}
		tr.aboveMargin = tr.lowest - vapour - station.Agent.Alarms.VapourMargin
		if len(tr.follow) > 0 {
			tr.times = append(tr.times, now)
		}
		for _, name := range tr.follow {
			id, _ := station.Model.Lookup(name)
			tr.values[name] = append(tr.values[name], p.State().Value(id))
		}
	}
	var err error
	if tr.Plant, err = plant.New(station, options); err != nil {
		t.Fatal(err)
	}
	if err := tr.Play(solver.Scenario{Actions: actions}); err != nil {
		t.Fatal(err)
	}
	return tr
}

// rms is the model's error in a variable that both follow.
func (w *watch) rms(name string, times, truth []float64) float64 {
	sum := 0.0
	for i, t := range times {
		miss := w.at(name, t) - truth[i]
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(times)))
}

func ramp(variable string, at, over, to float64) solver.Action {
	return solver.Action{Variable: variable, Law: solver.Ramp{Start: at, Over: over, To: to}}
}

func switchAt(variable string, at, to float64) solver.Action {
	return solver.Action{Variable: variable, Law: solver.Points{{at, to}}}
}
