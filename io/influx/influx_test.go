package influx

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
	"ariete/io/store"
)

const (
	wait  = 20 * time.Second
	token = "agent:s3cret-word"
)

var epoch = time.Unix(1772438400, 0).UTC()

func stamp(second int) agent.Stamp {
	return agent.Stamp{Time: epoch.Add(time.Duration(second) * time.Second), Quality: agent.Good}
}

// rig is a writer and a server that answers as a test tells it to.
type rig struct {
	*Writer
	t    *testing.T
	log  bytes.Buffer // to be read after stop
	stop func()

	mu       sync.Mutex
	answer   func(lines []string) (status int, body string) // nil, or a status of 0, takes them
	requests int
	taken    []string
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{t: t}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	dir := t.TempDir()
	s, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	r.Writer, err = New(Options{
		InfluxDB: config.InfluxDB{URL: server.URL + "/behind/proxy", Org: "water", Bucket: "surge", Token: config.NewSecret(token)},
		Storage:  config.Storage{Dir: dir}, Station: "river-lift", Store: s, Log: slog.New(slog.NewTextHandler(&r.log, nil)),
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) ServeHTTP(reply http.ResponseWriter, request *http.Request) {
	unzipped, err := gzip.NewReader(request.Body)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return // the writer was stopped in the middle of a request
	}
	if err != nil || request.URL.String() != "/behind/proxy/api/v2/write?bucket=surge&org=water&precision=ns" || request.Header.Get("Authorization") != "Token "+token {
		r.t.Errorf("%s %s: %v", request.Method, request.URL, err)
		return
	}
	body, _ := io.ReadAll(unzipped)
	lines := strings.Split(string(body), "\n")
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.requests++; r.answer != nil {
		if status, text := r.answer(lines); status != 0 {
			reply.Header().Set("Location", "/login")
			http.Error(reply, text, status)
			return
		}
	}
	r.taken = append(r.taken, lines...)
	reply.WriteHeader(http.StatusNoContent)
}

func (r *rig) start() {
	if err := r.store.Flush(); err != nil {
		r.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); running.Wait() }
	r.t.Cleanup(r.stop)
}

// finish waits for the queues to empty, and gives the lines of a measurement.
func (r *rig) finish(measurement string) []string {
	r.t.Helper()
	testbed.Eventually(r.t, wait, "the backlog is written", func() bool { return r.Stats().Backlog == 0 })
	r.stop()
	return r.lines(measurement)
}

func (r *rig) lines(measurement string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.taken), func(line string) bool { return !strings.HasPrefix(line, measurement) })
}

// trends stores so many records, and gives their lines of ariete_values.
func (r *rig) trends(count int) (want []string) {
	for n := range count {
		r.store.Now(agent.Now{Stamp: stamp(n), Values: map[string]*float64{"V1.flow": new(float64(n))}})
		want = append(want, fmt.Sprintf(`ariete_values,element=V1,station=river-lift quality="good",flow=%[1]d,flow_min=%[1]d,flow_max=%[1]d %d`, n, stamp(n).Time.UnixNano()))
	}
	return want
}

func TestEveryMeasurement(t *testing.T) {
	r := newRig(t)
	lowest := agent.Extreme{Pressure: -9.9, Pipe: "main", Chainage: 1600, Margin: new(0.2)}
	r.store.Now(agent.Now{
		Stamp: stamp(0), Lowest: &lowest, Lag: 0.3, Learnt: &agent.Learnt{WaveSpeed: 0.88, Friction: 1.3},
		Values: map[string]*float64{"St. Mary.pressure": new(85.0), "St. Mary.head": new(math.NaN()), "P1.speed": nil},
		Ranges: map[string][2]float64{"St. Mary.pressure": {80, 305.5}},
	})
	r.store.Forecast(agent.Forecast{
		Stamp: stamp(0), Horizon: 60, TimeToVapour: new(14.0), VapourProbability: new(1.0),
		Bands: &agent.Bands{Members: 32, Lowest: [3]float64{1, 2, 3}, Highest: [3]float64{4, 5, 6}},
	})
	r.store.Forecast(agent.Forecast{Stamp: stamp(0), Scenario: "power-failure", Horizon: 60, Lowest: &lowest})
	r.store.Alarm(agent.Alarm{
		Stamp: stamp(0), Sequence: 7, ID: "vapour.main", Kind: agent.Vapour, Element: "main", Active: true, Priority: agent.High,
		Change: "raised", Message: "Hold \"V1\\\".\nNow.",
	})
	r.store.Event(agent.Event{
		Stamp: stamp(60), Sequence: 3, Start: epoch, Duration: 60, Cause: "V1 closed", Lowest: lowest, Alarms: []agent.AlarmKind{agent.Vapour, agent.Overpressure},
		Waveform: &agent.Waveform{Trace: agent.Trace{Times: []float64{-0.02, 0}, Values: map[string][]float64{"V1.flow": {0.3, math.Inf(1)}}}},
	})
	r.start()
	const low = `lowest_pressure=-9.9,lowest_pipe="main",lowest_chainage=1600,vapour_margin=0.2`
	want := []string{
		`ariete_alarms,id=vapour.main,kind=vapour,station=river-lift quality="good",sequence=7,element="main",change="raised",active=true,acknowledged=false,shelved=false,priority="high",message="Hold \"V1\\\". Now." 1772438400000000007`,
		`ariete_events,station=river-lift quality="good",sequence=3,duration=60,cause="V1 closed",` + low + `,highest_pressure=0,highest_pipe="",highest_chainage=0,cavity_volume=0,alarms="vapour,overpressure" 1772438400000000000`,
		`ariete_forecast,scenario=forecast,station=river-lift quality="good",horizon=60,time_to_vapour=14,vapour_probability=1,members=32,lowest_p05=1,highest_p05=4,lowest_p50=2,highest_p50=5,lowest_p95=3,highest_p95=6 1772438400000000000`,
		`ariete_forecast,scenario=power-failure,station=river-lift quality="good",horizon=60,` + low + ` 1772438400000000000`,
		`ariete_now,station=river-lift quality="good",` + low + `,lag=0.3,learnt_wave_speed=0.88,learnt_friction=1.3 1772438400000000000`,
		`ariete_values,element=St.\ Mary,station=river-lift quality="good",pressure=85,pressure_min=80,pressure_max=305.5 1772438400000000000`,
		`ariete_waveforms,element=V1,station=river-lift quality="good",event=3 1772438400000000000`,
		`ariete_waveforms,element=V1,station=river-lift quality="good",event=3,flow=0.3 1772438399980000000`,
	}
	if got := slices.Sorted(slices.Values(r.finish(""))); !slices.Equal(got, want) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}

func TestOddNamesStayData(t *testing.T) {
	for name, want := range map[string]string{
		"a b,c=d": `a\ b\,c\=d`, `"q" #+/`: `"q"\ #+/`, `a\b`: `a\b`, `end\`: `end%5C`, `a\ b`: `a%5C\ b`, `a\\b`: `a\\b`, `a\,b`: `a\\,b`, "x\ny": "x%0Ay", "tubería": "tubería",
	} {
		if got := escapeName(name); got != want {
			t.Errorf("%q becomes %s", name, got)
		}
	}
}

func TestABatchIsKeptThroughAnOutage(t *testing.T) {
	// A 400 to everything comes from a proxy or an HTTPS port, and not from the points.
	for _, status := range []int{302, 400, 401, 403, 404, 429, 500, 503} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			r := newRig(t)
			r.answer = func([]string) (int, string) {
				if r.requests > 4 || r.requests > 2 && status != 400 {
					return 0, ""
				}
				return status, "no entry for Token " + token + ", or for s3cret-word"
			}
			want := r.trends(300)
			r.start()
			if got := r.finish("ariete_values"); !slices.Equal(got, want) || r.Stats().Refused > 0 || r.Stats().Fault != "" {
				t.Errorf("%d lines of %d; %+v", len(got), len(want), r.Stats())
			}
			if log := r.log.String(); strings.Count(log, fmt.Sprint("HTTP ", status)) != 1 || strings.Contains(log, "s3cret") {
				t.Errorf("the log is:\n%s", log)
			}
		})
	}
}

func TestALargeBatchIsSplit(t *testing.T) {
	r := newRig(t)
	r.answer = func(lines []string) (int, string) {
		if len(lines) > 30 {
			return http.StatusRequestEntityTooLarge, ""
		}
		return 0, ""
	}
	want := r.trends(500)
	r.start()
	if got := r.finish("ariete_values"); !slices.Equal(got, want) {
		t.Errorf("%d lines of %d", len(got), len(want))
	}
}

func TestOnlyTheBadPointsAreSetAside(t *testing.T) {
	for _, status := range []int{400, 413, 422} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			r := newRig(t)
			want := r.trends(300)
			bad := []string{want[17], want[250]}
			r.answer = func(lines []string) (int, string) {
				if slices.Contains(lines, bad[0]) || slices.Contains(lines, bad[1]) {
					return status, "field type conflict"
				}
				return 0, ""
			}
			r.start()
			want = slices.DeleteFunc(want, func(line string) bool { return slices.Contains(bad, line) })
			if got := r.finish("ariete_values"); !slices.Equal(got, want) || r.Stats().Refused != 2 {
				t.Errorf("%d lines of %d; %+v", len(got), len(want), r.Stats())
			}
			file, _ := os.ReadFile(r.rejects.path)
			if lines := strings.Split(string(file), "\n"); len(lines) != 5 || !strings.Contains(lines[0], "conflict") || lines[1] != bad[0] || lines[3] != bad[1] {
				t.Errorf("the file holds:\n%s", file)
			}
		})
	}
}

func TestManyBadPointsCostFewRequestsAndLittleRoom(t *testing.T) {
	r := newRig(t)
	r.rejects.maxSize = 5000
	r.answer = func(lines []string) (int, string) {
		if strings.HasPrefix(lines[0], "ariete_refusals") {
			return 0, ""
		}
		return http.StatusBadRequest, fmt.Sprint("partial write: points beyond retention policy dropped=", len(lines))
	}
	r.trends(1000)
	r.start()
	r.finish("")
	if info, err := os.Stat(r.rejects.path); r.requests > 250 || r.Stats().Refused != 2000 || err != nil || info.Size() > 5000 {
		t.Errorf("%d requests; %+v; %v", r.requests, r.Stats(), err)
	}
	if log := r.log.String(); strings.Count(log, "\n") != 1 {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestAlarmsPassABacklogOfTrends(t *testing.T) {
	r := newRig(t)
	r.answer = func(lines []string) (int, string) {
		if strings.HasPrefix(lines[0], "ariete_alarms") {
			return 0, ""
		}
		return http.StatusServiceUnavailable, ""
	}
	r.trends(1000)
	r.store.Alarm(agent.Alarm{Stamp: stamp(1000), Sequence: 1, ID: "vapour.main", Kind: agent.Vapour})
	r.start()
	testbed.Eventually(t, wait, "the alarm is written", func() bool { return len(r.lines("ariete_alarms")) == 1 })
}

func TestBadSettingsAreRefusedWithoutQuotingThem(t *testing.T) {
	for _, settings := range []config.InfluxDB{
		{URL: "http://agent:s3cret@127.0.0.1"}, {URL: "http://127.0.0.1?p=s3cret"}, {URL: "http://agent:s3cret%@127.0.0.1"}, {URL: "s3cret"},
		{URL: "http://127.0.0.1", TLS: config.TLS{CA: "ca.pem"}},
	} {
		if _, err := New(Options{InfluxDB: settings}); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gives %v", settings.URL, err)
		}
	}
}

func TestTheRatingMarginIsTheLeastOfAnyPipe(t *testing.T) {
	r := newRig(t)
	r.store.Now(agent.Now{
		Stamp: stamp(0), Highest: &agent.Extreme{Pressure: 300, Pipe: "penstock", Margin: new(100.0)},
		NearestRating: &agent.Extreme{Pressure: 45, Pipe: "tunnel", Margin: new(5.0)},
	})
	r.start()
	if line := strings.Join(r.finish("ariete_now"), ""); !strings.Contains(line, "highest_pressure=300") || !strings.Contains(line, "rating_margin=5") {
		t.Error(line)
	}
}
