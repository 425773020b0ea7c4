package demo

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/plant"
	"ariete/solver"
)

var withEnsemble = flag.Bool("ensemble", false, "run the ensemble too, as the demo does, which takes ten times as long")

// chronicle is a run of the demo's plant and agent on made-up time.
type chronicle struct {
	agent.Sink
	acts   []time.Duration // when the operator did something
	alarms []agent.Alarm
	vapour []time.Duration // each step at which the plant was truly at vapour pressure
	state  *solver.State
	text   strings.Builder
}

func (c *chronicle) Alarm(alarm agent.Alarm) {
	c.alarms = append(c.alarms, alarm)
	fmt.Fprintf(&c.text, "%6.1f %s %s: %s\n", alarm.Clock.Seconds(), alarm.Change, alarm.ID, alarm.Message)
}

func (c *chronicle) Event(event agent.Event) {
	fmt.Fprintf(&c.text, "%6.1f event of %.0f s: %s\n", event.Clock.Seconds(), event.Duration, event.Cause)
}

// raised lists the alarms that were raised between two times.
func (c *chronicle) raised(from, to time.Duration) []agent.Alarm {
	return slices.DeleteFunc(slices.Clone(c.alarms), func(a agent.Alarm) bool {
		return a.Change != "raised" || a.Clock < from || a.Clock >= to
	})
}

func replay(t *testing.T, duration time.Duration, script func(*operator, *plant.Plant)) *chronicle {
	t.Helper()
	station, err := Options{}.station(t.TempDir())
	if err != nil || len(station.Warnings) > 0 {
		t.Fatal(err, station.Warnings)
	}
	if !*withEnsemble {
		station.Agent.Forecast.Ensemble = -1
	}
	c := &chronicle{Sink: narrator{}}
	var simulated *plant.Plant
	o := &operator{station: station, say: func(story string) {
		c.acts = append(c.acts, simulated.Time())
		fmt.Fprintf(&c.text, "%6.1f %s\n", simulated.Time().Seconds(), story)
	}}
	extremes := make([]solver.PipeExtremes, 1)
	simulated, err = plant.New(station, plant.Options{OnStep: func(p *plant.Plant) {
		script(o, p)
		o.step(p)
		p.State().Extremes(extremes)
		p.State().ResetExtremes()
		if extremes[0].Lowest.Pressure < station.Network.Site.VapourPressure()+solver.VapourTolerance {
			c.vapour = append(c.vapour, p.Time())
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	watcher, err := agent.New(station.Agent, agent.Options{Sink: c})
	if err == nil {
		err = watcher.Replay(t.Context(), time.Unix(0, 0), simulated.Samples(duration))
	}
	if err != nil {
		t.Fatal(err)
	}
	c.state = simulated.State()
	t.Log("\n" + c.text.String())
	return c
}

func ofKind(kind agent.AlarmKind) func(agent.Alarm) bool {
	return func(a agent.Alarm) bool { return a.Kind == kind }
}

func TestTheTourTellsItsStory(t *testing.T) {
	whole := restToRepeat
	for _, s := range tour {
		whole += s.after
	}
	c := replay(t, whole, func(o *operator, p *plant.Plant) {
		if !o.touring {
			o.beginTour(p)
		}
	})
	if len(c.acts) != len(tour) {
		t.Fatalf("%d manoeuvres, of %d", len(c.acts), len(tour))
	}
	const closure, leak, recharge, heeded, hold, pumpStop = 0, 2, 3, 4, 5, 7

	if early := c.raised(0, c.acts[closure]); len(early) > 0 {
		t.Errorf("before anything moved: %s", early[0].Message)
	}
	if len(c.vapour) == 0 || c.vapour[len(c.vapour)-1] > c.acts[leak] {
		t.Fatal("the first closure alone should reach vapour pressure")
	}
	if !slices.ContainsFunc(c.raised(0, min(c.vapour[0]-8*time.Second, 20*time.Second)), ofKind(agent.VapourForecast)) {
		t.Errorf("the vapour at %v was not warned of 8 s ahead", c.vapour[0])
	}
	if !slices.ContainsFunc(c.raised(c.vapour[0]-time.Second, c.vapour[0]+2*time.Second), ofKind(agent.Vapour)) {
		t.Errorf("no vapour alarm at %v", c.vapour[0])
	}
	if alarms := c.raised(c.acts[leak], c.acts[recharge]); len(alarms) != 1 || alarms[0].Kind != agent.VapourContingency {
		t.Errorf("the leak should raise the contingency alarm alone, and raised %d", len(alarms))
	}
	if !slices.ContainsFunc(c.raised(c.acts[heeded], c.acts[hold]), ofKind(agent.VapourForecast)) {
		t.Error("the valve was held before any warning")
	}
	for _, alarm := range c.raised(c.acts[pumpStop], whole) {
		t.Errorf("a safe manoeuvre raised %s at %v", alarm.ID, alarm.Clock)
	}
}

func TestBackToNormalUndoesEveryButtonAndAButtonEndsTheTour(t *testing.T) {
	presses := []string{"let-air-out", "let-air-out", "stop-pump", "close-slowly", "cut-power", "close-fast", "hold", "restore"}
	pressed := 0
	c := replay(t, 4*time.Minute, func(o *operator, p *plant.Plant) {
		if pressed < len(presses) && p.Time() > time.Duration(pressed)*10*time.Second {
			if pressed == 0 {
				o.beginTour(p)
			}
			if err := o.press(p, presses[pressed]); err != nil {
				t.Error(err)
			}
			pressed++
		}
	})
	if len(c.acts) != len(presses)+1 {
		t.Errorf("%d lines for %d buttons and the end of the tour", len(c.acts), len(presses))
	}
	model := c.state.Model()
	normal := model.NewState()
	for id, variable := range model.Variables() {
		if got, want := c.state.Value(id), normal.Value(id); math.Abs(got-want) > 0.01*math.Abs(want)+0.01 ||
			variable.Name() == vesselLevel && math.Abs(got-want) > 0.02 {
			t.Errorf("%s is %.3f, and was %.3f", variable.Name(), got, want)
		}
	}
	active := map[string]bool{}
	for _, alarm := range c.alarms {
		active[alarm.ID] = alarm.Active
	}
	for id, still := range active {
		if still {
			t.Errorf("%s is still active", id)
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]Options{
		"--mqtt: url must start with":     {MQTT: "localhost"},
		"--influxdb: url must start with": {InfluxDB: "tcp://127.0.0.1:8086", Bucket: "surge"},
		"--listen: \"0.0.0.0:80\" is not": {Listen: "0.0.0.0:80"},
		"--listen: \"8080\" is not":       {Listen: "8080"},
	} {
		if err := options.Check(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s…", err, want)
		}
	}
}
