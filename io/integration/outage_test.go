//go:build integration

package integration

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/internal/testbed"
)

func TestServersFailInTheMiddleOfASurge(t *testing.T) {
	t.Parallel()
	broker, db := testbed.Mosquitto(t), testbed.InfluxDB(t)
	messages := broker.Subscribe("ariete/#")
	s := newSite(t, linksTo(broker, db)+"publish: {every: 200 ms}\n")
	s.start()
	time.Sleep(time.Second)

	began, firstStep, behind := time.Now(), s.metric("ariete_model_steps_total"), 0.0
	watch := func(period time.Duration) {
		for end := time.Now().Add(period); time.Now().Before(end); time.Sleep(250 * time.Millisecond) {
			behind = max(behind, s.metric("ariete_model_behind_seconds"))
		}
	}
	s.closeValve(8*time.Second, func(elapsed time.Duration) {
		if elapsed == 4*time.Second {
			broker.Freeze()
			db.Freeze()
		}
	})
	watch(28 * time.Second) // longer than any time-out of the agent's
	broker.Thaw()
	db.Thaw()
	watch(4 * time.Second)
	broker.Stop()
	db.Kill()
	s.plc.Silence(1, true) // for more alarms while both are down
	watch(5 * time.Second)
	s.plc.Silence(1, false)
	blind := 5 * time.Second
	watch(5 * time.Second)
	broker.Start()
	db.Start()
	testbed.Eventually(t, siteWait, "both links are back, and have caught up", func() bool {
		watch(time.Millisecond)
		return s.metric(`ariete_part_up{part="mqtt"}`) == 1 && s.metric(`ariete_part_up{part="influxdb"}`) == 1 &&
			s.metric(`ariete_backlog_records{link="mqtt"}`) == 0 && s.metric(`ariete_backlog_records{link="influxdb"}`) < 10
	})
	modelled := (s.metric("ariete_model_steps_total") - firstStep) * s.station.Model.TimeStep()
	elapsed := time.Since(began)
	if modelled < (elapsed-blind).Seconds()-1 || behind > 1 {
		t.Errorf("the model ran %.1f s in %v, and was up to %.2f s behind", modelled, elapsed, behind)
	}
	s.agent.Stop()

	kept := s.stored()
	alarms, trend := storedAlarms(t, kept), storedTrend(t, kept, "header.pressure")
	events, _ := kept.Events(t.Context(), 0, 100)
	if log := s.agent.Output(); strings.Count(log, "MQTT is down") > 5 || strings.Count(log, "InfluxDB is down") > 5 {
		t.Error("the log repeats itself")
	}
	if len(alarms) < 5 || len(events) == 0 {
		t.Errorf("there were %d alarms and %d events", len(alarms), len(events))
	}
	s.restartBlind()
	checkDelivered(t, messages, alarms)
	for _, event := range events {
		messages.Await(siteWait, "each event", messageWith("events", fmt.Sprintf(`"sequence":%d,`, event.Sequence)))
	}
	checkInflux(t, db, map[string]float64{
		fmt.Sprintf(`SELECT count(sequence) AS n FROM ariete_alarms WHERE sequence <= %d`, len(alarms)): float64(len(alarms)),
		`SELECT count(sequence) AS n FROM ariete_events`:                                                float64(len(events)),
		`SELECT count(pressure) AS n FROM ariete_values WHERE element = 'header'`:                       float64(len(trend)),
	})
	t.Logf("%d alarm changes, %d events and %d trend records all arrived; the model ran %.1f s in %.1f s, at most %.2f s behind",
		len(alarms), len(events), len(trend), modelled, elapsed.Seconds(), behind)
}

// checkDelivered waits for the stored alarms on MQTT. Each must first arrive in its turn, and every copy must be as stored.
func checkDelivered(t *testing.T, messages *testbed.Subscription, stored []agent.Alarm) {
	t.Helper()
	messages.Await(siteWait, "the last alarm", messageWith("alarms/", fmt.Sprintf(`"sequence":%d,`, len(stored))))
	newest := uint64(0)
	for _, alarm := range recordsOn[agent.Alarm](t, messages, "alarms/") {
		if alarm.Sequence > newest+1 || alarm.Sequence <= uint64(len(stored)) && !reflect.DeepEqual(alarm, stored[alarm.Sequence-1]) {
			t.Fatalf("after %d of %d came %+v", newest, len(stored), alarm)
		}
		newest = max(newest, alarm.Sequence)
	}
}

var kills = flag.Int("kills", 10, "how many times TestKills kills the agent; the full size is 50")

func TestKills(t *testing.T) {
	broker := testbed.Mosquitto(t)
	messages := broker.Subscribe("ariete/#")
	s := newSite(t, linksTo(broker, nil)+"alarms: {off_delay: 0 s}\n")
	random := rand.New(rand.NewPCG(5, 50))
	var worst time.Duration
	for kill := range *kills {
		var ready time.Time
		if kill%5 == 4 { // while it opens or recovers the store
			s.agent.Start()
			time.Sleep(time.Duration(random.IntN(80)) * time.Millisecond)
		} else {
			s.start()
			ready = time.Now()
			// A valve that keeps turning keeps alarms coming and going.
			for life := time.Duration(random.IntN(5000)) * time.Millisecond; time.Since(ready) < life; time.Sleep(50 * time.Millisecond) {
				phase := float64(time.Now().UnixMilli()%3000) / 1500
				s.setValve(0.7 + 0.3*max(1-phase, phase-1))
			}
		}
		killed := time.Now()
		s.agent.Kill()

		kept := s.stored()
		alarms := storedAlarms(t, kept)
		for _, alarm := range recordsOn[agent.Alarm](t, messages, "alarms/") {
			if alarm.Sequence > uint64(len(alarms)) {
				t.Fatalf("kill %d lost the announced alarm %+v", kill, alarm)
			}
		}
		if trend := storedTrend(t, kept, "header.pressure"); !ready.IsZero() {
			if len(trend) > 0 && trend[len(trend)-1].Time.After(ready) {
				ready = trend[len(trend)-1].Time
			}
			worst = max(worst, killed.Sub(ready))
		}
		_ = kept.Close()
	}
	messages.Await(siteWait, "the will", messageWith("status", `"offline"`))
	alarms := storedAlarms(t, s.stored())
	s.start()
	checkDelivered(t, messages, alarms)
	if worst > 2*time.Second || len(alarms) < *kills/2 || strings.Contains(s.agent.Output(), "corrupt") {
		t.Errorf("up to %v of trend was lost, and there were %d alarms", worst, len(alarms))
	}
	t.Logf("%d kills: %d alarm changes, none lost; at most %.2f s of trend lost", *kills, len(alarms), worst.Seconds())
}

func TestARestartedBrokerGetsItsRetainedMessagesBack(t *testing.T) {
	broker := testbed.Mosquitto(t)
	s := newSite(t, linksTo(broker, nil))
	s.start()
	s.plc.Stop()
	broker.Subscribe("ariete/#").Await(siteWait, "a signal alarm", messageWith("alarms/signal.", `"active":true`))
	broker.Kill() // before it has saved anything
	broker.Start()
	testbed.Eventually(t, siteWait, "the agent is back", func() bool { return strings.Count(broker.Output(), "as ariete-river-lift") > 1 })
	time.Sleep(time.Second)
	late := broker.Subscribe("ariete/#")
	late.Await(siteWait, "the status", messageWith("status", `"quality":"blind","state":"online"`))
	late.Await(siteWait, "the alarm", messageWith("alarms/signal.", `"active":true`))
	if slices.ContainsFunc(late.Messages(), func(m testbed.Message) bool {
		return m.Retained && !strings.Contains(m.Topic, "/alarms/") && !strings.HasSuffix(m.Topic, "/status")
	}) {
		t.Error("a live message was retained")
	}
}
