package plot

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"ariete/io/config"
)

const crested = `
version: 1
station: crested
solver: {time_step: 0.001}
reservoirs:
  low: {level: 100, elevation: 0}
  high: {level: 90, elevation: 10}
pipes:
  main: {from: low, to: high, length: 1000, diameter: 0.5, wave_speed: 1000, friction_factor: 0.02, profile: [[437, 60]]}
`

func TestSamplingKeepsTheEndsTheCrestAndEveryExtreme(t *testing.T) {
	station, err := config.Parse("crested.yaml", []byte(crested))
	if err != nil {
		t.Fatal(err)
	}
	sampling := Sample(station.Model, 20)
	shown := sampling.Places()
	if n := len(shown.Chainages); n > 22 || shown.Chainages[0] != 0 || shown.Chainages[n-1] != 1000 || math.Abs(slices.Max(shown.Elevations)-60) > 1e-9 {
		t.Fatalf("the places are %+v", shown)
	}
	pressures := func(heads Numbers) []float64 {
		for i := range heads {
			heads[i] -= shown.Elevations[i]
		}
		return heads
	}
	places := station.Model.Places()
	for odd := range len(places) - 1 {
		heads := make([]float64, len(places))
		for i, place := range places {
			heads[i] = place.Elevation + 30
		}
		heads[odd], heads[odd+1] = heads[odd]-40, heads[odd+1]+100
		low, high := slices.Min(pressures(sampling.Lowest(heads))), slices.Max(pressures(sampling.Highest(heads)))
		if math.Abs(low+10) > 1e-9 || math.Abs(high-130) > 1e-9 {
			t.Fatalf("a spike at place %d shows as %v to %v m", odd, low, high)
		}
	}
}

func TestNumbersAreShortAndAlwaysJSON(t *testing.T) {
	text, err := json.Marshal(Numbers{1.0 / 3, math.NaN(), math.Inf(1), -2e-9})
	if err != nil || string(text) != "[0.3333333,null,null,-2e-09]" {
		t.Errorf("got %s, %v", text, err)
	}
}
