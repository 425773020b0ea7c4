//go:build integration

package integration

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

// The closure of the reference log fast-closure.csv, in which vapour comes after 18.75 s and the header's head peaks at 305.5 m.
func TestTheWholeChain(t *testing.T) {
	t.Parallel()
	broker, db := testbed.Mosquitto(t), testbed.InfluxDB(t)
	messages := broker.Subscribe("ariete/#")
	s := newSite(t, linksTo(broker, db), "every: 500 ms}", "every: 500 ms, contingencies: [power-failure]}")
	s.start()
	time.Sleep(3 * time.Second)
	began := time.Now()
	s.closeValve(20*time.Second, nil)

	warning := messages.Await(siteWait, "the forecast alarm", messageWith("alarms/vapour_forecast.main", `"active":true`))
	vapour := messages.Await(siteWait, "the vapour alarm", messageWith("alarms/vapour.main", `"active":true`))
	if lead := vapour.Received.Sub(warning.Received); lead < 15*time.Second || !strings.Contains(string(warning.Payload), "V1") {
		t.Errorf("%v ahead of the vapour came %s", lead, warning.Payload)
	}
	time.Sleep(time.Until(began.Add(50 * time.Second)))
	if status := s.agent.Stop(); status != 0 {
		t.Errorf("SIGTERM gives the exit status %d", status)
	}
	messages.Await(siteWait, "the farewell", messageWith("status", `"offline"`))

	var peak float64
	for _, point := range storedTrend(t, s.stored(), "header.head") {
		peak = max(peak, point.Max)
	}
	if math.Abs(peak/305.5-1) > 0.02 {
		t.Errorf("the header peaks at %v m", peak)
	}
	s.restartBlind()
	checkInflux(t, db, map[string]float64{
		`SELECT max(head_max) AS n FROM ariete_values WHERE station = 'river-lift' AND element = 'header'`: peak,
		`SELECT max(pressure) AS n FROM ariete_waveforms WHERE element = 'header'`:                         peak - 100, // its elevation
	})
	messages.Await(siteWait, "the event", messageWith("events", "V1"))
	s.agent.Stop()
	for _, query := range []string{
		`SELECT count(active) AS n FROM ariete_alarms WHERE kind = 'vapour' AND id = 'vapour.main'`,
		`SELECT max(time_to_vapour) AS n FROM ariete_forecast WHERE scenario = 'forecast'`,
		`SELECT max(highest_pressure) AS n FROM ariete_events`,
	} {
		if influxNumber(db, query) <= 0 {
			t.Errorf("nothing for %s", query)
		}
	}
	checkMessages(t, messages.Messages())
	checkMeasurements(t, db)
	t.Logf("warned after %.2f s, vapour after %.2f s, peak %.1f m", warning.Received.Sub(began).Seconds(), vapour.Received.Sub(began).Seconds(), peak)
}

func TestOddNamesReachBothServers(t *testing.T) {
	const pipe = `rising "main", #1 + a/b=c`
	names := map[string]string{pipe: pipe, `back\slash`: `back\slash`, `end\`: `end%5C`, `a\ "b"`: `a%5C "b"`,
		`a\, b`: `a\, b`, `\\host\=1`: `\\host\=1`, `c\\,"d`: `c\\,"d`, "time": "time", "50% 泵.1": "50% 泵.1", "St. José's": "St. José's"}
	var probes string
	for name := range names {
		if name != pipe {
			probes += fmt.Sprintf("\n  %q: {pipe: %q, chainage: 1000}", name, pipe)
		}
	}
	broker, db := testbed.Mosquitto(t), testbed.InfluxDB(t)
	messages := broker.Subscribe("ariete/+/alarms/+")
	s := newSite(t, linksTo(broker, db), "  main:", fmt.Sprintf("  %q:", pipe), "\n  crest: {pipe: main, chainage: 1600}", probes)
	s.start()
	s.closeValve(2*time.Second, nil)
	messages.Await(siteWait, "the pipe's alarm", func(m testbed.Message) bool {
		id, _ := url.PathUnescape(strings.TrimPrefix(m.Topic, siteTopics+"alarms/"))
		return id == "vapour_forecast."+pipe && strings.Contains(string(m.Payload), `"id":`+strconv.Quote(id))
	})
	names[""] = "vapour_forecast." + pipe
	for _, want := range names {
		testbed.Eventually(t, siteWait, want+" is a tag", func() bool {
			return slices.ContainsFunc(db.Query(`SHOW TAG VALUES WITH KEY IN (element, id)`), func(row map[string]any) bool { return row["value"] == want })
		})
	}
	s.agent.Stop()
	if strings.Contains(s.agent.Output(), "refuses") {
		t.Error("InfluxDB refused points")
	}
}

func TestTLSAndCredentials(t *testing.T) {
	const secret = "s3cret-word"
	pki := testbed.Certificates(t)
	passwords := filepath.Join(t.TempDir(), "passwords")
	if output, err := exec.Command(testbed.Find(t, "mosquitto_passwd"), "-b", "-c", passwords, "agent", secret).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	secured := testbed.FreeAddress(t)
	broker := testbed.Mosquitto(t, "allow_anonymous false", "password_file "+passwords,
		"listener "+strings.TrimPrefix(secured, "127.0.0.1:")+" 127.0.0.1",
		"cafile "+pki.CA, "certfile "+pki.ServerCert, "keyfile "+pki.ServerKey, "require_certificate true")
	messages := broker.Subscribe("ariete/#", "-u", "agent", "-P", secret)

	// The testbed's own queries need plain HTTP and no password, so the server is secured in between.
	db := testbed.InfluxDB(t)
	db.Query("CREATE USER agent WITH PASSWORD '" + secret + "' WITH ALL PRIVILEGES")
	db.Env = []string{"INFLUXDB_HTTP_AUTH_ENABLED=true", "INFLUXDB_HTTP_HTTPS_ENABLED=true",
		"INFLUXDB_HTTP_HTTPS_CERTIFICATE=" + pki.ServerCert, "INFLUXDB_HTTP_HTTPS_PRIVATE_KEY=" + pki.ServerKey}
	db.Restart()

	token := testbed.WriteFile(t, "token", "agent:wrong-"+secret+"\n")
	s := newSite(t, fmt.Sprintf(`mqtt: {url: "ssl://%s", username: agent, password: "${MQTT_PASSWORD}", tls: {ca: %q, cert: %q, key: %q}}
influxdb: {url: %q, org: water, bucket: surge, token_file: %q, tls: {ca: %[2]q}}
`, secured, pki.CA, pki.ClientCert, pki.ClientKey, strings.Replace(db.URL, "http", "https", 1), token))
	if s.agent.Start(); s.agent.Wait() != 2 || !strings.Contains(s.agent.Output(), "MQTT_PASSWORD") {
		t.Error("an unset secret should be refused as bad input")
	}
	s.agent.Env = []string{"MQTT_PASSWORD=" + secret}
	s.start()
	messages.Await(siteWait, "a message through TLS", messageWith("now", `"good"`))
	s.agent.WaitFor(siteWait, "HTTP 401")

	mended := time.Now()
	if err := os.WriteFile(token, []byte("agent:"+secret+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	s.agent.Signal(syscall.SIGHUP)
	testbed.Eventually(t, siteWait, "InfluxDB takes the new token", func() bool {
		time.Sleep(100 * time.Millisecond)
		return s.metric("ariete_influxdb_points_total") > 0
	})
	s.agent.Stop()
	db.Env = nil
	db.Restart()
	if influxNumber(db, fmt.Sprintf(`SELECT count(quality) AS n FROM ariete_now WHERE time < %d`, mended.UnixNano())) < 1 {
		t.Error("what was refused with 401 never arrived")
	}
	if strings.Contains(s.agent.Output(), secret) {
		t.Error("a secret is in the log")
	}
}

func TestInfluxDBThatRefusesSomePoints(t *testing.T) {
	db := testbed.InfluxDB(t, "INFLUXDB_HTTP_MAX_BODY_SIZE=700")
	s := newSite(t, linksTo(nil, db))
	reply, err := http.Post(db.URL+"/write?db=surge", "text/plain", strings.NewReader(`ariete_values,element=other position="open"`))
	if err != nil || reply.Body.Close() != nil {
		t.Fatal(err)
	}
	s.start()
	time.Sleep(4 * time.Second)
	s.agent.Stop()
	want := len(storedTrend(t, s.stored(), "header.pressure"))
	s.restartBlind()
	checkInflux(t, db, map[string]float64{`SELECT count(pressure) AS n FROM ariete_values WHERE element = 'header'`: float64(want)})
	testbed.Eventually(t, siteWait, "the valve's points, and no others, are set aside with the reason", func() bool {
		refused, _ := os.ReadFile(filepath.Join(s.station.Storage.Dir, "influxdb-refused.lp"))
		text := string(refused)
		valve := strings.Count(text, "\nariete_values,element=V1,")
		return valve >= want && strings.Count(text, "\nariete") == valve && strings.Contains(text, "field type conflict")
	})
}
