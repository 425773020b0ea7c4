package report

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ariete/io/config"
)

// line is a frictionless pipe whose valve stops 0.5 m/s at once. By Joukowsky the pressure at the valve is
// 100 ± 50 m, changing every 2L/a = 2 s.
const line = `
version: 1
station: line
site: {gravity: 10, barometric_head: 10.25, vapour_head: 0.25}
solver: {time_step: 0.1, cavitation: none}
reservoirs:
  lake: {level: 120, elevation: 20}
junctions:
  end: {elevation: 20}
outlets:
  jet: {elevation: 20}
pipes:
  main: {from: lake, to: end, length: 1000, diameter: 0.5, wave_speed: 1000, friction_factor: 0}
valves:
  V1: {from: end, to: jet, rated_flow: 0.0981747704247, rated_loss: 100}
scenarios:
  shut: {duration: 5, inputs: {V1.position: 0}}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// edited is the line with some of its text replaced: old and new, one after another.
func edited(replacements ...string) *config.Station {
	return must(config.Parse("line.yaml", []byte(strings.NewReplacer(replacements...).Replace(line))))
}

// limited is the edit that gives the pipe further keys.
func limited(keys string) []string {
	return []string{"friction_factor: 0}", "friction_factor: 0, " + keys + "}"}
}

// results is a finished run.
type results struct {
	*Summary
	dir string
}

// simulate runs the station's first scenario.
func simulate(t *testing.T, options Options) results {
	t.Helper()
	options.Dir, options.Scenario = t.TempDir(), &options.Station.Scenarios[0]
	recorder := must(Create(options))
	if err := recorder.Simulate(t.Context(), func(float64) {}); err != nil {
		t.Fatal(err)
	}
	return results{must(recorder.Close(nil)), options.Dir}
}

func (r results) file(name string) string {
	return string(must(os.ReadFile(filepath.Join(r.dir, name))))
}

func (r results) rows(name string) [][]string {
	return must(csv.NewReader(strings.NewReader(r.file(name))).ReadAll())
}

// column reads numbers from a CSV file, with NaN for an empty cell.
func (r results) column(name, heading string) (values []float64) {
	rows := r.rows(name)
	i := slices.Index(rows[0], heading)
	for _, row := range rows[1:] {
		if values = append(values, math.NaN()); row[i] != "" {
			values[len(values)-1] = must(strconv.ParseFloat(row[i], 64))
		}
	}
	return values
}

func (r results) printed() string {
	var text strings.Builder
	r.Print(&text)
	return text.String()
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func holds(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%.1500s", part, text)
		}
	}
}
