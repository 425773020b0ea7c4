package acceptance

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

var (
	manoeuvres = flag.Uint64("manoeuvres", 6, "how many manoeuvres TestCampaign draws")
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first")
	stationArg = flag.String("station", logsDir+"station.yaml", "the station file that it uses, whose signals are replaced")
	members    = flag.Int("members", -1, "the size of its ensemble; -1 for none")
	wrongFile  = flag.Bool("wrong-file", false, "let its plant differ from the station file, by the file's own uncertainties")
	stories    = flag.Bool("stories", false, "log every alarm of every manoeuvre")
)

// slack is how near to a limit the plant must come, in metres, for an alarm about that limit to be fair.
const slack = 1.0

// limit is one of the two that are forecast, as the plant met it.
type limit struct {
	live, forecast agent.AlarmKind
	metAt          func(*trial) float64
	near           func(*trial) bool
}

var limits = []limit{
	{agent.Vapour, agent.VapourForecast, func(tr *trial) float64 { return tr.vapourAt }, func(tr *trial) bool { return tr.aboveMargin < slack }},
	{agent.Overpressure, agent.OverpressureForecast, func(tr *trial) float64 { return tr.wellOverAt }, func(tr *trial) bool { return tr.belowRating < slack }},
}

// score sums up a campaign for one limit.
type score struct {
	leads                  []float64 // s from the first warning to the event
	unwarned, missed, safe int
	cutShort, wolf         int
}

// firstRaised is when an alarm of a kind first came, or +Inf.
func (w *watch) firstRaised(kind agent.AlarmKind) float64 {
	if raised := w.changes("raised", string(kind)+"."); len(raised) > 0 {
		return raised[0].Clock.Seconds()
	}
	return math.Inf(1)
}

// settling is how long after a movement its worst pressure may still come.
func settling(station *config.Station) float64 {
	wave, storage := station.Model.Periods()
	return max(40, 4*wave, storage)
}

// outcome is what the plant alone makes of some actions.
func outcome(t testing.TB, station *config.Station, actions []solver.Action, until float64) *trial {
	t.Helper()
	tr := newTrial(t, station, plant.Options{}, actions...)
	if err := tr.Advance(seconds(until)); err != nil {
		t.Fatal(err)
	}
	return tr
}

// perform replays a manoeuvre until the plant has settled, or until just after it has reached vapour pressure.
func (m manoeuvre) perform(t testing.TB, station *config.Station) (*trial, *watch) {
	t.Helper()
	tr := newTrial(t, station, m.plc, m.actions...)
	next := tr.Samples(seconds(m.ends + settling(station)))
	return tr, (&watch{}).replay(t, station, func() (agent.Sample, error) {
		if tr.Time().Seconds() > tr.vapourAt+4 {
			return agent.Sample{}, io.EOF
		}
		return next()
	})
}

// judge scores one manoeuvre, and says how it went.
func (s *score) judge(t testing.TB, l limit, m manoeuvre, station *config.Station, tr *trial, w *watch) string {
	t.Helper()
	met, warned, alarmed := l.metAt(tr), w.firstRaised(l.forecast), w.firstRaised(l.live)
	first := min(warned, alarmed)
	// No agent can know of what the PLC has not yet shown it.
	unseen := (m.plc.Refresh + m.plc.Poll + time.Second).Seconds()
	switch {
	case met > tr.vapourAt || l.near(tr) && math.IsInf(met, 1):
		return "" // too close to call, or the run ended first
	case first < met && !math.IsInf(met, 1):
		s.leads = append(s.leads, met-first)
		return fmt.Sprintf("%s %.1f s ahead; ", l.live, met-first)
	case first <= met+unseen && !math.IsInf(met, 1):
		s.unwarned++
		return fmt.Sprintf("%s at %.1f s UNWARNED, told %.1f s after; ", l.live, met, first-met)
	case !math.IsInf(met, 1):
		s.missed++
		return fmt.Sprintf("%s at %.1f s MISSED; ", l.live, met)
	case !math.IsInf(tr.vapourAt, 1):
		return ""
	}
	s.safe++
	switch {
	case math.IsInf(first, 1):
		return ""
	case math.IsInf(alarmed, 1) && m.whole != nil && m.signals != targeted && l.near(outcome(t, station, m.whole, 140+settling(station))):
		s.cutShort++
		return fmt.Sprintf("%s cut short; ", l.forecast)
	}
	s.wolf++
	return fmt.Sprintf("%s FALSE at %.1f s; ", l.live, first)
}

func (s *score) String() string {
	text := fmt.Sprintf("%d events: %d warned of, %d told only as they came, %d missed. %d safe: %d warned of and stopped short, %d false.",
		len(s.leads)+s.unwarned+s.missed, len(s.leads), s.unwarned, s.missed, s.safe, s.cutShort, s.wolf)
	if slices.Sort(s.leads); len(s.leads) > 0 {
		at := func(share float64) float64 { return s.leads[int(math.Round(share*float64(len(s.leads)-1)))] }
		text += fmt.Sprintf(" Warning times: least %.1f s, 10 %% %.1f s, median %.1f s, 90 %% %.1f s, most %.1f s.", at(0), at(0.1), at(0.5), at(0.9), at(1))
	}
	return text
}

// doubted draws a plant whose wave speeds, friction and inertia are not quite those of its file.
func doubted(station *config.Station, seed uint64) func(*solver.Network) {
	return func(network *solver.Network) {
		d, doubt := rand.New(rand.NewPCG(seed, 5)), station.Agent.Uncertainty //nolint:gosec // it must be repeatable
		factor := func(deviation float64) float64 { return math.Exp(deviation * d.NormFloat64()) }
		waveSpeed, friction, inertia := factor(doubt.WaveSpeed), factor(doubt.Friction), factor(doubt.Inertia)
		for i := range network.Pipes {
			network.Pipes[i].WaveSpeed *= waveSpeed
			network.Pipes[i].FrictionFactor *= friction
		}
		for i := range network.Pumps {
			network.Pumps[i].Inertia *= inertia
		}
	}
}

func TestCampaign(t *testing.T) {
	scores, count := make([]score, len(limits)), *manoeuvres
	if testing.Short() {
		count = 2
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		station := stationAt(t, *stationArg)
		station.Agent.Forecast.Ensemble = *members
		m := draw(t, station, seed)
		if *wrongFile {
			m.plc.Perturb = doubted(station, seed)
		}
		tr, w := m.perform(t, station)
		var verdict strings.Builder
		for i, l := range limits {
			verdict.WriteString(scores[i].judge(t, l, m, station, tr, w))
		}
		t.Logf("%s: %.1f m above the margin, %.1f m below the rating; %s%d events", m.name, tr.aboveMargin, tr.belowRating, &verdict, len(w.events))
		if *stories {
			t.Log("\n" + w.story())
		}
		w.never(t, "signal", "agent")
	}
	for i, l := range limits {
		t.Logf("%s: %s", l.live, &scores[i])
		if s := scores[i]; !*wrongFile && (s.missed > 0 || 20*s.wolf > s.safe) {
			t.Errorf("%s: %d missed, and %d false in %d safe manoeuvres", l.live, s.missed, s.wolf, s.safe)
		}
	}
}
