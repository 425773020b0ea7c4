package track

import (
	"math"
	"slices"
)

const (
	// guessedRefresh stands in until some signal has changed often enough to show how its PLC refreshes.
	guessedRefresh = 0.5
	// patientRefresh is how long the first movement of all may take to show its second change.
	patientRefresh = 1.1
	// Changes up to plainRefresh apart may be one refresh. Up to slowestRefresh, they must come regularly.
	plainRefresh   = 2.5
	slowestRefresh = 10.0
	intervalsKept  = 16
)

// cadence learns how often a signal is polled, and how often the register behind it is refreshed.
type cadence struct {
	poll float64 // the usual time between samples; 0 until there are two

	intervals []float64 // between the latest changes
	previous  float64   // the last interval, whether or not it was kept
	own       float64   // the refresh that the intervals suggest; 0 with none
	// proven says that own is more than an upper bound. A signal that creeps by single counts skips refreshes.
	proven bool
	shared *float64 // the shortest refresh that any signal of the station suggests
}

// polled takes in the time since the last sample.
func (c *cadence) polled(gap float64) {
	switch {
	case gap <= 0:
	case c.poll == 0 || gap < c.poll/4 && len(c.intervals) == 0:
		c.poll = gap
	case gap > 3*c.poll:
		c.poll *= 1.25 // an outage says little, but a run of long gaps is a new pace
	default:
		c.poll += (gap - c.poll) / 8
	}
}

// changed takes in the time between two changes, and whether the second was of several counts.
func (c *cadence) changed(interval float64, large bool) {
	regular := math.Abs(interval-c.previous) < 0.1*interval+c.poll
	c.previous = interval
	if interval > max(plainRefresh, 1.5*c.poll) && (!regular || interval > slowestRefresh) {
		return
	}
	if len(c.intervals) == intervalsKept {
		c.intervals = slices.Delete(c.intervals, 0, 1)
	}
	c.intervals = append(c.intervals, interval)
	c.proven = c.proven || large

	// Intervals are whole refreshes, give or take a poll. The shortest group is one refresh.
	shortest := slices.Min(c.intervals)
	limit := min(shortest+1.6*c.poll, 1.9*shortest)
	sum, count := 0.0, 0.0
	for _, d := range c.intervals {
		if d <= limit {
			sum, count = sum+d, count+1
		}
	}
	c.own = sum / count
}

// learnt is the refresh period where there is evidence of it, and otherwise 0.
func (c *cadence) learnt() float64 {
	if c.proven {
		return c.own
	}
	return *c.shared
}

// refresh is the time between one new value and the next.
func (c *cadence) refresh() float64 {
	switch learnt := c.learnt(); {
	case learnt == 0:
		return max(guessedRefresh, c.poll)
	case c.proven:
		return max(learnt, c.poll)
	default:
		return max(min(learnt, 2*guessedRefresh), c.poll)
	}
}

// dated estimates when the register took a value that was first seen at a time, and the variance of that estimate.
func (c *cadence) dated(seen float64) (t, variance float64) {
	// It happened at some moment since the last poll. Where each poll brings a new value, the PLC is the faster
	// of the two, and the value is fresh.
	window := c.poll
	if c.refresh() < 1.3*c.poll {
		window = min(window, 0.2)
	}
	return seen - window/2, window * window / 12
}

// edge estimates when the plant made a step that was first seen at a time.
func (c *cadence) edge(seen float64) float64 {
	t, _ := c.dated(seen)
	if c.learnt() == 0 {
		return t - c.poll/2
	}
	return t - c.refresh()/2
}

// slack is how much later than one refresh the next change may show, while the signal still moves.
func (c *cadence) slack() float64 { return c.poll/2 + c.refresh()/4 }
