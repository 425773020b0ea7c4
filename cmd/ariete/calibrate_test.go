package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type calibrated struct {
	Pipes map[string]struct {
		WaveSpeed *float64 `json:"wave_speed"`
		Friction  *float64 `json:"friction_factor"`
		Why       string   `json:"wave_speed_unknown"`
	}
	Sensors map[string]struct {
		Before float64 `json:"error_before"`
		After  float64 `json:"error_after"`
	}
	Paste string
}

func calibrateAsJSON(t *testing.T, station, log string) (result calibrated) {
	t.Helper()
	out, _ := commandLine(t, 0, "calibrate", station, log, "--json")
	if err := json.Unmarshal([]byte(out), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func fittedNear(value *float64, truth, share float64) bool {
	return value != nil && math.Abs(*value/truth-1) <= share
}

const calibrationLogs = "../../io/testdata/logs/"

func TestCalibrateFindsTheAgedMain(t *testing.T) {
	result := calibrateAsJSON(t, calibrationLogs+"station.yaml", calibrationLogs+"aged-main.csv")
	pipe, sensor := result.Pipes["main"], result.Sensors["header.pressure"]
	if !fittedNear(pipe.WaveSpeed, 880, 0.02) || !fittedNear(pipe.Friction, 0.021, 0.05) || !(sensor.After < sensor.Before/10) {
		t.Errorf("got %+v", result)
	}
}

func TestCalibrateGivesNoWaveSpeedFromSteadyRunning(t *testing.T) {
	station, log := calibrationLogs+"station.yaml", calibrationLogs+"steady.csv"
	result := calibrateAsJSON(t, station, log)
	if pipe := result.Pipes["main"]; pipe.WaveSpeed != nil || pipe.Why == "" || !fittedNear(pipe.Friction, 0.016, 0.05) {
		t.Errorf("got %+v", result)
	}
	if out, _ := commandLine(t, 0, "calibrate", station, log); !strings.Contains(out, "cannot tell") || strings.Contains(out, "wave_speed:") {
		t.Errorf("it printed:\n%s", out)
	}
}

// gravityMain lacks the pipe's wave speed and friction. YAML would take the pipe's name for a boolean.
const gravityMain = `version: 1
station: gravity
reservoirs:
  high: {level: 120, elevation: 100}
  low: {level: 60, elevation: 50}
junctions:
  end: {elevation: 50}
valves:
  V: {from: end, to: low, rated_flow: 0.15, rated_loss: 45}
scenarios:
  throttle: {duration: 40, inputs: {V.position: {to: 0.7, at: 5, over: 2}}}
signals:
  V.position: {}
  end.pressure: {unit: m}
pipes:
  "no":
    from: high
    to: end
    length: 2 km
    diameter: 350 mm
`

func TestCalibratedLinesMakeAValidFileThatFitsTheLog(t *testing.T) {
	dir := t.TempDir()
	plant := savedAs(t, "plant.yaml", gravityMain+"    wave_speed: 700\n    friction_factor: 0.03\n")
	commandLine(t, 0, "simulate", plant, "--scenario", "throttle", "--out", dir, "--every", "100ms")
	log := filepath.Join(dir, "series.csv")

	file := savedAs(t, "file.yaml", gravityMain+"    wall: {material: steel, thickness: 6 mm}\n    hazen_williams: 130\n")
	paste := calibrateAsJSON(t, file, log).Paste
	values, found := strings.CutPrefix(paste, "pipes:\n  \"no\":\n")
	if !found || !strings.Contains(values, "# in place of hazen_williams") {
		t.Fatalf("the lines are:\n%s", paste)
	}
	mended := savedAs(t, "mended.yaml", gravityMain+values)
	commandLine(t, 0, "check", mended)
	result := calibrateAsJSON(t, mended, log)
	if pipe := result.Pipes["no"]; !fittedNear(pipe.WaveSpeed, 700, 0.02) || !fittedNear(pipe.Friction, 0.03, 0.05) || result.Sensors["end.pressure"].Before > 0.5 {
		t.Errorf("with these lines:\n%s\nit gives %+v", paste, result)
	}
}

func TestCalibrateNeedsASensor(t *testing.T) {
	text := strings.Replace(gravityMain, "  end.pressure: {unit: m}\n", "", 1) + "    wave_speed: 700\n    friction_factor: 0.03\n"
	_, said := commandLine(t, 2, "calibrate", savedAs(t, "file.yaml", text), savedAs(t, "log.csv", "time,V.position\n0,1\n1,1\n2,1\n"))
	if !strings.Contains(said, "needs a sensor") {
		t.Errorf("it said: %s", said)
	}
}

// The file's friction is too high by just what hides a sensor that reads low, so the true friction alone fits worse.
func TestCalibrateOffersNoLinesThatFitWorse(t *testing.T) {
	dir := t.TempDir()
	plant := savedAs(t, "plant.yaml", gravityMain+"    wave_speed: 700\n    friction_factor: 0.02\n")
	commandLine(t, 0, "simulate", plant, "--scenario", "throttle", "--out", dir, "--every", "100ms")
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, filepath.Join(dir, "series.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	content := "time,V.position,end.pressure\n"
	for _, row := range rows[1:] {
		pressure, _ := strconv.ParseFloat(row[slices.Index(rows[0], "end.pressure")], 64)
		content += fmt.Sprintf("%s,%s,%.3f\n", row[0], row[slices.Index(rows[0], "V.position")], pressure-2)
	}
	file, log := savedAs(t, "file.yaml", gravityMain+"    wave_speed: 700\n    friction_factor: 0.025\n"), savedAs(t, "log.csv", content)

	result := calibrateAsJSON(t, file, log)
	if sensor := result.Sensors["end.pressure"]; sensor.After <= sensor.Before || result.Paste != "" || !fittedNear(result.Pipes["no"].Friction, 0.02, 0.05) {
		t.Errorf("got %+v", result)
	}
	if out, _ := commandLine(t, 0, "calibrate", file, log); strings.Contains(out, "these lines") || !strings.Contains(out, "less well than the file's") {
		t.Errorf("it printed:\n%s", out)
	}
}
