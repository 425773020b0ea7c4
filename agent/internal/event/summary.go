package event

import "ariete/solver"

// Peak is an extreme pressure, and when it came.
type Peak struct {
	solver.Extreme
	Time float64
}

// Summary is one finished transient.
type Summary struct {
	Start, End   float64
	Causes       []string
	Sensor       int // the one that showed it where the model did not, or −1
	Lowest       Peak
	Highest      []Peak // by pipe
	CavityVolume float64
	Alarms       []string
	Waveform     Waveform
}

func rangeAt(place solver.Place, lowHead, highHead float64) solver.PipeExtremes {
	return solver.PipeExtremes{
		Lowest:  solver.Extreme{Place: place, Pressure: lowHead - place.Elevation},
		Highest: solver.Extreme{Place: place, Pressure: highHead - place.Elevation},
	}
}

func (s *Summary) note(t float64, extremes []solver.PipeExtremes) {
	for pipe, e := range extremes {
		s.noteAt(t, pipe, e)
	}
}

func (s *Summary) noteAt(t float64, pipe int, e solver.PipeExtremes) {
	const hair = 0.005 // m: each return to vapour pressure is not a new lowest
	if e.Lowest.Pressure < s.Lowest.Pressure-hair {
		s.Lowest = Peak{e.Lowest, t}
	}
	s.Lowest.Pressure = min(s.Lowest.Pressure, e.Lowest.Pressure)
	if e.Highest.Pressure > s.Highest[pipe].Pressure {
		s.Highest[pipe] = Peak{e.Highest, t}
	}
}
