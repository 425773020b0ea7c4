package validation

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ariete/solver"
)

// measure takes the figure that a row of expected.csv asks for.
func measure(t *testing.T, row map[string]string, series map[string]solver.Curve) float64 {
	t.Helper()
	curve := series[row["variable"]]
	from, to := number(t, cmp.Or(row["from"], "0")), number(t, cmp.Or(row["to"], "inf"))
	window := slices.DeleteFunc(slices.Clone(curve), func(p [2]float64) bool { return p[0] < from || p[0] > to+1e-9 })
	if len(window) == 0 {
		t.Fatalf("there is no %s from %g to %g s", row["variable"], from, to)
	}
	byValue := func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) }
	low, high := slices.MinFunc(window, byValue), slices.MaxFunc(window, byValue)
	kind, threshold, _ := strings.Cut(row["measure"], " ")
	figures := map[string]float64{
		"at": curve.At(from), "min": low[1], "max": high[1], "range": high[1] - low[1], "time_of_min": low[0], "time_of_max": high[0],
	}
	if threshold != "" {
		limit := number(t, threshold)
		if i := slices.IndexFunc(window, func(p [2]float64) bool { return p[1] > limit }); i >= 0 {
			figures["first_above"] = window[i][0]
		}
	}
	figure, ok := figures[kind]
	if !ok {
		t.Fatalf("%s has no %s", row["variable"], row["measure"])
	}
	return figure
}

func TestReferenceCases(t *testing.T) {
	for _, folder := range must(os.ReadDir(cases))(t) {
		t.Run(folder.Name(), func(t *testing.T) {
			runs := map[string]map[string]solver.Curve{}
			for _, row := range readRows(t, filepath.Join(cases, folder.Name(), "expected.csv")) {
				scenario := row["scenario"]
				if runs[scenario] == nil {
					runs[scenario] = simulate(t, folder.Name(), scenario)
				}
				got, report := measure(t, row, runs[scenario]), t.Logf
				if !(math.Abs(got-number(t, row["value"])) <= number(t, row["tolerance"])) {
					report = t.Errorf
				}
				report("%s, %s %s %s (%s): expected %s ± %s, obtained %.6g",
					scenario, row["variable"], row["measure"], row["from"], row["basis"], row["value"], row["tolerance"], got)
			}
		})
	}
}

func TestHAMMERsTraceIsFollowed(t *testing.T) {
	trace, series := readTrace(t, "hammer_two_diameters.csv"), simulate(t, "two-diameters", "close")
	for column, variable := range map[string]string{"H_valve_m": "end.head", "H_junction2_m": "joint.head"} {
		worst := 0.0
		for _, row := range trace {
			worst = max(worst, math.Abs(series[variable].At(number(t, row["t_s"]))-number(t, row[column])))
		}
		if t.Logf("%s: within %.4f m over %d rows", variable, worst, len(trace)); !(worst <= 0.05) {
			t.Errorf("%s is %.4f m from HAMMER's, want 0.05 m or less", variable, worst)
		}
	}
}

// The pulses are Bergant and Simpson's measurements, and nothing is fitted to them. The aim is 5 % with unsteady
// friction. The severe case misses it on its own 32 reaches, by a spike of one step as cavities along the pipe
// collapse, so that grid is held to the case's tolerance, and every finer one to the aim.
func TestCollapsePulsesByEachFrictionModel(t *testing.T) {
	for _, c := range []struct {
		name, from     string
		measured, on32 float64
	}{{"separation-mild", "0.1", 96.2, 5}, {"separation-severe", "0.3", 199.6, 10}} {
		for _, friction := range []solver.Friction{solver.SteadyFriction, solver.UnsteadyFriction} {
			for _, reaches := range []float64{32, 64, 128, 256} {
				series := simulate(t, c.name, "close", func(n *solver.Network) {
					n.Options.Friction, n.Options.TimeStep = friction, n.Options.TimeStep*32/reaches
				})
				pulse := measure(t, map[string]string{"variable": "valve.head", "measure": "max", "from": c.from}, series)
				miss, allowed, report := 100*(pulse/c.measured-1), 5.0, t.Logf
				if reaches == 32 {
					allowed = c.on32
				}
				if friction == solver.UnsteadyFriction && !(math.Abs(miss) <= allowed) {
					report = t.Errorf
				}
				report("%s, %s friction, %g reaches: measured %.1f m, obtained %.1f m, %+.1f %%", c.name, friction, reaches, c.measured, pulse, miss)
			}
		}
	}
}
