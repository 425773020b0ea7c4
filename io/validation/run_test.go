package validation

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"ariete/io/config"
	"ariete/solver"
)

const cases = "../testdata/cases"

// simulate runs a case's scenario, after any changes to its network, and gives each variable against time.
func simulate(t *testing.T, name, scenario string, changes ...func(*solver.Network)) map[string]solver.Curve {
	t.Helper()
	station := must(config.Load(filepath.Join(cases, name, "station.yaml")))(t)
	for _, change := range changes {
		change(&station.Network)
	}
	model := must(solver.Compile(station.Network))(t)
	state, series := model.NewState(), map[string]solver.Curve{}
	play := must(state.Play(must(station.Scenario(scenario))(t)))(t)
	for {
		for id, variable := range model.Variables() {
			series[variable.Name()] = append(series[variable.Name()], [2]float64{state.Time(), state.Value(id)})
		}
		if play.Done() {
			return series
		}
		if err := play.Step(); err != nil {
			t.Fatal(err)
		}
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// readRows gives a CSV file's rows by the names in its header.
func readRows(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	file := must(os.Open(path))(t)
	defer file.Close()
	records := must(csv.NewReader(file).ReadAll())(t)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// readTrace reads one of other people's files, which the repository does not hold.
func readTrace(t *testing.T, name string) []map[string]string {
	t.Helper()
	path := filepath.Join("../../../shared/public/traces", name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is a third party's file, and is not beside this checkout", name)
	}
	return readRows(t, path)
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	return must(strconv.ParseFloat(text, 64))(t)
}
