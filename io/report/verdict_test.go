package report

import (
	"math"
	"slices"
	"testing"

	"ariete/agent"
)

func TestVerdicts(t *testing.T) {
	// Four times the velocity swings the pressure by 200 m, which is past vapour pressure.
	fast := []string{"rated_loss: 100", "rated_loss: 6.25"}
	for name, c := range map[string]struct {
		edits   []string
		verdict string
		says    []string
	}{
		"no limits":       {nil, safe, []string{"line, scenario shut: SAFE", "60.0 m above vapour pressure", "n/a   Rating", "The highest is 150.0 m"}},
		"inside both":     {limited("rating: 151 m, min_pressure: 49 m"), safe, []string{"Every limit is kept", "1.0 m below the limit of 151.0 m", "1.0 m above the limit of 49.0 m"}},
		"at both":         {limited("rating: 150 m, min_pressure: 50 m"), safe, nil},
		"over rating":     {limited("rating: 149 m"), atRisk, []string{"The line exceeds its rating.", "FAIL  Rating", "1.0 m above the limit"}},
		"under minimum":   {limited("min_pressure: 51 m"), atRisk, []string{"falls below its minimum pressure.", "1.0 m below the limit"}},
		"inside margin":   {[]string{"scenarios:", "alarms: {vapour_margin: 61 m}\nscenarios:"}, atRisk, []string{"too near vapour", "61.0 m is required"}},
		"no cavities":     {fast, atRisk, []string{"first reached at main 1000 m, at 2.1 s", "all that follows 2.1 s is not physical"}},
		"cavities":        {append(fast, "cavitation: none", "cavitation: vapour"), atRisk, []string{"reaches vapour pressure.", "The largest cavity is"}},
		"three faults":    {slices.Concat(fast, limited("rating: 149 m, min_pressure: 1 m")), atRisk, []string{"vapour pressure, falls below its minimum pressure and exceeds"}},
		"nearly nought":   {limited("min_pressure: -0.01 m"), safe, []string{"the limit of 0.0 m"}},
		"cut short":       {[]string{"duration: 5, inputs: {V1.position: 0}", "duration: 1, inputs: {V1.position: {to: 0, over: 9}}"}, safe, []string{"Lengthen the scenario"}},
		"ends too soon":   {append(limited("min_pressure: 51 m"), "duration: 5", "duration: 1"), incomplete, []string{"by 2.1 s, main falls below", "duration to 12 s"}},
		"soon, but fine":  {append(limited("min_pressure: 49 m"), "duration: 5", "duration: 1"), safe, nil},
		"a polynomial":    {append(limited("rating: 120 m"), "V1.position: 0", "lake.level: {polynomial: [120, 0, 0, 0.02]}"), safe, nil},
		"too long a step": {[]string{"time_step: 0.1", "time_step: 3", "duration: 5", "duration: 30", "position: 0}", "position: {to: 0, over: 9}}"}, incomplete, []string{"waves in main"}},
		"without a wave":  {[]string{"cavitation: none", "method: rigid", "position: 0}", "position: {to: 0.5, over: 2}}"}, safe, []string{"leaves out pressure waves"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := simulate(t, Options{Station: edited(c.edits...)})
			if r.Verdict != c.verdict {
				t.Errorf("the verdict is %s", r.Verdict)
			}
			holds(t, r.printed(), c.says...)
		})
	}
}

// A wave that nothing damps repeats its peak to within rounding, and the first of them is the one to report.
func TestAPeakIsReportedWhereItCameFirst(t *testing.T) {
	r := simulate(t, Options{Station: edited(limited("rating: 140 m, min_pressure: 60 m")...)})
	for name, c := range map[string]struct {
		Finding
		time float64
	}{"highest": {*r.Highest, 0.1}, "lowest": {*r.Lowest, 2.1}, "rating": {r.Checks.Rating.Finding, 0.1}, "minimum": {r.Checks.MinPressure.Finding, 2.1}} {
		near(t, name+"'s time", c.Time, c.time)
		near(t, name+"'s chainage", *c.Chainage, 1000)
	}
}

func TestUSUnitsChangeTheWordsAndNoFile(t *testing.T) {
	// 50 m of water at 998.2 kg/m³ under a gravity of 10 m/s² is 499.1 kPa, or 72.4 psi.
	station := edited(limited("rating: 200 psi")...)
	si, us := simulate(t, Options{Station: station}), simulate(t, Options{Station: station, Units: US})
	holds(t, us.printed(), "72.4 psi at main 3281 ft", "17.2 psi above the limit of 200.0 psi")
	holds(t, us.file(reportFile), `<body data-units="us">`)
	for _, name := range []string{seriesFile, envelopeFile, summaryFile} {
		if si.file(name) != us.file(name) {
			t.Errorf("%s is not in SI", name)
		}
	}
}

func TestAJunctionThatNoPipeMeetsIsJudged(t *testing.T) {
	// Half of the head is lost before the top of a siphon between two valves, which stands 9 m above the grade line.
	r := simulate(t, Options{Station: edited(
		"outlets:", "  top: {elevation: 79}\noutlets:",
		"to: jet, rated_flow: 0.0981747704247, rated_loss: 100}", "to: top, rated_flow: 0.1, rated_loss: 50}\n  V2: {from: top, to: jet, rated_flow: 0.1, rated_loss: 50}",
		", inputs: {V1.position: 0}", "")})
	if r.Verdict != atRisk {
		t.Errorf("the verdict is %s", r.Verdict)
	}
	holds(t, r.printed(), "-9.0 m at top")
}

func TestAnEmptyTankIsNoted(t *testing.T) {
	r := simulate(t, Options{Station: edited("scenarios:", "surge_tanks:\n  T1: {at: end, area: 0.5, bottom: 119.5, top: 121}\nscenarios:", "duration: 5", "duration: 150")})
	holds(t, r.printed(), "T1 spills", "T1 is empty")
}

// replayed follows the line at rest for the given stretches of time, with the model started anew for each.
func replayed(t *testing.T, during func(*Recorder), stretches ...[2]float64) results {
	station := edited("scenarios:", "modbus:\n  plc: {url: 'tcp://127.0.0.1:502'}\nsignals:\n  end.pressure: {bus: plc, holding: 0, unit: m}\nscenarios:")
	dir := t.TempDir()
	recorder := must(Create(Options{Dir: dir, Station: station, Log: "logs/monday.csv"}))
	during(recorder)
	for _, stretch := range stretches {
		for state := station.Model.NewState(); stretch[0]+state.Time() <= stretch[1]; {
			recorder.Observe(stretch[0]+state.Time(), state)
			if err := state.Step(); err != nil {
				t.Fatal(err)
			}
		}
	}
	return results{must(recorder.Close(nil)), dir}
}

func TestAReplayIsNeverSafeWhereItWasBlind(t *testing.T) {
	quiet := func(*Recorder) {}
	holds(t, replayed(t, quiet, [2]float64{0, 10}).printed(), "line, replay of monday.csv: SAFE")
	holds(t, replayed(t, quiet, [2]float64{0, 10}, [2]float64{30, 40}).printed(), "INCOMPLETE", "blind for part of the log")
	holds(t, replayed(t, quiet).printed(), "INCOMPLETE", "never started")
	holds(t, replayed(t, func(r *Recorder) {
		r.Alarm(4, agent.Alarm{Stamp: agent.Stamp{Quality: agent.Blind}, Kind: agent.SignalFault, Change: "raised"})
	}, [2]float64{0, 10}).printed(), "INCOMPLETE")
	holds(t, replayed(t, func(r *Recorder) { r.Restarted(1) }, [2]float64{0, 10}).printed(), "INCOMPLETE", "may have missed a surge")
	warned := replayed(t, func(r *Recorder) { r.options.LogWarnings = []string{"logs/monday.csv:3: warning: a gap"} }, [2]float64{0, 10})
	holds(t, warned.printed()+warned.file("summary.json"), "The log drew warnings", `"monday.csv:3: warning: a gap"`)
	for cleared, verdict := range map[bool]string{false: "The log ends while the forecast still warns", true: "SAFE"} {
		holds(t, replayed(t, func(r *Recorder) {
			r.Alarm(4, agent.Alarm{ID: "a", Kind: agent.VapourForecast, Active: true, Change: "raised"})
			r.Alarm(6, agent.Alarm{ID: "a", Kind: agent.VapourForecast, Active: !cleared})
		}, [2]float64{0, 10}).printed(), verdict)
	}
}

func TestAReplayRecordsAlarmsAndSensors(t *testing.T) {
	r := replayed(t, func(r *Recorder) {
		r.Measure(0.95, "end.pressure", 103)
		r.Alarm(1.25, agent.Alarm{Kind: agent.Overpressure, ID: "overpressure.main", Active: true, Change: "raised", Message: `Over the "rating", now.`})
	}, [2]float64{0, 10})
	want := [][]string{{"time", "kind", "id", "active", "message"}, {"1.250", "overpressure", "overpressure.main", "true", `Over the "rating", now.`}}
	if got := r.rows(alarmsFile); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q", got)
	}
	holds(t, r.printed(), "AT RISK. The agent raised a pressure alarm.")

	residuals := r.column(seriesFile, "end.pressure_residual")
	near(t, "the residual", residuals[10], 3)
	if !math.IsNaN(residuals[9]) || !math.IsNaN(residuals[50]) {
		t.Errorf("before the reading and once it is stale, the residuals are %v and %v", residuals[9], residuals[50])
	}
}
