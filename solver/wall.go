package solver

import (
	"math"
	"slices"
)

// Restraint is how a pipe is held along its axis.
type Restraint string

// The restraints. The empty string means AnchoredThroughout, as for a buried main.
const (
	AnchoredThroughout Restraint = "anchored"
	AnchoredAtOneEnd   Restraint = "anchored_one_end"
	ExpansionJoints    Restraint = "expansion_joints"
)

// Tunnel is the lining of a conduit in rock. The empty string means a free pipe.
type Tunnel string

// The tunnel types.
const (
	Unlined       Tunnel = "unlined"
	ConcreteLined Tunnel = "concrete"
	SteelLined    Tunnel = "steel_lined"
)

// Wall describes what holds the water in. Moduli are in Pa.
type Wall struct {
	Thickness, Modulus, Poisson float64 // of the pipe, or of a tunnel's steel liner
	Restraint                   Restraint

	Tunnel                             Tunnel
	RockModulus, RockPoisson           float64
	ConcreteThickness, ConcreteModulus float64
}

// Material is a typical short-term modulus, in Pa, and Poisson's ratio.
type Material struct {
	Name             string
	Modulus, Poisson float64
}

var materials = []Material{
	{"steel", 207e9, 0.30},
	{"stainless_steel", 193e9, 0.30},
	{"ductile_iron", 170e9, 0.28},
	{"cast_iron", 100e9, 0.25},
	{"copper", 117e9, 0.34},
	{"aluminium", 69e9, 0.33},
	{"concrete", 25e9, 0.20},
	{"asbestos_cement", 24e9, 0.30},
	{"grp", 20e9, 0.30},
	{"pvc", 3e9, 0.40},
	{"hdpe", 1e9, 0.45},
}

// Materials lists the named wall materials.
func Materials() []Material { return slices.Clone(materials) }

// WaveSpeed is [ρ(1/K + C)]^−½ for a conduit of this wall and an inner diameter.
func (w Wall) WaveSpeed(site Site, diameter float64) float64 {
	return 1 / math.Sqrt(site.Density*(1/site.BulkModulus+w.compliance(diameter)))
}

// compliance is C, the relative growth of the cross-section per pascal.
func (w Wall) compliance(diameter float64) float64 {
	e, mu := w.Thickness, w.Poisson
	r1 := diameter / 2
	r2 := r1 + w.ConcreteThickness
	d := r2*r2 - r1*r1
	switch w.Tunnel {
	case Unlined:
		return 2 * (1 + w.RockPoisson) / w.RockModulus
	case ConcreteLined:
		lambda := (2 * r1 * r1 / d) / (w.ConcreteModulus/w.RockModulus + (r2*r2+r1*r1)/d)
		return 2 * (r2*r2 + r1*r1 - 2*lambda*r2*r2) / (d * w.ConcreteModulus)
	case SteelLined:
		s := r1 * r1 / (e * w.Modulus)
		lambda := s / (s + d/(2*r2*w.ConcreteModulus) + (1+w.RockPoisson)*r1/w.RockModulus)
		return (2 * r1 / e) * (1 - mu*mu) * (1 - lambda) / w.Modulus
	}
	c := 1 - mu*mu
	switch w.Restraint {
	case AnchoredAtOneEnd:
		c = 1 - mu/2
	case ExpansionJoints:
		c = 1
	}
	if diameter/e < 25 {
		c = (2*e/diameter)*(1+mu) + c*diameter/(diameter+e)
	}
	return c * diameter / (w.Modulus * e)
}
