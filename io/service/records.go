package service

import (
	"context"
	"log/slog"
	"time"

	"ariete/agent"
)

// sink routes the agent's records.
type sink struct{ *watch }

func (s sink) Now(now agent.Now) {
	s.store.Now(now)
	if s.mqtt != nil {
		s.mqtt.SetQuality(now.Quality)
		s.mqtt.Now(now)
	}
	if s.options.Sink != nil {
		s.options.Sink.Now(now)
	}
}

func (s sink) Forecast(forecast agent.Forecast) {
	if s.influx != nil { // nothing else reads old forecasts
		s.store.Forecast(forecast)
	}
	if s.mqtt != nil {
		s.mqtt.Forecast(forecast)
	}
	if s.options.Sink != nil {
		s.options.Sink.Forecast(forecast)
	}
}

func (s sink) Alarm(alarm agent.Alarm) { s.store.Alarm(alarm) }

func (s sink) Event(event agent.Event) { s.store.Event(event) }

// announce logs alarms and events as they are stored, and hands them to the extra sink.
func (w *watch) announce(ctx context.Context) {
	log, extra := w.options.Log, w.options.Sink
	for {
		records, err := w.journal.Next(ctx, 32)
		if err != nil {
			return
		}
		for _, r := range records {
			if a := r.Alarm; a != nil {
				w.announced.Store(a.Sequence)
				log.Log(ctx, alarmLevel(a), "alarm "+a.Change, "id", a.ID, "priority", a.Priority, "sequence", a.Sequence, "text", a.Message)
				if extra != nil {
					extra.Alarm(*a)
				}
			}
			if e := r.Event; e != nil {
				log.Info("event", "sequence", e.Sequence, "cause", e.Cause, "lowest", e.Lowest.Pressure, "highest", e.Highest.Pressure)
				if extra != nil {
					if whole, err := w.store.EventBySequence(ctx, e.Sequence); err == nil {
						e = &whole
					}
					extra.Event(*e)
				}
			}
			w.journal.Delivered(r.Position)
		}
	}
}

func alarmLevel(a *agent.Alarm) slog.Level {
	switch a.Change {
	case "raised":
		return slog.LevelWarn
	case "updated":
		return slog.LevelDebug
	}
	return slog.LevelInfo
}

// storedAgent is the agent as the page sees it: an alarm is shown, and an acknowledgement is
// confirmed, only once it is on disk.
type storedAgent struct {
	*agent.Agent
	watch *watch
}

// storeWait bounds what a slow disk can add to the page's answers.
const storeWait = 500 * time.Millisecond

func (a storedAgent) Snapshot() agent.Snapshot {
	snapshot := a.Agent.Snapshot()
	deadline := time.Now().Add(storeWait)
	for _, alarm := range snapshot.Alarms {
		for alarm.Sequence > a.watch.announced.Load() && time.Now().Before(deadline) {
			time.Sleep(2 * time.Millisecond)
		}
	}
	return snapshot
}

func (a storedAgent) Acknowledge(id string) error { return a.stored(a.Agent.Acknowledge(id)) }

func (a storedAgent) Shelve(id string, duration time.Duration) error {
	return a.stored(a.Agent.Shelve(id, duration))
}

func (a storedAgent) stored(err error) error {
	for deadline := time.Now().Add(storeWait); err == nil && a.watch.journal.Backlog() > 0 && time.Now().Before(deadline); {
		time.Sleep(2 * time.Millisecond)
	}
	return err
}
