package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/time/rate"

	"ariete/io/config"
	"ariete/io/report"
	"ariete/io/study"
	"ariete/solver/sizing"
)

func init() {
	register("size", "Find the smallest vessel or tank, or the shortest closure, that keeps the limits.", func() any { return new(sizeFlags) })
}

type sizeFlags struct {
	What     string       `arg:"" enum:"vessel,tank,closure" help:"What to size: vessel, tank or closure."`
	File     string       `arg:"" help:"The station file."`
	Element  string       `required:"" placeholder:"NAME" help:"The air vessel, tank, valve or turbine."`
	Scenario []string     `placeholder:"NAME" sep:"none" help:"A scenario to withstand; may be repeated (default: all of the file's, or for a closure the valve alone)."`
	Chart    string       `placeholder:"FILE" help:"Also write the charts of pressure against size as an HTML page."`
	Units    report.Units `enum:"si,us" default:"si" help:"The units of the text and the charts: si or us."`
	JSON     bool         `name:"json" help:"Print the result as JSON."`
}

func (f *sizeFlags) Run(c *console) error {
	station, err := c.load(f.File)
	if err != nil {
		return err
	}
	task, err := f.study(c, station)
	if err != nil {
		return err
	}
	if err := f.checkChart(); err != nil {
		return err
	}
	units := study.In(f.Units, task.Network.Site)
	result, shown, err := f.size(c, task, units, study.GridAdvice(station.Model))
	if c.ctx.Err() != nil {
		return errors.New("the study was stopped before it had an answer")
	}
	if failure, ok := errors.AsType[*sizing.InfeasibleError](err); ok && failure.Curve != nil {
		err = errors.Join(err, f.writeChart(units.Failure(f.What, failure)))
	}
	if errors.As(err, new(sizing.InputError)) {
		return badInput(fmt.Errorf("%s: %w", f.File, err))
	}
	if err != nil {
		return err
	}
	if f.JSON {
		encoder := json.NewEncoder(c.out)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(result)
	} else {
		_, err = fmt.Fprint(c.out, shown)
	}
	return errors.Join(err, f.writeChart(shown))
}

func (f *sizeFlags) study(c *console, station *config.Station) (sizing.Study, error) {
	runs, progress := 0, rate.Sometimes{Interval: 5 * time.Second}
	progress.Do(func() {}) // a quick study says nothing
	task := sizing.Study{Network: station.Network, VapourMargin: station.Agent.Alarms.VapourMargin, Progress: func() {
		runs++
		progress.Do(func() { fmt.Fprintf(c.err, "%d simulations so far\n", runs) })
	}}
	if f.Scenario == nil && f.What != "closure" {
		task.Scenarios = station.Scenarios
	}
	for _, name := range f.Scenario {
		scenario, err := station.Scenario(name)
		if err != nil {
			return task, badInput(err)
		}
		task.Scenarios = append(task.Scenarios, scenario)
	}
	return task, nil
}

// size runs the study, and adds advice to its own.
func (f *sizeFlags) size(c *console, task sizing.Study, units study.Units, advice []string) (any, *study.Presentation, error) {
	switch f.What {
	case "vessel":
		result, err := task.Vessel(c.ctx, f.Element)
		if err != nil {
			return nil, nil, err
		}
		result.Advice = append(result.Advice, advice...)
		return result, units.Vessel(f.Element, result), nil
	case "tank":
		result, err := task.Tank(c.ctx, f.Element)
		if err != nil {
			return nil, nil, err
		}
		result.Advice = append(result.Advice, advice...)
		return result, units.Tank(f.Element, result), nil
	default:
		result, err := task.Closure(c.ctx, f.Element)
		if err != nil {
			return nil, nil, err
		}
		result.Advice = append(result.Advice, advice...)
		return result, units.Closure(f.Element, result), nil
	}
}

// checkChart lets a chart replace an earlier one, and no other file.
func (f *sizeFlags) checkChart() error {
	info, err := os.Stat(f.Chart)
	if isFile := err == nil && info.Mode().IsRegular() && info.Size() > 0; isFile && !study.IsPage(f.Chart) {
		return badInput(fmt.Errorf("%s exists and is not a chart of sizes, so it is left as it is; give --chart another name", f.Chart))
	}
	return nil
}

func (f *sizeFlags) writeChart(shown *study.Presentation) error {
	if f.Chart == "" {
		return nil
	}
	var page bytes.Buffer
	if err := shown.Page().WriteHTML(&page); err != nil {
		return err
	}
	return replaceFile(f.Chart, page.Bytes())
}
