package table

import (
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/io/internal/unit"
)

func TestArietesOwnResultsAreReadInSIAndFromTheSensors(t *testing.T) {
	columns := []Column{
		{Name: "V1.opened", Boolean: true, StaleAfter: time.Minute},
		{Name: "V1.closed", Boolean: true, StaleAfter: time.Minute},
		measured("P1.speed", unit.Speed(1480), "rpm", false),
		measured("header.pressure", unit.Pressure, "psi", true),
	}
	const waveform = `time,P1.running,P1.speed,V1.position,header.cavity_volume,header.pressure,header.pressure_measured
-1,1,0.9,1,0,80,81
0,1,0.9,0.5,0,70,71
1,0,0.9,0,0,60,61
`
	for content, want := range map[string][]float64{
		waveform: {1, 0, 0.9, 81, 0, 0, 0.9, 71, 0, 1, 0, 61},
		strings.Replace(waveform, "pressure_measured", "head", 1): {1, 0, 0.9, 80, 0, 0, 0.9, 70, 0, 1, 0, 60},
	} {
		log, samples, err := readLog(saved(t, content), columns, LogOptions{})
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, sample := range samples {
			got = append(got, sample.Value)
		}
		if !slices.Equal(got, want) || len(log.Warnings) != 1 || !strings.Contains(log.Warnings[0], "read in SI") {
			t.Errorf("got %v and %q, want %v", got, log.Warnings, want)
		}
	}
}

func TestAnotherQuantityIsNotOfferedForAMissingColumn(t *testing.T) {
	columns := []Column{{Name: "MOV-101.closed", Boolean: true}, {Name: "P1.running", Boolean: true}}
	for name, want := range map[string]string{"MOV-101.flow": "add it", "MOV-101.close": "rename it", "MOV101.closed": "rename it"} {
		if _, _, err := readLog(saved(t, "time,P1.running,"+name+"\n0,1,1\n"), columns, LogOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
