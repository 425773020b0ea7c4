//go:build integration

package integration

import (
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/internal/testbed"
)

// after narrows a match to what arrived later than a moment.
func after(moment time.Time, match func(testbed.Message) bool) func(testbed.Message) bool {
	return func(m testbed.Message) bool { return m.Received.After(moment) && match(m) }
}

// untilQuality is how long the status takes to show a quality after an action.
func untilQuality(messages *testbed.Subscription, quality agent.Quality, action func()) time.Duration {
	action()
	from := time.Now()
	status := messages.Await(siteWait, "the status is "+string(quality), after(from, messageWith("status", `"quality":"`+string(quality)+`"`)))
	return status.Received.Sub(from)
}

// While the PLC is silent the valve goes to 20 % and a pump stops. Taken as a step, that would be a violent surge.
func TestASilentPLC(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"tcp", "rtu"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			var options testbed.ModbusOptions
			var edits []string
			if transport == "rtu" {
				options.Line, edits = testbed.SerialLine(t), []string{"poll: 100 ms", "poll: 100 ms, parity: none"}
			}
			broker := testbed.Mosquitto(t)
			messages := broker.Subscribe("ariete/#")
			s := newSiteOn(t, testbed.Modbus(t, options), linksTo(broker, nil), edits...)
			s.start()
			messages.Await(siteWait, "a good start", messageWith("status", `"good"`))
			time.Sleep(2 * time.Second)

			blind := untilQuality(messages, agent.Blind, func() { s.plc.Silence(1, true) })
			messages.Await(siteWait, "an alarm that names the cause", messageWith("alarms/signal.", "timed out"))
			from := time.Now()
			s.setValve(0.2)
			s.set("P2.speed", 0)
			s.set("P2.running", 0)
			messages.Await(siteWait, "a blind record", after(from, messageWith("now", `"header.pressure":null`)))
			time.Sleep(5 * time.Second)
			for _, forecast := range recordsOn[agent.Forecast](t, messages, "forecast") {
				if forecast.Time.After(from) && (forecast.Quality != agent.Blind || forecast.Lowest != nil) {
					t.Errorf("a blind agent forecast %+v", forecast)
				}
			}

			good := untilQuality(messages, agent.Good, func() { s.plc.Silence(1, false) })
			time.Sleep(10 * time.Second) // longer than a wave's round trip
			s.agent.Stop()
			t.Logf("blind after %.2f s, good after %.2f s", blind.Seconds(), good.Seconds())
			if blind > 5*time.Second || good > 10*time.Second {
				t.Error("too slow")
			}
			for _, alarm := range storedAlarms(t, s.stored()) {
				if alarm.Kind != agent.SignalFault && alarm.Kind != agent.AgentFault {
					t.Errorf("a false alarm: %s", alarm.Message)
				}
			}
			records := recordsOn[agent.Now](t, messages, "now")
			if last := records[len(records)-1]; *last.Values["V1.position"] != 0.2 || *last.Values["P2.flow"] > 1e-6 {
				t.Errorf("the model has the valve at %v and %v m³/s through P2", *last.Values["V1.position"], *last.Values["P2.flow"])
			}
		})
	}
}

func TestAStalledAgentSaysHowItRecovered(t *testing.T) {
	t.Parallel()
	for recovery, stall := range map[string]time.Duration{"catching up": 2500 * time.Millisecond, "afresh": 35 * time.Second} {
		t.Run(recovery, func(t *testing.T) {
			t.Parallel()
			broker := testbed.Mosquitto(t)
			messages := broker.Subscribe("ariete/#")
			s := newSite(t, linksTo(broker, nil))
			s.start()
			time.Sleep(time.Second)
			s.agent.Freeze()
			time.Sleep(stall)
			thawed := time.Now()
			s.agent.Thaw()
			messages.Await(siteWait, "the overrun alarm", messageWith("alarms/agent.overrun", recovery))
			messages.Await(siteWait, "good records again", after(thawed.Add(time.Second), messageWith("now", `"quality":"good"`)))
			for _, m := range messages.Messages() {
				if strings.Contains(m.Topic, "/alarms/vapour") || strings.Contains(m.Topic, "/alarms/overpressure") {
					t.Errorf("a false alarm: %s", m.Payload)
				}
			}
		})
	}
}
