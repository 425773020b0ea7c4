package acceptance

import (
	"testing"
	"time"

	"ariete/agent"
	"ariete/solver"
)

// BenchmarkForecast is the 60 s forecast of a closure that cavitates, from the live state, with its envelope and traces.
func BenchmarkForecast(b *testing.B) {
	station := riverLift(b)
	watcher, err := agent.New(station.Agent, agent.Options{})
	if err != nil {
		b.Fatal(err)
	}
	if err := watcher.Replay(b.Context(), time.Now(), inOrder(samplesOf(station, columns(b, "steady")))); err != nil {
		b.Fatal(err)
	}
	closure := solver.Scenario{Duration: 60, Actions: []solver.Action{ramp("V1.position", 0, 20, 0)}}
	for b.Loop() {
		if forecast, err := watcher.WhatIf(b.Context(), closure); err != nil || forecast.TimeToVapour == nil {
			b.Fatal(err, forecast)
		}
	}
}
