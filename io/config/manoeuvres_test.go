package config_test

import (
	"fmt"
	"strings"
	"testing"
)

// played is the base station with more keys on its pump, and a scenario of 9 s whose laws start on line 19.
func played(pumpKeys string, laws ...string) string {
	return with("inertia", pumpKeys+"inertia") + "scenarios:\n  x:\n    duration: 9\n    inputs:\n      " + strings.Join(laws, "\n      ") + "\n"
}

// expectWarning wants just one warning, or none if want is empty.
func expectWarning(t *testing.T, text, want string) {
	t.Helper()
	if got := parse(t, text).Warnings; len(got) != min(len(want), 1) || !strings.Contains(fmt.Sprint(got), want) {
		t.Errorf("%s\nwant %q\ngot %v", text, want, got)
	}
}

func TestAScenarioThatDoesLessThanItSaysIsDoubted(t *testing.T) {
	const stopped, idle = "running: false, ", "inputs change nothing"
	for text, want := range map[string]string{
		played(stopped, "V1.position: 0", "P1.speed: {to: 1, over: 1}"):        `:20: warning: scenario "x": P1.speed has no effect, since the pump is not running at any time; to start it, add P1.running: true`,
		played(stopped, "P1.speed: 0.5"):                                       "P1.speed has no effect",
		played("", "P1.running: false", "P1.speed: {to: 0.5, over: 5}"):        "P1.speed has no effect",
		played(stopped+"speed: 0, ", "P1.running: [[2, 1]]"):                   "P1.running starts nothing",
		played(stopped, "P1.running: true", "P1.speed: {to: 1, over: 5}"):      "P1.speed makes no ramp",
		played("", "V1.position: {to: 100 %, over: 5}"):                        `:18: warning: scenario "x": inputs change nothing`,
		played("", "P1.running: true", "P1.speed: 1480 rpm", "top.level: 170"): "as P1.running does at true",
		played(stopped, "P1.running: false"):                                   idle,
		played("", "V1.position: [[0, 1], [20, 1], [30, 0]]"):                  idle,
		played("", "P1.running: [[0, 1], [10, 0]]"):                            idle,
		played("", "V1.position: {polynomial: [1, 0.1]}"):                      idle,
		played("", "V1.position: {to: 0, at: 30}"):                             "the run ends before",

		played(stopped, "P1.running: true"):                                            "",
		played(stopped, "P1.running: true", "P1.speed: [[0, 0], [5, 1]]"):              "",
		played(stopped+"speed: 0, ", "P1.running: true", "P1.speed: {to: 1, over: 5}"): "",
		played(stopped, "P1.running: false", "P1.speed: 0", "V1.position: 0"):          "",
		played("", "P1.speed: {to: 0.5, over: 5}", "P1.running: [[5, 0]]"):             "",
		played("", "V1.position: [[1, 1], [2, 0.5], [3, 1]]"):                          "",
		played("", "V1.position: [[0, 1], [100, 0]]"):                                  "",
		added("scenarios: {rest: {duration: 9}}"):                                      "",
	} {
		expectWarning(t, text, want)
	}
}

func TestAScenariosValuesAreJudgedAgainstTheNetwork(t *testing.T) {
	for law, want := range map[string]string{
		"header.demand: {to: 80, over: 1}":    `:19: warning: scenario "x": header.demand reaches 80 m3/s, which takes 204 m/s`,
		"nozzle.demand: [[1, -30], [2, 0]]":   "nozzle.demand reaches -30 m3/s",
		"header.demand: {polynomial: [0, 5]}": "header.demand reaches 45 m3/s",
		"sump.level: {to: 3, over: 5}":        "sump.level falls to 3 m, below the pipe at 99 m",
		"top.level: {polynomial: [170, -3]}":  "top.level falls to 143 m",
		"P1.speed: {polynomial: [1, 0.1]}":    "P1.speed reaches 1.9, outside the usual",

		"header.demand: {to: 80 L/s, over: 1}":        "",
		"nozzle.demand: 0.08":                         "",
		"sump.level: {to: 99, over: 5}":               "",
		"top.level: {polynomial: [170, -3], over: 2}": "",
	} {
		expectWarning(t, played("", law), want)
	}
}
