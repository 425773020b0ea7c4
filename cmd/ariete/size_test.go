package main

import (
	"strings"
	"testing"
)

func TestSizeCautionsOnceWhereTheModelHasNoWaves(t *testing.T) {
	for settings, want := range map[string]string{
		"time_step: 4":                `The time_step of 4 s makes \"no\" rigid, with no pressure waves.`,
		"time_step: 4, method: rigid": "The rigid method has no pressure waves.",
		"time_step: 0.2":              "",
	} {
		file := savedAs(t, "file.yaml", gravityMain+"    wave_speed: 1000\n    friction_factor: 0.02\n    rating: 12 bar\nsolver: {"+settings+"}\n")
		asJSON, _ := commandLine(t, 0, "size", "closure", file, "--element", "V", "--json")
		text, _ := commandLine(t, 0, "size", "closure", file, "--element", "V")
		if !strings.Contains(asJSON, want) || strings.Count(text, "no pressure waves") != min(len(want), 1) {
			t.Errorf("with %s, want %q in:\n%s", settings, want, text)
		}
	}
}
