package track

import (
	"math"

	"ariete/solver"
)

// shape is what the physics of a quantity says about its signal.
type shape struct {
	binary bool
	// scale is the size of a full movement. It is 0 for a signal that is joined but not smoothed.
	scale float64
	// lowest and highest are the ends of travel.
	lowest, highest float64
	// possible bounds what a sound instrument can read.
	possible [2]float64
	// A change of more than doubtful must last before it is believed. One of more than leap that is also
	// faster than fastest per second is impossible. Each is absent at 0.
	doubtful, leap, fastest float64
	// falls says that a sudden drop is a step in the plant, as when a drive trips.
	falls bool
	// vital says that the model waits for the signal's samples.
	vital bool
}

var unbounded = shape{lowest: math.Inf(-1), highest: math.Inf(1), possible: [2]float64{-1e6, 1e6}}

func switchShape() shape {
	s := unbounded
	s.binary, s.vital = true, true
	return s
}

func positionShape(strokeTime float64) shape {
	s := shape{scale: 1, highest: 1, possible: [2]float64{-0.1, 1.1}, doubtful: 0.25, vital: true}
	if strokeTime > 0 {
		s.leap, s.fastest = 0.25, 5/strokeTime
	}
	return s
}

func speedShape() shape {
	return shape{scale: 1, highest: math.Inf(1), possible: [2]float64{-2.5, 2.5}, doubtful: 0.25, falls: true, vital: true}
}

// targetShape is that of a set-point, which may jump as it likes.
func targetShape(of shape) shape {
	of.doubtful, of.leap, of.fastest, of.falls = 0, 0, 0, false
	return of
}

func levelShape(believable [2]float64) shape {
	s := unbounded
	s.scale, s.possible = 20, believable
	s.leap, s.fastest = 1, 0.5
	return s
}

// demandShape takes its scale from the widest pipe.
func demandShape(network *solver.Network, demand float64) shape {
	area := 1e-3
	for _, pipe := range network.Pipes {
		area = max(area, math.Pi/4*pipe.Diameter*pipe.Diameter)
	}
	s := unbounded
	s.scale, s.vital = max(math.Abs(demand), area/2), true
	s.possible, s.doubtful = [2]float64{-100 * s.scale, 100 * s.scale}, s.scale/4
	return s
}

func sensorShape(model *solver.Model, v solver.Variable) shape {
	s := unbounded
	switch v.Quantity {
	case "pressure":
		s.possible = [2]float64{-model.Network().Site.BarometricHead - 3, 5000} // a vacuum, and the error of a wide gauge
	case "head":
		s.possible = [2]float64{-1000, 10000}
	case "level":
		s.possible = model.BelievableLevels(v.Element)
	}
	return s
}
