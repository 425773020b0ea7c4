package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"ariete/io/config"
	"ariete/io/report"
)

func init() {
	register("simulate", "Run one scenario, and write its results and report.", func() any { return &simulateCommand{} })
}

type simulateCommand struct {
	File     string       `arg:"" help:"The station file."`
	Scenario string       `required:"" placeholder:"NAME" help:"The scenario to run."`
	Out      string       `required:"" placeholder:"DIR" help:"The folder for the results."`
	Every    timeFlag     `placeholder:"TIME" help:"Write a row of series.csv this often, such as 0.5 or 100ms, and not at every step."`
	Units    report.Units `enum:"si,us" default:"si" help:"The units of the verdict and the report: si or us."`
}

// timeFlag is a span of time as a station file writes it, so that a bare number is seconds.
type timeFlag time.Duration

func (f *timeFlag) UnmarshalText(text []byte) error {
	span, err := config.ParseTime(string(text))
	*f = timeFlag(span)
	return err
}

func (cmd *simulateCommand) Run(c *console) error {
	station, err := c.load(cmd.File)
	if err != nil {
		return err
	}
	scenario, err := station.Scenario(cmd.Scenario)
	if err != nil {
		return badInput(err)
	}
	recorder, err := report.Create(report.Options{
		Dir: cmd.Out, Station: station, Scenario: &scenario, Every: time.Duration(cmd.Every), Units: cmd.Units, Version: version(),
	})
	if err != nil {
		return badInput(err)
	}
	progress := newRunProgress(c.err, scenario.Duration)
	failure := recorder.Simulate(c.ctx, progress.show)
	progress.clear()
	summary, err := recorder.Close(failure)
	if err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	summary.Print(c.out)
	fmt.Fprintln(c.out, "Report:", filepath.Join(cmd.Out, "report.html"))
	if failure != nil {
		return fmt.Errorf("scenario %q ended early: %w", scenario.Name, failure)
	}
	return nil
}

// runProgress stays silent through a short run. Then it shows a bar on a terminal, and a line now and then elsewhere.
type runProgress struct {
	out      io.Writer
	duration float64
	due      time.Time
	bar      *progressbar.ProgressBar
}

func newRunProgress(out io.Writer, duration float64) *runProgress {
	return &runProgress{out: out, duration: duration, due: time.Now().Add(time.Second)}
}

func (p *runProgress) show(elapsed float64) {
	if time.Now().Before(p.due) {
		return
	}
	if file, ok := p.out.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) { //nolint:gosec // a descriptor fits an int
		fmt.Fprintf(p.out, "simulated %.4g of %.4g s (%.0f %%)\n", elapsed, p.duration, 100*elapsed/p.duration)
		p.due = time.Now().Add(5 * time.Second)
		return
	}
	const notches = 1000
	done := int(notches * elapsed / p.duration)
	if p.bar == nil {
		p.bar = progressbar.NewOptions(notches, progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription("Simulating"),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done) // progress that cannot be shown is no reason to stop
}

func (p *runProgress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
