package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/time/rate"

	"ariete/agent"
	"ariete/io/calibration"
	"ariete/solver/calibrate"
)

func init() {
	register("calibrate", "Fit the pipes' wave speed and friction to a log.", func() any { return new(calibrateFlags) })
}

type calibrateFlags struct {
	File string `arg:"" help:"The station file."`
	Log  string `arg:"" help:"A log of its signals, with at least one sensor."`
	JSON bool   `name:"json" help:"Print the result as JSON."`
	logFlags
}

func (f *calibrateFlags) Run(c *console) error {
	station, err := c.load(f.File)
	if err != nil {
		return err
	}
	log, err := f.openLog(c, station, f.Log)
	if err != nil {
		return err
	}
	defer log.Close()
	runs, progress := 0, rate.Sometimes{Interval: 5 * time.Second}
	progress.Do(func() {}) // a quick fit says nothing
	result, err := agent.Calibrate(c.ctx, station.Agent, func() (agent.Sample, error) {
		sample, err := log.Next()
		if err != nil && !errors.Is(err, io.EOF) {
			err = badInput(err)
		}
		return sample, err
	}, func() {
		runs++
		progress.Do(func() { fmt.Fprintf(c.err, "%d simulations so far\n", runs) })
	})
	switch {
	case errors.Is(err, agent.ErrNoSensor):
		return badInput(fmt.Errorf("%s: %w", f.File, err))
	case errors.Is(err, calibrate.ErrNoReadings):
		return badInput(fmt.Errorf("%s: %w", f.Log, err))
	case err != nil:
		return err
	case f.JSON:
		return calibration.WriteJSON(c.out, result)
	}
	return calibration.WriteText(c.out, result)
}
