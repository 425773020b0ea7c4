package main

import (
	"strings"
	"testing"
)

func TestCheckPrintsEitherSystemOfUnits(t *testing.T) {
	file := savedAs(t, "station.yaml", `
version: 1
station: us
site: {water_temperature: 4 °C}
reservoirs: {lake: {level: 330 ft, elevation: 300 ft}}
junctions: {end: {elevation: 100 ft, demand: 1000 gpm}}
pipes: {line: {from: lake, to: end, length: 1 ft, diameter: 12 in, wave_speed: 4000 ft/s, friction_factor: 0.01}}
`)
	for units, figures := range map[string][]string{
		"us": {"330.00 ft", "1000.0 gpm", "99.71 psi", "2.84 ft/s", "4000 ft/s", "352.7 ft"},
		"si": {"100.58 m", "63.1 L/s", "70.10 m", "0.86 m/s", "1219 m/s", "107.5 m"},
	} {
		out, _ := commandLine(t, 0, "check", file, "--units", units)
		for _, figure := range figures {
			if !strings.Contains(out, figure) {
				t.Errorf("%q is missing from\n%s", figure, out)
			}
		}
	}
}
