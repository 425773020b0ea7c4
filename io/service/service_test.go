package service_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
	"ariete/io/plant"
	"ariete/io/service"
	"ariete/io/store"
)

const wait = 30 * time.Second

// rig is the service, in this process, on a simulated plant. It is also the service's log and extra sink.
type rig struct {
	t      *testing.T
	path   string
	text   string
	plant  *plant.Server
	reload chan os.Signal
	stop   func()
	jam    sync.Mutex // held to hang the live loop

	mu     sync.Mutex
	log    strings.Builder
	url    string
	starts int
	nows   int
	alarms []agent.Alarm
}

func newRig(t *testing.T, sections string) *rig {
	original, err := os.ReadFile("../testdata/logs/station.yaml")
	check(t, err)
	station, err := config.Parse("station.yaml", original)
	check(t, err)
	simulated, err := plant.New(station, plant.Options{})
	check(t, err)
	r := &rig{t: t, path: filepath.Join(t.TempDir(), "station.yaml"), reload: make(chan os.Signal, 1)}
	r.plant, err = plant.Serve(simulated, plant.ServeOptions{})
	check(t, err)
	t.Cleanup(func() { _ = r.plant.Close() })
	r.text = strings.Replace(string(original), "tcp://127.0.0.1:5020", r.plant.URL("plc"), 1) +
		"publish: {every: 100 ms}\nhttp: {listen: \"127.0.0.1:0\"}\n" + sections
	r.write(r.text)
	return r
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *rig) write(text string) { check(r.t, os.WriteFile(r.path, []byte(text), 0o600)) }

func (r *rig) with(use func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	use()
}

func (r *rig) until(what string, condition func() bool) {
	r.t.Helper()
	testbed.Eventually(r.t, wait, what, func() (holds bool) {
		r.with(func() { holds = condition() })
		return holds
	})
}

func (r *rig) Write(line []byte) (n int, err error) {
	r.with(func() { n, err = r.log.Write(line) })
	return n, err
}

func (r *rig) logged() (text string) {
	r.with(func() { text = r.log.String() })
	return text
}

func (r *rig) Now(agent.Now) {
	r.jam.Lock()
	defer r.jam.Unlock()
	r.with(func() { r.nows++ })
}

func (r *rig) Alarm(alarm agent.Alarm) { r.with(func() { r.alarms = append(r.alarms, alarm) }) }
func (r *rig) Forecast(agent.Forecast) {}
func (r *rig) Event(agent.Event)       {}

func (r *rig) start() {
	r.t.Helper()
	station, err := config.Load(r.path)
	check(r.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done, before := make(chan error, 1), r.starts
	go func() {
		done <- service.Run(ctx, station, service.Options{
			Log: slog.New(slog.NewTextHandler(r, nil)), Sink: r, Reload: r.reload,
			Ready: func(url string) { r.with(func() { r.url, r.starts = strings.TrimSuffix(url, "/"), r.starts+1 }) },
		})
	}()
	r.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil || r.t.Failed() {
			r.t.Errorf("Run gave %v, and logged:\n%s", err, r.logged())
		}
	})
	r.t.Cleanup(r.stop)
	r.until("it is ready", func() bool { return r.starts > before })
}

func (r *rig) request(method, path, body string) (status int, text string) {
	r.t.Helper()
	r.with(func() { path = r.url + path })
	request, err := http.NewRequest(method, path, strings.NewReader(body))
	check(r.t, err)
	request.Header.Set("Content-Type", "application/json")
	reply, err := http.DefaultClient.Do(request)
	check(r.t, err)
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	check(r.t, err)
	return reply.StatusCode, string(content)
}

// shows waits until a route answers with a status and a text.
func (r *rig) shows(path string, status int, text string) {
	r.t.Helper()
	testbed.Eventually(r.t, wait, fmt.Sprintf("%s answers %d with %s", path, status, text), func() bool {
		time.Sleep(100 * time.Millisecond) // the page limits the rate of requests
		got, body := r.request(http.MethodGet, path, "")
		return got == status && strings.Contains(body, text)
	})
}

func (r *rig) awaitAlarm(id, change string) (found agent.Alarm) {
	r.t.Helper()
	r.until(id+" is "+change, func() bool {
		i := slices.IndexFunc(r.alarms, func(a agent.Alarm) bool { return a.ID == id && a.Change == change })
		if i >= 0 {
			found = r.alarms[i]
		}
		return i >= 0
	})
	return found
}

func TestHealthAndMetricsFollowThePlant(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.start()
	r.shows("/healthz?strict", http.StatusOK, `"status":"ok"`)
	for _, line := range []string{`ariete_quality{quality="good"} 1`, `ariete_signal_good{variable="V1.position"} 1`, "ariete_vapour_margin_metres ", "go_goroutines "} {
		r.shows("/metrics", http.StatusOK, "\n"+line)
	}
	check(t, r.plant.Close())
	r.shows("/healthz", http.StatusOK, `"status":"blind"`)
	r.shows("/healthz?strict", http.StatusServiceUnavailable, `"modbus":"failing"`)
	if _, metrics := r.request(http.MethodGet, "/metrics", ""); strings.Contains(metrics, "margin") {
		t.Error("a blind agent reports a margin")
	}
}

func TestDeadLinksAreLoggedOnceAndKeepTheirSecrets(t *testing.T) {
	t.Parallel()
	r := newRig(t, fmt.Sprintf("mqtt: {url: \"tcp://agent:s3cret@%s\"}\ninfluxdb: {url: \"http://%s\", org: o, bucket: b, token: s3cret}\n",
		testbed.FreeAddress(t), testbed.FreeAddress(t)))
	r.start()
	r.shows("/healthz", http.StatusOK, `"influxdb":"failing","modbus":"ok","model":"ok","mqtt":"failing"`)
	r.until("predictions go on", func() bool { return r.nows > 25 })
	_, metrics := r.request(http.MethodGet, "/metrics", "")
	r.stop()
	if log := r.logged(); strings.Count(log, "MQTT is down") != 1 || strings.Count(log, "InfluxDB is down") != 1 || strings.Contains(log+metrics, "s3cret") {
		t.Error("each link should be logged once, without its secret")
	}
}

func TestAnAcknowledgementSurvivesARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.start()
	r.shows("/healthz", http.StatusOK, `"quality":"good"`)
	check(t, r.plant.Do(func(p *plant.Plant) error { return p.Move("V1.position", 0, 20) }))
	const id = "vapour_forecast.main"
	r.awaitAlarm(id, "raised")
	if status, body := r.request(http.MethodPost, "/api/v1/alarms/acknowledge", `{"id": "`+id+`"}`); status != http.StatusOK {
		t.Fatalf("%d: %s", status, body)
	}
	r.awaitAlarm(id, "acknowledged")
	r.stop()
	check(t, r.plant.Close()) // a blind agent clears nothing, so the alarm stays as it was remembered
	before := len(r.alarms)
	r.start()
	if _, listed := r.request(http.MethodGet, "/api/v1/alarms", ""); !strings.Contains(listed, `"id":"`+id+`","kind":"vapour_forecast","element":"main","active":true,"acknowledged":true`) {
		t.Errorf("the alarms are %s", listed)
	}
	r.until("there is another alarm", func() bool { return len(r.alarms) > before })
	r.stop()
	for i, alarm := range r.alarms {
		if alarm.Sequence != uint64(i+1) {
			t.Fatalf("change %d has the sequence %d", i+1, alarm.Sequence)
		}
	}
}

func TestReload(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	r := newRig(t, "alarms: {off_delay: 0 s}\n")
	r.start()
	renamed := strings.Replace(r.text, "river-lift", "lake-lift", 1)
	for i, wrong := range []string{
		strings.Replace(renamed, "diameter: 500 mm", "diamter: 500 mm", 1),
		renamed + "mqtt: {url: \"tcp://127.0.0.1:1\", username: a, password: \"${ARIETE_TEST_UNSET}\"}\n",
		"",
		strings.Replace(renamed, "127.0.0.1:0", taken.Addr().String(), 1),
	} {
		r.write(wrong)
		r.reload <- syscall.SIGHUP
		r.until("the reload is refused", func() bool { return strings.Count(r.log.String(), "reload refused") > i })
		if i < 3 && strings.Count(r.logged(), "msg=started") > 1 {
			t.Error("a file that does not load restarted the agent")
		}
		r.shows("/metrics", http.StatusOK, `station="river-lift"`)
	}
	r.shows("/api/v1/alarms", http.StatusOK, `"id":"agent.reload","kind":"agent","element":"reload","active":true`)
	r.write(renamed)
	r.reload <- syscall.SIGHUP
	r.until("it has reloaded", func() bool { return strings.Contains(r.log.String(), "msg=reloaded") })
	r.shows("/metrics", http.StatusOK, `station="lake-lift"`)
	r.shows("/api/v1/alarms", http.StatusOK, `"id":"agent.reload","kind":"agent","element":"reload","active":false`)
	r.shows("/healthz", http.StatusOK, `"status":"ok"`)
}

func TestACorruptStoreRaisesAnAlarmAndASecondAgentIsRefused(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	station, err := config.Load(r.path)
	check(t, err)
	check(t, os.Mkdir(station.Storage.Dir, 0o750))
	check(t, os.WriteFile(filepath.Join(station.Storage.Dir, "ariete.db"), []byte(strings.Repeat("rubbish", 999)), 0o600))
	r.start()
	if alarm := r.awaitAlarm("agent.store", "raised"); !strings.Contains(alarm.Message, "ariete.db.corrupt-1") {
		t.Errorf("the alarm says %q", alarm.Message)
	}
	if err := service.Run(t.Context(), station, service.Options{}); !errors.Is(err, store.ErrInUse) {
		t.Errorf("a second agent gives %v", err)
	}
	r.shows("/healthz", http.StatusOK, `"status":"ok"`)
}

func TestAStationWithNothingToPollIsRefused(t *testing.T) {
	station, err := config.Load("../testdata/cases/textbook-valve/station.yaml")
	check(t, err)
	if err := service.Check(station); err == nil || !strings.Contains(err.Error(), "nothing to watch") {
		t.Errorf("got %v", err)
	}
}

func TestTheWatchdogIsFedOnlyWhileTheModelRuns(t *testing.T) {
	dir, err := os.MkdirTemp("", "sd") // a socket's path must be short
	check(t, err)
	defer os.RemoveAll(dir)
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "notify"))
	check(t, err)
	defer socket.Close()
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "400000")
	r := newRig(t, "")
	heard := map[string]int{}
	go func() {
		for message := make([]byte, 1000); ; {
			n, _, err := socket.ReadFrom(message)
			if err != nil {
				return
			}
			state, _, _ := strings.Cut(string(message[:n]), "\n")
			r.with(func() { heard[state]++ })
		}
	}()
	fed := func() (count int) {
		r.with(func() { count = heard["WATCHDOG=1"] })
		return count
	}
	r.start()
	r.until("systemd is told", func() bool { return heard["READY=1"] == 1 && heard["WATCHDOG=1"] > 2 })

	r.jam.Lock()
	release := sync.OnceFunc(r.jam.Unlock)
	defer release()
	r.shows("/healthz", http.StatusServiceUnavailable, `"status":"stalled","quality":"blind"`)
	before := fed()
	if time.Sleep(500 * time.Millisecond); fed() != before {
		t.Error("the watchdog was fed while the model hung")
	}
	release()
	r.until("it is fed again", func() bool { return heard["WATCHDOG=1"] > before })

	r.reload <- syscall.SIGHUP
	r.until("systemd is told of the reload", func() bool { return heard["RELOADING=1"] == 1 && heard["READY=1"] == 2 })
	r.stop()
	r.until("systemd is told of the stop", func() bool { return heard["STOPPING=1"] == 1 })
}
