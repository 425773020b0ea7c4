package forecast

import (
	"math"

	"ariete/solver"
)

// Limits are the pressures between which a station must stay, in gauge metres.
type Limits struct {
	Vapour       float64
	VapourMargin float64
	// Least and Rating are by pipe, and infinite where a pipe has none.
	Least, Rating []float64
}

// LimitsOf reads a model's limits.
func LimitsOf(model *solver.Model, vapourMargin float64) Limits {
	network := model.Network()
	limits := Limits{Vapour: network.Site.VapourPressure(), VapourMargin: vapourMargin}
	for _, pipe := range network.Pipes {
		least, rating := math.Inf(-1), math.Inf(1)
		if pipe.MinPressure != nil {
			least = *pipe.MinPressure
		}
		if pipe.Rating != nil {
			rating = *pipe.Rating
		}
		limits.Least, limits.Rating = append(limits.Least, least), append(limits.Rating, rating)
	}
	return limits
}

// Boils is the pressure that counts as vapour pressure.
func (l Limits) Boils() float64 { return l.Vapour + solver.VapourTolerance }

// Alarming is the pressure below which a vapour alarm stands.
func (l Limits) Alarming() float64 { return max(l.Vapour+l.VapourMargin, l.Boils()) }

// Room is how far a pipe's extremes stay inside all its limits. It is negative for a breach.
func (l Limits) Room(pipe int, lowest, highest float64) float64 {
	return min(lowest-max(l.Alarming(), l.Least[pipe]), l.Rating[pipe]-highest)
}
