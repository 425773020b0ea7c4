//go:build integration

package integration

import (
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"ariete/io/internal/testbed"
)

// A limit on the size of the agent's files makes every write fail, as on a card that is full or worn out.
func TestADiskThatFailsStopsNoWarning(t *testing.T) {
	t.Parallel()
	broker, db := testbed.Mosquitto(t), testbed.InfluxDB(t)
	messages := broker.Subscribe("ariete/#")
	s := newSite(t, linksTo(broker, db))
	s.start()
	limit := func(size uint64) {
		if err := unix.Prlimit(s.agent.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil); err != nil {
			t.Fatal(err)
		}
	}
	limit(0)
	messages.Await(siteWait, "the disk alarm", messageWith("alarms/agent.disk", `"active":true`))
	s.closeValve(3*time.Second, nil)
	messages.Await(siteWait, "the vapour alarm", messageWith("alarms/vapour.main", `"active":true`))
	testbed.Eventually(t, siteWait, "the surge is in InfluxDB", func() bool {
		return influxNumber(db, `SELECT max(pressure_max) AS n FROM ariete_values WHERE element = 'nozzle'`) > 100
	})
	limit(unix.RLIM_INFINITY)
	messages.Await(siteWait, "the disk alarm clears", messageWith("alarms/agent.disk", `"active":false`))
	s.agent.Stop()
	alarms := storedAlarms(t, s.stored())
	s.restartBlind()
	checkDelivered(t, messages, alarms)
}
