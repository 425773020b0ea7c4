package study

import (
	"fmt"
	"strings"

	"ariete/solver"
)

// GridAdvice cautions against a result from a time step so long that it makes rigid a pipe whose waves matter.
func GridAdvice(model *solver.Model) []string {
	const mostNamed = 3
	var rigid []string
	for _, name := range model.Stiffened() {
		rigid = append(rigid, fmt.Sprintf("%q", name))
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
