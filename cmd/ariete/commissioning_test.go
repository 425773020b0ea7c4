package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// commandLine runs one command, checks its exit status, and gives all that it printed on each stream.
func commandLine(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, err strings.Builder
	if got := execute(&console{t.Context(), &out, &err}, args); got != status {
		t.Fatalf("%v exits with %d, want %d:\n%s%s", args, got, status, &out, &err)
	}
	return out.String(), err.String()
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func savedAs(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestImportWritesAStationAndLosesNoEdits(t *testing.T) {
	network := savedAs(t, "pumps.inp", contentOf(t, "../../io/epanet/testdata/pumps.inp"))
	station := savedAs(t, "station.yaml", "# an hour's work\n")
	commandLine(t, 2, "import", network, "--out", station)
	commandLine(t, 2, "import", network, "--out", network, "--force")
	commandLine(t, 2, "import", network, "--out", station, "--force", "--wave-speed=0")
	commandLine(t, 2, "import", network, "--out", station, "--force", "--station", "a/b")
	commandLine(t, 2, "import", network, "--out", t.TempDir(), "--force")
	commandLine(t, 2, "import", station, "--out", station+".new")
	if contentOf(t, station) != "# an hour's work\n" || !strings.HasPrefix(contentOf(t, network), "[TITLE]") {
		t.Fatal("a refused import changed a file")
	}
	if out, _ := commandLine(t, 0, "import", network, "--out", station, "--force"); !strings.Contains(out, "Assumed:") {
		t.Errorf("the assumptions are not listed:\n%s", out)
	}
	if out, _ := commandLine(t, 0, "import", network, "--out", "-"); out != contentOf(t, station) {
		t.Errorf("standard output differs from the file:\n%s", out)
	}
	commandLine(t, 0, "check", station)
}

func TestSizeGivesTheReferenceFigures(t *testing.T) {
	vessel := savedAs(t, "station.yaml",
		strings.Replace(contentOf(t, "../../io/testdata/cases/air-vessel/station.yaml"), "    profile:", "    min_pressure: 0 m\n    profile:", 1))
	for _, c := range []struct {
		what, file, element, key string
		want, tolerance          float64
	}{
		{"vessel", vessel, "vessel", "gas_volume", 7.2, 0.3},
		{"closure", "../../io/testdata/logs/station.yaml", "V1", "closing_time", 81, 3},
	} {
		out, _ := commandLine(t, 0, "size", c.what, c.file, "--element", c.element, "--json")
		var result map[string]any
		if err := json.Unmarshal([]byte(out), &result); err != nil {
			t.Fatal(err)
		}
		got, _ := result[c.key].(float64)
		if t.Logf("%s is %v", c.key, got); math.Abs(got-c.want) > c.tolerance {
			t.Errorf("want %v ± %v", c.want, c.tolerance)
		}
	}
}

func TestSizeShowsItsResultAndItsChart(t *testing.T) {
	chart := filepath.Join(t.TempDir(), "chart.html")
	for want, args := range map[string][]string{
		"gas_volume: ":  {"vessel", "../../configs/rising-main.yaml", "--element", "vessel", "--scenario", "power-failure"},
		"In two stages": {"closure", "../../io/testdata/cases/textbook-valve/station.yaml", "--element", "V1"},
		"Swing":         {"tank", "../../io/testdata/cases/surge-tank/station.yaml", "--element", "shaft"},
	} {
		out, _ := commandLine(t, 0, append([]string{"size", "--chart", chart}, args...)...)
		if !strings.Contains(out, want) || !strings.Contains(out, "the answer") || !strings.Contains(contentOf(t, chart), "Least margin") {
			t.Errorf("%v lacks %q, or its chart:\n%s", args, want, out)
		}
	}
}

func TestTheStarterHasSomethingToSizeInEitherSystemOfUnits(t *testing.T) {
	station := filepath.Join(t.TempDir(), "station.yaml")
	commandLine(t, 0, "init", station)
	if out, _ := commandLine(t, 0, "size", "closure", station, "--element", "v1"); !strings.Contains(out, "at a uniform rate") {
		t.Error(out)
	}
	args := []string{"size", "vessel", station, "--element", "Vessel", "--scenario", "power-failure"}
	var gas [2]float64
	for i, system := range []string{"si", "us"} {
		out, _ := commandLine(t, 0, append(args, "--units", system)...)
		_, figure, _ := strings.Cut(out, "Gas volume")
		gas[i], _ = strconv.ParseFloat(strings.Fields(figure)[0], 64)
		if rating := []string{"allows 163.3 m", "allows 232.1 psi"}[i]; !strings.Contains(out, rating) || !strings.Contains(out, "sharp orifice") || strings.Contains(out, "-0.0 ") {
			t.Errorf("want %q and an orifice, and no negative zero:\n%s", rating, out)
		}
	}
	if gallons := gas[1] / gas[0]; !(math.Abs(gallons-264.2) < 1.5) {
		t.Errorf("a cubic metre is %v gallons", gallons)
	}
}

func TestAChartReplacesNoOtherFile(t *testing.T) {
	content := contentOf(t, "../../io/testdata/cases/textbook-valve/station.yaml")
	station, page := savedAs(t, "station.yaml", content), savedAs(t, "notes.html", "<!doctype html>notes")
	for _, chart := range []string{station, page, t.TempDir()} {
		commandLine(t, 2, "size", "closure", station, "--element", "V1", "--chart", chart)
	}
	if contentOf(t, station) != content || contentOf(t, page) != "<!doctype html>notes" {
		t.Error("a chart took the place of another file")
	}
}

func TestInitWritesAWorkingStationAndReplacesNothing(t *testing.T) {
	station := filepath.Join(t.TempDir(), "station.yaml")
	commandLine(t, 0, "init", station)
	commandLine(t, 2, "init", "--schema", station)
	if _, warnings := commandLine(t, 0, "check", station); warnings != "" {
		t.Error(warnings)
	}
}

func TestSizeTellsBadInputFromNoAnswer(t *testing.T) {
	const station = "../../io/testdata/cases/air-vessel/station.yaml"
	commandLine(t, 2, "size", "vessel", station, "--element", "main")
	commandLine(t, 2, "size", "vessel", station, "--element", "vessel", "--scenario", "stpo")
	weak := savedAs(t, "station.yaml", strings.Replace(contentOf(t, station), "    profile:", "    rating: 5 bar\n    profile:", 1))
	if out, message := commandLine(t, 1, "size", "vessel", weak, "--element", "vessel", "--json"); out != "" || !strings.Contains(message, "rating allows") {
		t.Errorf("got %q and %q", out, message)
	}
}
