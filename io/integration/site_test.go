//go:build integration

package integration

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
	"ariete/io/plant"
	"ariete/io/store"
)

const (
	siteTopics = "ariete/river-lift/"
	siteWait   = 60 * time.Second
	plantURL   = "tcp://127.0.0.1:5020" // in the station's file; no test uses that port
)

// site is "ariete run" on the station of the reference logs.
type site struct {
	t       testing.TB
	station *config.Station
	plc     *testbed.PLC // which a test sets by hand
	agent   *testbed.Process
	page    string
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

// riverLift is that station's file, polling the given PLC. Edits are pairs of old and new text.
func riverLift(t testing.TB, plcURL string, edits ...string) string {
	return strings.NewReplacer(append([]string{plantURL, plcURL}, edits...)...).Replace(readFile(t, "../testdata/logs/station.yaml"))
}

// noSensor is the edit that leaves out the pressure sensor, for a PLC in which nothing would move it.
var noSensor = []string{"  header.pressure:", "  # header.pressure:"}

// linksTo gives the station file's sections for those of the servers that are not nil.
func linksTo(broker *testbed.Broker, db *testbed.Influx) (sections string) {
	if broker != nil {
		sections += fmt.Sprintf("mqtt: {url: %q}\n", broker.URL)
	}
	if db != nil {
		sections += fmt.Sprintf("influxdb: {url: %q, org: water, bucket: %s}\n", db.URL, db.Bucket)
	}
	return sections
}

// newSite has a pymodbus PLC, with the pumps running and the valve open.
func newSite(t testing.TB, sections string, edits ...string) *site {
	return newSiteOn(t, testbed.Modbus(t, testbed.ModbusOptions{}), sections, edits...)
}

func newSiteOn(t testing.TB, plc *testbed.PLC, sections string, edits ...string) *site {
	s := &site{t: t, plc: plc}
	s.prepare(riverLift(t, plc.URL, append(edits, noSensor...)...) + sections)
	for _, signal := range s.station.Signals {
		s.plc.SetSignal(signal, cmp.Or(map[string]float64{"sump.level": 102}[signal.Variable], 1))
	}
	return s
}

// newPlantSite has the simulated plant instead, for a station file whose only bus is at plantURL.
func newPlantSite(t testing.TB, text, sections string) (*site, *plant.Server) {
	station, err := config.Parse("station.yaml", []byte(text))
	must(t, err)
	simulated, err := plant.New(station, plant.Options{Seed: 1})
	must(t, err)
	server, err := plant.Serve(simulated, plant.ServeOptions{})
	must(t, err)
	t.Cleanup(func() { _ = server.Close() })
	s := &site{t: t}
	s.prepare(strings.Replace(text, plantURL, server.URL(station.Buses[0].Name), 1) + sections)
	return s, server
}

func (s *site) prepare(text string) {
	address := testbed.FreeAddress(s.t)
	station, err := config.Load(testbed.WriteFile(s.t, "station.yaml", text+fmt.Sprintf("http: {listen: %q}\n", address)))
	must(s.t, err)
	s.station, s.page, s.agent = station, "http://"+address, testbed.Command(s.t, testbed.Binary(s.t), "run", station.Path)
}

// start returns once the agent sees the plant.
func (s *site) start() {
	s.t.Helper()
	s.agent.Start()
	testbed.Eventually(s.t, siteWait, "the agent sees the plant", func() bool {
		time.Sleep(100 * time.Millisecond)
		return s.metric(`ariete_quality{quality="blind"}`) == 0
	})
}

// restartBlind lets a stopped agent deliver whatever its stop had no time for, and add no values meanwhile.
func (s *site) restartBlind() {
	s.plc.Stop()
	s.agent.Start()
}

func (s *site) set(variable string, value float64) {
	i := slices.IndexFunc(s.station.Signals, func(signal config.Signal) bool { return signal.Variable == variable })
	s.plc.SetSignal(s.station.Signals[i], value)
}

func (s *site) setValve(position float64) { s.plc.SetSignal(s.station.Signals[0], position) }

// closeValve shuts it at a steady rate, as a PLC that refreshes four times a second would show. It calls meanwhile at each refresh.
func (s *site) closeValve(over time.Duration, meanwhile func(elapsed time.Duration)) {
	began := time.Now()
	for step := time.Duration(0); step <= over; step += 250 * time.Millisecond {
		time.Sleep(time.Until(began.Add(step)))
		s.setValve(max(1-time.Since(began).Seconds()/over.Seconds(), 0))
		if meanwhile != nil {
			meanwhile(step)
		}
	}
}

// metric is −1 where the agent does not answer with it.
func (s *site) metric(name string) float64 {
	reply, err := http.Get(s.page + "/metrics")
	if err != nil {
		return -1
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	for line := range strings.Lines(string(body)) {
		if text, ok := strings.CutPrefix(line, name+" "); ok {
			value, _ := strconv.ParseFloat(strings.TrimSpace(text), 64)
			return value
		}
	}
	return -1
}

// stored opens a copy of the store as it is on disk, so that any recovery is still the agent's to do.
func (s *site) stored() *store.Store {
	s.t.Helper()
	dir := s.t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(s.station.Storage.Dir)); err != nil {
		s.t.Fatal(err)
	}
	kept, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = kept.Close() })
	if stats := kept.Stats(); stats.Fault != "" || stats.SetAside != "" {
		s.t.Fatalf("the store did not open cleanly: %+v", stats)
	}
	return kept
}

// storedAlarms lists them oldest first.
func storedAlarms(t testing.TB, kept *store.Store) []agent.Alarm {
	alarms, err := kept.Alarms(t.Context(), 0, 1e6)
	if err != nil {
		t.Fatal(err)
	}
	slices.Reverse(alarms)
	return alarms
}

// storedTrend gives every record of a variable in the last ten minutes.
func storedTrend(t testing.TB, kept *store.Store, variable string) []store.Point {
	trends, err := kept.Trends(t.Context(), []string{variable}, time.Now().Add(-10*time.Minute), time.Now(), 100_000)
	if err != nil {
		t.Fatal(err)
	}
	return trends.Series[variable]
}

// recordsOn decodes the messages whose topics start with a text.
func recordsOn[T any](t testing.TB, subscription *testbed.Subscription, topic string) (records []T) {
	for _, message := range subscription.Messages() {
		if strings.HasPrefix(message.Topic, siteTopics+topic) {
			var record T
			if err := json.Unmarshal(message.Payload, &record); err != nil {
				t.Fatalf("%s: %v", message.Topic, err)
			}
			records = append(records, record)
		}
	}
	return records
}

// messageWith matches a message by the start of its topic, and a text in it.
func messageWith(topic, text string) func(testbed.Message) bool {
	return func(m testbed.Message) bool {
		return strings.HasPrefix(m.Topic, siteTopics+topic) && strings.Contains(string(m.Payload), text)
	}
}

// influxNumber is the value that a query names n, or −1 without one.
func influxNumber(db *testbed.Influx, query string) float64 {
	for _, row := range db.Query(query) {
		if n, ok := row["n"].(float64); ok {
			return n
		}
	}
	return -1
}

// checkInflux waits until each query gives its number, to the second decimal.
func checkInflux(t *testing.T, db *testbed.Influx, numbers map[string]float64) {
	t.Helper()
	deadline := time.Now().Add(2 * siteWait)
	for query, want := range numbers {
		for got := influxNumber(db, query); math.Abs(got-want) > 0.01; got = influxNumber(db, query) {
			if time.Now().After(deadline) {
				t.Fatalf("%s gives %v, not %v", query, got, want)
			}
			time.Sleep(200 * time.Millisecond)
		}
	}
}
