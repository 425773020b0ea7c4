package solver

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestCompileNamesTheElementAtFault(t *testing.T) {
	for name, c := range map[string]struct {
		spoil   func(*Network)
		element string
	}{
		"unknown node":         {func(n *Network) { n.Pipes[0].To = "tip" }, "main"},
		"repeated name":        {func(n *Network) { n.Pumps[1].Name = "P1" }, "P1"},
		"no diameter":          {func(n *Network) { n.Pipes[0].Diameter = 0 }, "main"},
		"not a number":         {func(n *Network) { n.Pipes[0].Length = math.NaN() }, "main"},
		"joined to nothing":    {func(n *Network) { n.Junctions = append(n.Junctions, Junction{Name: "lost"}) }, "lost"},
		"probe off its pipe":   {func(n *Network) { n.Probes[0].Chainage = 5000 }, "crest"},
		"boils at rest":        {func(n *Network) { n.Pipes[0].Profile[1][1] = 200 }, "main"},
		"unknown pump type":    {func(n *Network) { n.Pumps[0].Characteristic = "screw" }, "P1"},
		"tank below the grade": {func(n *Network) { n.Tanks = []Tank{{Name: "T", At: "header", Area: Curve{{0, 5}}, Top: new(120.0)}} }, "T"},
		"more gas than vessel": {func(n *Network) {
			n.AirVessels = []AirVessel{{Name: "V", At: "header", Diameter: 1, Length: 1, GasVolume: 5, Polytropic: 1.2}}
		}, "V"},
	} {
		n := riverLift(0)
		c.spoil(&n)
		_, err := Compile(n)
		var problems Problems
		if !errors.As(err, &problems) || !slices.ContainsFunc(problems, func(p Problem) bool { return p.Element == c.element }) {
			t.Errorf("%s: got %v, want a problem with %q", name, err, c.element)
		}
	}
}

func TestCompileWarnsOfWhatItAssumes(t *testing.T) {
	n := riverLift(1.5)
	n.Pumps[0].Inertia = 0
	warnings := Problems(compile(t, n).Warnings()).Error()
	for _, want := range []string{"is estimated", "wave speed is moved by 11.1 %", "cannot follow"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("%q is not among the warnings:\n%s", want, warnings)
		}
	}
}

func TestAGridBeyondTheLimitIsRefused(t *testing.T) {
	if _, err := Compile(riverLift(1e-7)); err == nil || !strings.Contains(err.Error(), "the limit is 2000000") {
		t.Errorf("got %v", err)
	}
}
