package calibration

import (
	"strings"
	"testing"

	"ariete/solver/calibrate"
)

func TestLinesAreUrgedOnlyWhereTheyHelp(t *testing.T) {
	estimate := calibrate.Estimate{File: 1000, Value: 1005, Low: 990, High: 1020}
	for want, result := range map[string]calibrate.Result{
		"\nPut these lines":                             {},
		"To change them all the same, put these lines":  {Confirms: true},
		"There is nothing to put into the station file": {Confirms: true, Worse: true},
	} {
		result.Pipes = []calibrate.Pipe{{Name: "main", WaveSpeed: estimate, Friction: calibrate.Estimate{Unknown: "no flow"}}}
		var out strings.Builder
		if err := WriteText(&out, result); err != nil || !strings.Contains(out.String(), want) || strings.Contains(out.String(), "wave_speed: 1005") == result.Worse {
			t.Errorf("want %q, got %v and:\n%s", want, err, &out)
		}
	}
}
