package mqtt

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"log/slog"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
	"ariete/io/store"
)

const (
	base = "ariete/river-lift/"
	wait = 20 * time.Second
)

type rig struct {
	*Publisher
	t      *testing.T
	store  *store.Store
	broker *fakeBroker
	log    bytes.Buffer // to be read after stop
	stop   func()
}

func newRig(t *testing.T, broker *fakeBroker, settings config.MQTT) *rig {
	t.Parallel()
	r := &rig{t: t, broker: broker}
	var err error
	if r.store, err = store.Open(store.Options{Dir: t.TempDir()}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.store.Close() })
	if settings.URL == "" {
		settings.URL = "tcp://"
	}
	settings.URL += broker.listener.Addr().String()
	r.Publisher, err = New(Options{MQTT: settings, Station: "river-lift", Store: r.store, Log: slog.New(slog.NewTextHandler(&r.log, nil))})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func plainRig(t *testing.T) *rig { return newRig(t, newFakeBroker(t, nil), config.MQTT{}) }

func (r *rig) start() {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); running.Wait() }
	r.t.Cleanup(r.stop)
}

func (r *rig) alarms(id string, from, to uint64) {
	for n := from; n <= to; n++ {
		r.store.Alarm(agent.Alarm{Stamp: stamp(), ID: id, Sequence: n, Active: true})
	}
}

func (r *rig) await(topic string, count int) []*packets.PublishPacket {
	r.t.Helper()
	testbed.Eventually(r.t, wait, "messages on "+topic, func() bool { return len(r.broker.on(topic)) >= count })
	return r.broker.on(topic)
}

func (r *rig) drained() {
	r.t.Helper()
	testbed.Eventually(r.t, wait, "the backlog is delivered", func() bool { return r.Stats().Backlog == 0 })
}

func stamp() agent.Stamp { return agent.Stamp{Time: time.Now().UTC(), Quality: agent.Good} }

func field(payload []byte, name string) any {
	var message map[string]any
	_ = json.Unmarshal(payload, &message)
	return message[name]
}

func sequences(messages []*packets.PublishPacket) (list []int) {
	for _, m := range messages {
		if n, ok := field(m.Payload, "sequence").(float64); ok {
			list = append(list, int(n))
		}
	}
	return list
}

func TestTopicsAndDelivery(t *testing.T) {
	r := plainRig(t)
	r.start()
	r.await(base+"status", 1)
	r.Now(agent.Now{Stamp: stamp(), Values: map[string]*float64{"header.pressure": nil}})
	r.Forecast(agent.Forecast{Stamp: stamp()})
	r.Forecast(agent.Forecast{Stamp: stamp(), Scenario: "power failure"})
	r.alarms("vapour.main", 1, 1)
	r.store.Event(agent.Event{Stamp: stamp(), Sequence: 1, Waveform: &agent.Waveform{}})
	for leaf, want := range map[string]delivery{
		"status": {1, true}, "now": {0, false}, "forecast": {0, false}, "contingencies/power failure": {0, false},
		"alarms/vapour.main": {1, true}, "events": {1, false},
	} {
		m := r.await(base+leaf, 1)[0]
		if text, _ := field(m.Payload, "time").(string); (delivery{m.Qos, m.Retain}) != want || !strings.HasSuffix(text, "Z") || field(m.Payload, "quality") == nil {
			t.Errorf("%s: QoS %d, retained %v: %s", leaf, m.Qos, m.Retain, m.Payload)
		}
	}
}

func TestStatusWillAndFarewell(t *testing.T) {
	r := plainRig(t)
	r.start()
	r.await(base+"status", 1)
	r.SetQuality(agent.Good)
	r.await(base+"status", 2)
	r.stop()
	var got []any
	for _, m := range r.broker.on(base + "status") {
		got = append(got, field(m.Payload, "state"), field(m.Payload, "quality"))
	}
	if want := []any{"online", "blind", "online", "good", "offline", "blind"}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	c := r.broker.connections()[0]
	if c.WillTopic != base+"status" || !c.WillRetain || field(c.WillMessage, "state") != "offline" || !c.CleanSession || c.ClientIdentifier != "ariete-river-lift" {
		t.Errorf("connected with %v", c)
	}
	r.broker.with(func() {
		if others := slices.DeleteFunc(r.broker.others, func(kind string) bool { return kind == "disconnect" }); len(others) > 0 {
			t.Errorf("the agent must only publish, but sent %v", others)
		}
	})
}

func TestAnAlarmIsDeliveredOnlyByItsPUBACK(t *testing.T) {
	for name, how := range map[string]reaction{"silence": ignore, "hanging up": hangUp, "freezing": freeze} {
		t.Run(name, func(t *testing.T) {
			r := plainRig(t)
			r.dialer.patience = time.Second
			r.broker.react(func(p *packets.PublishPacket) reaction {
				if n, _ := field(p.Payload, "sequence").(float64); n >= 25 {
					return how
				}
				return acknowledge
			})
			r.alarms("vapour.main", 1, 60)
			r.start()
			testbed.Eventually(t, wait, "it connects again", func() bool { return len(r.broker.connections()) > 1 })
			if backlog := r.Stats().Backlog; backlog < 36 {
				t.Errorf("36 were never acknowledged, but the backlog is %d", backlog)
			}
			r.broker.react(nil)
			r.drained()
			newest := 0
			for _, n := range sequences(r.broker.messages()) {
				if n > newest+1 {
					t.Fatalf("%d came before %d", n, newest+1)
				}
				newest = max(newest, n)
			}
			if all := sequences(r.broker.messages()); all[len(all)-1] != 60 {
				t.Errorf("the retained state is %d", all[len(all)-1])
			}
		})
	}
}

func TestAFrozenBrokerBlocksNobody(t *testing.T) {
	r := plainRig(t)
	r.dialer.patience = time.Hour
	r.broker.react(func(*packets.PublishPacket) reaction { return freeze })
	r.start()
	r.await(base+"status", 1)
	for range 100 { // far more than the sockets hold
		r.Forecast(agent.Forecast{Stamp: stamp(), Assumes: strings.Repeat("x", 1<<18)})
		time.Sleep(2 * time.Millisecond)
	}
	stopped := make(chan struct{})
	go func() { r.stop(); close(stopped) }()
	select {
	case <-stopped:
	case <-time.After(wait):
		t.Fatal("Run is stuck in Publish")
	}
}

func TestLiveMessagesPassABacklog(t *testing.T) {
	r := plainRig(t)
	r.broker.react(func(*packets.PublishPacket) reaction { return ignore })
	r.alarms("vapour.main", 1, 500)
	if err := r.store.Flush(); err != nil { // or the first window may be only the few that are on disk by then
		t.Fatal(err)
	}
	r.dialer.patience = time.Hour
	r.start()
	r.await(base+"alarms/vapour.main", window)
	r.Now(agent.Now{Stamp: stamp()})
	r.await(base+"now", 1)
	if ahead := len(r.broker.on(base + "alarms/vapour.main")); ahead != window {
		t.Errorf("%d alarms went ahead of it", ahead)
	}
}

func TestAnUnsentNowHandsOnItsPeaks(t *testing.T) {
	r := plainRig(t)
	r.Now(agent.Now{Stamp: stamp(), Lowest: &agent.Extreme{Pressure: -9}, Highest: &agent.Extreme{Pressure: 80, Margin: new(-4.0)}})
	r.Now(agent.Now{Stamp: stamp(), Lowest: &agent.Extreme{Pressure: 20}, Highest: &agent.Extreme{Pressure: 305, Margin: new(9.0)}, Lag: 2})
	r.latest[base+"forecast"] = live{agent.Forecast{}, time.Now().Add(-time.Minute)}
	r.start()
	var now agent.Now
	if err := json.Unmarshal(r.await(base+"now", 1)[0].Payload, &now); err != nil || now.Lowest.Pressure != -9 || now.Highest.Pressure != 305 || now.Lag != 2 ||
		now.NearestRating == nil || now.NearestRating.Pressure != 80 {
		t.Errorf("got %+v, %v", now, err)
	}
	if r.stop(); len(r.broker.on(base+"forecast")) > 0 {
		t.Error("an old forecast was sent")
	}
}

func TestRetainedAlarmsAreRestoredAfterAReconnection(t *testing.T) {
	r := plainRig(t)
	r.alarms("signal.V1", 1, 2)
	r.alarms("vapour.main", 3, 3)
	r.start()
	r.drained()
	r.stop()
	r.alarms("vapour.main", 4, 4)
	r.start()
	r.drained()
	if got := sequences(r.broker.messages()); !slices.Equal(got, []int{1, 2, 3, 2, 4}) {
		t.Errorf("got %v", got)
	}
}

func TestOddNamesStayData(t *testing.T) {
	topics := newTopics("utility/east/", "Río Alto")
	for _, name := range []string{"a b", "a/b", "#", "+", `"q", 'r'`, "100%", "%2F", "$SYS", "tubería", `back\`} {
		id := "vapour." + name
		leaf, ok := strings.CutPrefix(topics.alarm(id), "utility/east/Río Alto/alarms/")
		if decoded, err := url.QueryUnescape(leaf); !ok || err != nil || decoded != id || strings.ContainsAny(leaf, "/#+ ") {
			t.Errorf("%q goes to %q", id, topics.alarm(id))
		}
	}
}

func TestARefusalIsLoggedOnceAndWithoutThePassword(t *testing.T) {
	r := newRig(t, newFakeBroker(t, nil), config.MQTT{Username: "agent", Password: config.NewSecret("s3cret-word")})
	r.broker.with(func() { r.broker.refuse = packets.ErrRefusedNotAuthorised })
	r.start()
	testbed.Eventually(t, wait, "it tries again", func() bool { return len(r.broker.connections()) > 2 })
	r.stop()
	if c := r.broker.connections()[0]; c.Username != "agent" || string(c.Password) != "s3cret-word" {
		t.Errorf("connected as %q", c.Username)
	}
	if log := r.log.String(); strings.Count(log, "\n") != 1 || !strings.Contains(log, "not Authorized") || strings.Contains(log, "s3cret") || r.Stats().Connected {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestTLS(t *testing.T) {
	pki, other := testbed.Certificates(t), testbed.Certificates(t)
	server, err := config.TLS{CA: pki.CA, Cert: pki.ServerCert, Key: pki.ServerKey}.Config()
	if err != nil {
		t.Fatal(err)
	}
	server.ClientCAs, server.ClientAuth = server.RootCAs, tls.RequireAndVerifyClientCert
	for name, client := range map[string]config.TLS{
		"trusted":           {CA: pki.CA, Cert: pki.ClientCert, Key: pki.ClientKey},
		"another authority": {CA: other.CA, Cert: pki.ClientCert, Key: pki.ClientKey},
		"another name":      {CA: pki.CA, Cert: pki.ClientCert, Key: pki.ClientKey, ServerName: "elsewhere"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, newFakeBroker(t, server), config.MQTT{URL: "ssl://", TLS: client})
			r.start()
			if name == "trusted" {
				r.await(base+"status", 1)
				return
			}
			testbed.Eventually(t, wait, "the certificate is refused", func() bool { return strings.Contains(r.Stats().Fault, "certificate") })
			if len(r.broker.connections()) > 0 {
				t.Error("it spoke to a broker that it could not verify")
			}
		})
	}
}

func TestBadSettingsAreRefusedWithoutQuotingThem(t *testing.T) {
	for _, settings := range []config.MQTT{
		{URL: "tcp://agent:s3cret@127.0.0.1:1883"}, {URL: "tcp://agent:s3cret%@127.0.0.1"}, {URL: "s3cret://127.0.0.1"},
		{URL: "tcp://127.0.0.1", TLS: config.TLS{CA: "ca.pem"}},
	} {
		if _, err := New(Options{MQTT: settings}); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gives %v", settings.URL, err)
		}
	}
}

// An outage of a week is 120,000 attempts, each with a new client.
func TestFailedConnectionsLeaveNothingBehind(t *testing.T) {
	refusing := newFakeBroker(t, nil)
	refusing.with(func() { refusing.refuse = packets.ErrRefusedNotAuthorised })
	before := runtime.NumGoroutine()
	for _, address := range []string{testbed.FreeAddress(t), refusing.listener.Addr().String()} {
		d, err := newDialer(config.MQTT{URL: "tcp://" + address}, "river-lift")
		if err != nil {
			t.Fatal(err)
		}
		for range 100 {
			if _, err := d.dial(t.Context(), "will", nil); err == nil {
				t.Fatal("it connected")
			}
		}
	}
	testbed.Eventually(t, wait, "their goroutines have ended", func() bool { return runtime.NumGoroutine() < before+10 })
}
