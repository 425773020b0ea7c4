package solver

import (
	"math"

	"ariete/solver/internal/kernel"
)

// wallFriction gives a pipe's Darcy factor at a speed of flow.
type wallFriction func(speed float64) float64

// frictionOf is the law that a pipe's own description implies.
func frictionOf(p *Pipe, site Site) wallFriction {
	d, g := p.Diameter, site.Gravity
	switch {
	case p.Roughness != nil:
		return func(speed float64) float64 { return darcy(speed*d/site.Viscosity, *p.Roughness/d) }
	case p.HazenWilliams > 0:
		k := 2 * g * d * 10.667 * math.Pow(circle(d)/p.HazenWilliams, 1.852) / math.Pow(d, 4.871)
		return func(speed float64) float64 { return k * math.Pow(speed, 1.852-2) }
	case p.Manning > 0:
		f := 8 * g * p.Manning * p.Manning / math.Cbrt(d/4)
		return func(float64) float64 { return f }
	}
	return func(float64) float64 { return p.FrictionFactor }
}

// followingReynolds makes a factor that is known at one speed follow the Reynolds number, as for the
// roughness that gives it there.
func followingReynolds(f, speed, diameter float64, site Site) wallFriction {
	perSpeed, roughness := diameter/site.Viscosity, 0.0
	if reynolds := speed * perSpeed; reynolds > turbulentReynolds {
		roughness = 3.7 * math.Max(math.Pow(10, -0.5/math.Sqrt(f))-5.74/math.Pow(reynolds, 0.9), 0)
	}
	scale := f / darcy(speed*perSpeed, roughness)
	return func(v float64) float64 { return scale * darcy(v*perSpeed, roughness) }
}

const (
	laminarReynolds   = 2000.0
	turbulentReynolds = 4000.0
)

// darcy is 64/Re in laminar flow, Swamee and Jain's formula in turbulent flow, and between them the
// cubic that meets both with their slopes. roughness is relative to the diameter.
func darcy(reynolds, roughness float64) float64 {
	turbulent := func(reynolds float64) float64 {
		log := math.Log10(roughness/3.7 + 5.74/math.Pow(reynolds, 0.9))
		return 0.25 / (log * log)
	}
	switch {
	case reynolds <= laminarReynolds:
		return 64 / reynolds
	case reynolds >= turbulentReynolds:
		return turbulent(reynolds)
	}
	const width = turbulentReynolds - laminarReynolds
	from, to := 64/laminarReynolds, turbulent(turbulentReynolds)
	left, right := -from/laminarReynolds*width, (turbulent(turbulentReynolds+1)-to)*width
	return polynomial((reynolds-laminarReynolds)/width, from, left, 3*(to-from)-2*left-right, left+right-2*(to-from))
}

// resistance tabulates a whole pipe's head loss per unit flow against the speed of flow. The bits of
// the speed index it, 16 entries to each doubling, so that a look-up needs no logarithm.
type resistance []float64

const (
	slowest, fastest = 0x1p-16, 0x1p7 // m/s
	entryShift       = 48
)

func newResistance(at func(speed float64) float64) resistance {
	var table resistance
	for bits := math.Float64bits(slowest); bits <= math.Float64bits(fastest); bits += 1 << entryShift {
		table = append(table, at(math.Float64frombits(bits)))
	}
	return table
}

func (r resistance) at(speed float64) float64 {
	if !(speed > slowest) {
		return r[0]
	}
	if speed >= fastest {
		return r[len(r)-1] * speed / fastest
	}
	bits := math.Float64bits(speed) - math.Float64bits(slowest)
	i, share := bits>>entryShift, float64(int64(bits&(1<<entryShift-1)))*(1.0/(1<<entryShift))
	return r[i] + share*(r[i+1]-r[i])
}

// lineAt is the piece of the table that holds a speed, times scale, against the flow through an area.
func (r resistance) lineAt(speed, area, scale float64) kernel.Line {
	if !(speed > slowest) {
		return kernel.Line{Most: slowest * area, Base: scale * r[0]}
	}
	if speed >= fastest {
		return kernel.Line{}
	}
	bits := math.Float64bits(speed) &^ (1<<entryShift - 1)
	least, most := math.Float64frombits(bits)*area, math.Float64frombits(bits+1<<entryShift)*area
	i := (bits - math.Float64bits(slowest)) >> entryShift
	slope := scale * (r[i+1] - r[i]) / (most - least)
	return kernel.Line{Least: least, Most: most, Base: scale*r[i] - slope*least, Slope: slope}
}

// weighting approximates the weighting function W(τ), with τ = 4νt/D², as Σ m·exp(−n·τ); it gives [m, n] rows.
//
// Zielke's laminar function is such a sum, with m = 1 and √n at the zeros of J₂, which lie π apart.
// Vardy and Brown's function for smooth turbulent flow is exp(−B·τ)/(2√(πτ)), which equals
// ∫exp(−(u² + B)·τ)du/π from 0 to ∞. Both are summed over u on a geometric ladder, up to terms that fade
// far within the step shortest.
func weighting(reynolds, shortest float64) [][2]float64 {
	const spacing = 0.8 // of ln u; it gives W within 1 %
	ratio := math.Exp(spacing)
	terms, u, shift := [][2]float64{{1, 26.3746}, {1, 70.8493}, {1, 135.0198}}, 13.2*math.Sqrt(ratio), 0.0
	if reynolds > laminarReynolds {
		shift = math.Pow(reynolds, math.Log10(15.29/math.Pow(reynolds, 0.0567))) / 12.86
		u = 0.4 * math.Sqrt(shift)
		terms = [][2]float64{{u * spacing / (ratio - 1) / math.Pi, shift + u*u/8}} // all the rungs below u
	}
	for ; u*u*shortest < 5; u *= ratio {
		terms = append(terms, [2]float64{u * spacing / math.Pi, shift + u*u})
	}
	// The rungs from here up act within one step, where only Σ m/n counts.
	return append(terms, [2]float64{u * spacing / math.Pi * ratio / (ratio - 1), shift + u*u})
}

// memoryTerms integrates each exponential over a step in which the flow changes evenly.
func memoryTerms(rows [][2]float64, p *pipeLayout, site Site, step float64) []kernel.Term {
	viscous := site.Viscosity / (p.Diameter * p.Diameter)
	loss := 16 * viscous * p.Length / float64(p.reaches) / (site.Gravity * p.area)
	terms := make([]kernel.Term, len(rows))
	for i, row := range rows {
		fade := row[1] * 4 * viscous * step
		terms[i] = kernel.Term{Decay: math.Exp(-fade), Weight: loss * row[0] * -math.Expm1(-fade) / fade}
	}
	return terms
}
