package study

import (
	"fmt"
	"strings"

	"ariete/solver"
)

// GridAdvice cautions against a result from a time step so long that it makes rigid a pipe whose waves matter.
func GridAdvice(model *solver.Model) []string {
	const mattering, mostNamed = 0.05, 3 // of the longest travel time, as in the solver's own warning
	network := model.Network()
	if method := network.Options.Method; method != "" && method != solver.MOC {
		return nil // the study says so itself
	}
	longest := 0.0
	for _, pipe := range network.Pipes {
		longest = max(longest, pipe.Length/pipe.WaveSpeed)
	}
	var rigid []string
	for i, grid := range model.Grid() {
		if pipe := network.Pipes[i]; grid.Reaches == 0 && pipe.Length/pipe.WaveSpeed >= mattering*longest {
			rigid = append(rigid, fmt.Sprintf("%q", pipe.Name))
		}
	}
	if rigid == nil {
		return nil
	}
	names := strings.Join(rigid[:min(len(rigid), mostNamed)], ", ")
	if len(rigid) > mostNamed {
		names += fmt.Sprintf(" and %d more", len(rigid)-mostNamed)
	}
	return []string{fmt.Sprintf("The time_step of %.3g s makes %s rigid, with no pressure waves. Check the result with a shorter one, or leave it out.", model.TimeStep(), names)}
}
