package event

import (
	"math"
	"slices"

	"ariete/solver"
)

// A gauge goes by the median of its last few readings, gaugeEvery seconds apart, so that a spike is no transient.
const gaugeEvery = 0.3

// span is a least and a greatest value.
type span [2]float64

func (s *span) widen(v float64) { s[0], s[1] = min(s[0], v), max(s[1], v) }

func (s *span) departure(v float64) float64 { return max(s[0]-v, v-s[1], 0) }

// gauge keeps a pressure sensor's ranges, as the detector keeps the model's. The zero value has had no reading.
type gauge struct {
	latest                  [5]float64
	count                   int
	readAt, median          float64
	current, previous, past span
	recent                  span // of the readings themselves, while the median catches up with them
}

// read says whether there is a new median.
func (g *gauge) read(t, pressure float64) bool {
	if g.count > 0 && t < g.readAt+gaugeEvery {
		return false
	}
	g.latest[g.count%len(g.latest)], g.readAt = pressure, t
	if g.count++; g.count < len(g.latest) {
		return false
	}
	sorted := g.latest
	slices.Sort(sorted[:])
	g.median, g.recent = sorted[len(sorted)/2], span{sorted[0], sorted[len(sorted)-1]}
	if g.count == len(g.latest) {
		g.current, g.previous, g.past = g.recent, g.recent, g.recent
	}
	g.current.widen(g.median)
	return true
}

// turn ends a block, and gives its swing.
func (g *gauge) turn() float64 {
	g.previous, g.current = g.current, span{g.median, g.median}
	return g.previous[1] - g.previous[0]
}

// Sense takes in a sensor's reading, of which the pressure is NaN while it has none to trust. It comes after Stretch.
func (d *Detector) Sense(t float64, sensor int, reading solver.Extreme, state *solver.State) {
	g := &d.gauges[sensor]
	if math.IsNaN(reading.Pressure) {
		*g = gauge{}
		return
	}
	if g.read(t, reading.Pressure) {
		d.weigh(t, sensor, reading.Place, state)
	}
	if d.open != nil && d.open.Sensor >= 0 {
		d.open.noteAt(t, reading.Pipe, solver.PipeExtremes{Lowest: reading, Highest: reading})
	}
}

func (d *Detector) weigh(t float64, sensor int, place solver.Place, state *solver.State) {
	g := &d.gauges[sensor]
	if d.open != nil {
		if d.open.Sensor >= 0 && g.past.departure(g.median) > d.Threshold/2 {
			d.newsAt = t
		}
		g.past.widen(g.median)
		return
	}
	if float64(g.count)*gaugeEvery < min(d.block, lookBack/2) { // the line may still ring from before it was watched
		g.previous.widen(g.median)
		g.past.widen(g.median)
		return
	}
	departure := g.previous.departure(g.median)
	if d.ringing {
		departure = min(departure, g.past.departure(g.median))
	} else {
		g.past = g.current
	}
	// While an input moves, the model is about to show the same.
	if departure > d.Threshold && len(d.causes) == 0 {
		d.stirred = min(d.stirred, t-gaugeEvery*float64(len(g.latest)))
		d.begin(t, state)
		d.open.Sensor = sensor
		d.open.noteAt(t, place.Pipe, solver.PipeExtremes{
			Lowest: solver.Extreme{Place: place, Pressure: g.recent[0]}, Highest: solver.Extreme{Place: place, Pressure: g.recent[1]},
		})
	}
}
