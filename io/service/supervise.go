package service

import (
	"context"
	"fmt"
	"time"

	"ariete/agent"
	"ariete/io/internal/standing"
)

// The service's alarms are agent.NAME.
const (
	faultDisk    = "disk"
	faultStore   = "store"
	faultBacklog = "backlog"
	faultReload  = "reload"
)

const (
	superviseEvery = 250 * time.Millisecond
	// stalledAfter is how long the live loop may stand still before the health check fails.
	stalledAfter = 5 * time.Second
	// diskHold, and lossHold for what is over at once, keep an alarm from chattering.
	diskHold = 5 * time.Second
	lossHold = 10 * time.Minute
)

// supervisor is what one look at the parts remembers for the next.
type supervisor struct {
	*watch
	watchdog                   watchdog
	disk, loop                 *standing.Fault
	ticks, lost                uint64
	tickedAt                   time.Time
	diskFaultAt, lostAt, moved time.Time
	setAside                   string
	deletions                  int
	told                       map[string]string // the last message of each alarm
}

func (w *watch) supervise(ctx context.Context) {
	log := w.options.Log
	s := &supervisor{
		watch:    w,
		watchdog: newWatchdog(),
		disk:     standing.New(log, "the store is in trouble; predictions and alarms go on", "the store is well again"),
		loop:     standing.New(log, "the model has stalled", "the model is running again"),
		lost:     w.store.Stats().Lost,
		tickedAt: time.Now(),
		told:     map[string]string{},
	}
	if time.Now().Year() < 2020 {
		log.Warn("the clock has not been set, so records will bear the wrong time until it is", "now", time.Now().UTC())
	}
	ticker := time.NewTicker(s.watchdog.pace(superviseEvery))
	defer ticker.Stop()
	for {
		now := time.Now()
		s.checkModel(now)
		s.checkStore(now)
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (s *supervisor) checkModel(now time.Time) {
	snapshot := s.agent.Snapshot()
	if snapshot.Counters.Ticks != s.ticks {
		s.ticks, s.tickedAt = snapshot.Counters.Ticks, now
		s.watchdog.feed(now)
	}
	stalled := now.Sub(s.tickedAt) > stalledAfter
	s.stalled.Store(stalled)
	if stalled {
		s.loop.Set("the live loop has not turned in " + stalledAfter.String())
	} else {
		s.loop.Clear()
	}
	if stalled && s.mqtt != nil { // the next record puts it right again
		s.mqtt.SetQuality(agent.Blind)
	}
}

func (s *supervisor) checkStore(now time.Time) {
	stats := s.store.Stats()
	if stats.Fault != "" {
		s.diskFaultAt = now
		s.disk.Set("it " + stats.Fault)
		if s.told[faultDisk] == "" {
			s.tell(faultDisk, "The local store "+stats.Fault+". Predictions and alarms go on, but history may be lost. Free space on the disk, or replace it.")
		}
	} else {
		s.disk.Clear()
		if now.Sub(s.diskFaultAt) > diskHold {
			s.tell(faultDisk, "")
		}
	}

	switch {
	case stats.SetAside != s.setAside:
		s.setAside, s.moved = stats.SetAside, now
		s.tell(faultStore, "The local store was corrupt, and a new one was begun. The old one is "+stats.SetAside+". Check the disk.")
	case stats.Deletions != s.deletions:
		s.deletions, s.moved = stats.Deletions, now
		s.tell(faultStore, "The local store was deleted while in use, and a new one was begun. Its trends are lost. To free space, lower storage.max_size instead.")
	case now.Sub(s.moved) > lossHold:
		s.tell(faultStore, "")
	}

	if stats.Lost > s.lost {
		if s.told[faultBacklog] == "" {
			s.tell(faultBacklog, fmt.Sprintf("Records are being dropped before they are delivered, oldest trends first (%d so far). "+
				"Mend the link to MQTT or InfluxDB, or raise storage.max_size.", stats.Lost))
		}
		s.lost, s.lostAt = stats.Lost, now
	} else if now.Sub(s.lostAt) > lossHold && (s.lostAt.IsZero() || s.linksUp()) {
		s.tell(faultBacklog, "")
	}
}

// tell raises or clears one of the service's alarms. The first call always reaches the agent, which may remember it from before.
func (s *supervisor) tell(name, message string) {
	if last, ok := s.told[name]; !ok || last != message {
		s.told[name] = message
		s.agent.Fault(name, message)
	}
}
