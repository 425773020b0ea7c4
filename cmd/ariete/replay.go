package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"ariete/agent"
	"ariete/io/report"
	"ariete/solver"
)

func init() {
	register("replay", "Run the agent on a log, as fast as it can.", func() any { return &replayCommand{} })
}

type replayCommand struct {
	File  string       `arg:"" help:"The station file."`
	Log   string       `arg:"" help:"A table with a time column and one column for each signal."`
	Out   string       `required:"" help:"The folder for the results." placeholder:"DIR"`
	Every timeFlag     `help:"Thin series.csv to one row in this time, such as 100ms." placeholder:"TIME"`
	Units report.Units `enum:"si,us" default:"si" help:"The units in which report.html opens: si or us."`
	logFlags
}

// replaySink passes each alarm that is raised or cleared to the report, and keeps what correction has learnt.
type replaySink struct {
	recorder *report.Recorder
	learnt   *agent.Learnt
	raised   []string // the kinds of alarm, in the order of their first raising
}

func (s *replaySink) Now(now agent.Now)     { s.learnt = now.Learnt }
func (*replaySink) Forecast(agent.Forecast) {}
func (*replaySink) Event(agent.Event)       {}

func (s *replaySink) printLearnt(out io.Writer) {
	if s.learnt == nil {
		return
	}
	fmt.Fprintf(out, "Correction has learnt a wave speed of %.3f and a friction of %.3f times the file's.\n", s.learnt.WaveSpeed, s.learnt.Friction)
	if len(s.learnt.Rejected) > 0 {
		fmt.Fprintf(out, "It does not believe %s.\n", strings.Join(s.learnt.Rejected, ", "))
	}
}

func (s *replaySink) Alarm(alarm agent.Alarm) {
	if alarm.Change == "raised" && !slices.Contains(s.raised, string(alarm.Kind)) {
		s.raised = append(s.raised, string(alarm.Kind))
	}
	if alarm.Change == "raised" || alarm.Change == "cleared" {
		s.recorder.Alarm(alarm.Clock.Seconds(), alarm)
	}
}

func (r *replayCommand) Run(c *console) error {
	station, err := c.load(r.File)
	if err != nil {
		return err
	}
	log, err := r.openLog(c, station, r.Log)
	if err != nil {
		return err
	}
	defer log.Close()
	recorder, err := report.Create(report.Options{
		Dir: r.Out, Station: station, Log: r.Log, LogWarnings: log.Warnings,
		Every: time.Duration(r.Every), Units: r.Units, Version: version(),
	})
	if err != nil {
		return badInput(err)
	}
	sink := &replaySink{recorder: recorder}
	watcher, failure := agent.New(station.Agent, agent.Options{
		Sink:   sink,
		OnStep: func(at time.Duration, state *solver.State) { recorder.Observe(at.Seconds(), state) },
	})
	if failure == nil {
		failure = watcher.Replay(c.ctx, log.Start, func() (agent.Sample, error) {
			sample, err := log.Next()
			if err == nil && sample.Fault == "" {
				recorder.Measure(sample.At.Seconds(), station.Signals[sample.Signal].Variable, sample.Value)
			}
			return sample, errors.Join(err, recorder.Err())
		})
		recorder.Restarted(watcher.Snapshot().Counters.Restarts)
	}
	summary, err := recorder.Close(failure)
	if failure != nil || err != nil {
		return errors.Join(failure, err)
	}
	summary.Print(c.out)
	sink.printLearnt(c.out)
	if len(sink.raised) == 0 {
		fmt.Fprintln(c.out, "Alarms: none")
	} else {
		fmt.Fprintf(c.out, "Alarms: %s; see %s\n", strings.Join(sink.raised, ", "), filepath.Join(r.Out, "alarms.csv"))
	}
	fmt.Fprintln(c.out, "Report:", filepath.Join(r.Out, "report.html"))
	return nil
}
