package demo

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"ariete/agent"
)

// narrator tells on the terminal what the plant does and what the agent makes of it. It is an agent.Sink, and like
// the plant it never waits for the terminal.
type narrator struct{ lines chan string }

func newNarrator() narrator { return narrator{make(chan string, 256)} }

// print writes the lines as they come, until done is closed.
func (n narrator) print(out io.Writer, done <-chan struct{}) {
	for {
		select {
		case line := <-n.lines:
			_, _ = io.WriteString(out, line)
		case <-done:
			return
		}
	}
}

func (n narrator) write(text string) {
	select {
	case n.lines <- text:
	default:
	}
}

func (n narrator) say(label, text string) {
	n.write(fmt.Sprintf("%s  %-8s %s\n", time.Now().Format(time.TimeOnly), label, text))
}

func (narrator) Now(agent.Now)           {}
func (narrator) Forecast(agent.Forecast) {}

func (n narrator) Alarm(alarm agent.Alarm) {
	label := "ALARM"
	switch alarm.Kind {
	case agent.VapourForecast, agent.OverpressureForecast, agent.VapourContingency, agent.OverpressureContingency:
		label = "WARNING"
	}
	switch alarm.Change {
	case "raised":
		n.say(label, alarm.ID+": "+alarm.Message)
	case "updated":
		if alarm.Kind == agent.VapourForecast { // it has more to say of what to do
			n.say("update", alarm.ID+": "+alarm.Message)
		}
	case "cleared":
		n.say("cleared", alarm.ID)
	}
}

func (n narrator) Event(event agent.Event) {
	n.say("event", fmt.Sprintf("%s; %.0f s, with pressures from %.1f to %.1f m.",
		event.Cause, event.Duration, event.Lowest.Pressure, event.Highest.Pressure))
}

// quietLog leaves out the lines about alarms, which the narrator tells.
type quietLog struct{ slog.Handler }

func withoutAlarms(log *slog.Logger) *slog.Logger {
	if log == nil {
		return nil
	}
	return slog.New(quietLog{log.Handler()})
}

func (q quietLog) Handle(ctx context.Context, record slog.Record) error {
	if strings.HasPrefix(record.Message, "alarm ") {
		return nil
	}
	return q.Handler.Handle(ctx, record)
}

func (q quietLog) WithAttrs(attrs []slog.Attr) slog.Handler {
	return quietLog{q.Handler.WithAttrs(attrs)}
}
