package solver

import (
	"fmt"
	"strings"
)

// Problem is a fault in, or a doubt about, one element of a network.
type Problem struct {
	Element string // empty where it concerns the solver's options or the whole network
	Key     string // the station file's key that is to blame, where one is
	Message string
}

func (p Problem) Error() string {
	if p.Element == "" {
		return p.Message
	}
	return fmt.Sprintf("%q: %s", p.Element, p.Message)
}

// Problems is the error of Compile: everything that it found wrong.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

func (ps *Problems) add(element, key, format string, args ...any) {
	*ps = append(*ps, Problem{element, key, fmt.Sprintf(format, args...)})
}

// StepError says where and when the equations had no solution. The state that returned it is
// spoilt until it is settled or copied over.
type StepError struct {
	Element string
	Time    float64
	Cause   string
}

func (e *StepError) Error() string {
	return fmt.Sprintf("at %q, %.3f s: %s", e.Element, e.Time, e.Cause)
}
