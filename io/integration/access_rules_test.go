//go:build integration

package integration

import (
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

func TestExampleAccessRules(t *testing.T) {
	passwords := testbed.WriteFile(t, "passwords", "")
	for _, user := range []string{"river-lift", "hill-top", "scada", "callout"} {
		if out, err := exec.Command(testbed.Find(t, "mosquitto_passwd"), "-b", passwords, user, "pw-"+user).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	broker := testbed.Mosquitto(t, strings.Split(strings.NewReplacer(
		"/etc/mosquitto/ariete.passwords", passwords,
		"/etc/mosquitto/ariete.acl", testbed.WriteFile(t, "acl", readFile(t, "../../deploy/mosquitto/ariete.acl")),
	).Replace(readFile(t, "../../deploy/mosquitto/ariete.conf")), "\n")...)
	login := func(user string) []string { return []string{"-u", user, "-P", "pw-" + user} }
	scada, callout := broker.Subscribe("#", login("scada")...), broker.Subscribe("#", login("callout")...)
	neighbour := broker.Subscribe("#", login("hill-top")...)

	// With no PLC to answer, the agent has an alarm to publish.
	station := riverLift(t, "tcp://"+testbed.FreeAddress(t)) +
		fmt.Sprintf("mqtt: {url: %q, username: river-lift, password: pw-river-lift}\n", broker.URL)
	running := testbed.Ariete(t, "run", testbed.WriteFile(t, "station.yaml", station))
	await := func(s *testbed.Subscription, leaf, holding string) {
		t.Helper()
		s.Await(time.Minute, leaf+" "+holding, func(m testbed.Message) bool {
			return strings.HasPrefix(m.Topic, "ariete/river-lift/"+leaf) && strings.Contains(string(m.Payload), holding)
		})
	}
	await(scada, "now", "quality")
	await(callout, "status", "online")
	await(callout, "alarms/", "active")

	// MQTT 5 tells the client of a refusal, which MQTT 3 does not.
	host, port, _ := net.SplitHostPort(broker.Addr)
	for who, credentials := range map[string][]string{
		"another station": login("hill-top"), "a reader": login("scada"), "a stranger": nil,
	} {
		args := append([]string{"-h", host, "-p", port, "-V", "5", "-q", "1", "-t", "ariete/river-lift/status", "-m", "misplaced"}, credentials...)
		if out, _ := exec.Command(testbed.Find(t, "mosquitto_pub"), args...).CombinedOutput(); !strings.Contains(string(out), "Not authorized") {
			t.Errorf("%s was not refused: %s", who, out)
		}
	}

	running.Kill()
	await(callout, "status", "offline") // the will
	await(scada, "status", "offline")
	if slices.ContainsFunc(scada.Messages(), func(m testbed.Message) bool { return string(m.Payload) == "misplaced" }) {
		t.Error("a refused message was delivered")
	}
	if slices.ContainsFunc(callout.Messages(), func(m testbed.Message) bool { return strings.HasSuffix(m.Topic, "/now") }) {
		t.Error("the call-out system read more than alarms and status")
	}
	if heard := neighbour.Messages(); len(heard) > 0 {
		t.Errorf("one station read another's %s", heard[0].Topic)
	}
}
