package solver

import "math"

// Peak is a value and when it first occurred.
type Peak struct {
	Value, Time float64
}

// rounding is by how much a value must pass a peak to take over its time.
const rounding = 1e-9

func (p *Peak) lower(value, time float64) {
	if value < p.Value-rounding {
		*p = Peak{value, time}
	}
}

func (p *Peak) raise(value, time float64) {
	if value > p.Value+rounding {
		*p = Peak{value, time}
	}
}

// PlaceEnvelope is the full record of one place. Pressure is head less Elevation.
type PlaceEnvelope struct {
	Place
	InitialHead              float64
	MinHead, MaxHead         Peak
	MinVelocity, MaxVelocity Peak
	MaxCavity                float64
}

// Envelope is the full envelope of a run: several times dearer per step than Extremes.
type Envelope struct {
	Places []PlaceEnvelope
	// FirstVapour is the first time that a place came within VapourTolerance of vapour pressure, and
	// FirstVapourPlace its index, or −1 if none did.
	FirstVapour      float64
	FirstVapourPlace int
}

// NewEnvelope starts from the state as it is.
func NewEnvelope(s *State) *Envelope {
	e := &Envelope{Places: make([]PlaceEnvelope, len(s.model.places)), FirstVapourPlace: -1}
	none, all := Peak{Value: math.Inf(1)}, Peak{Value: math.Inf(-1)}
	for i, place := range s.model.places {
		e.Places[i] = PlaceEnvelope{Place: place, MinHead: none, MaxHead: all, MinVelocity: none, MaxVelocity: all}
	}
	e.Observe(s)
	for i := range e.Places {
		e.Places[i].InitialHead = e.Places[i].MinHead.Value
	}
	return e
}

// Observe takes in the state after a step.
func (e *Envelope) Observe(s *State) {
	now, watching := s.Time(), e.FirstVapourPlace < 0
	lowest := s.model.network.Site.VapourPressure() + VapourTolerance
	next := 0
	observe := func(head, slower, faster, cavity float64) {
		place := &e.Places[next]
		place.MinHead.lower(head, now)
		place.MaxHead.raise(head, now)
		if slower > faster {
			slower, faster = faster, slower
		}
		place.MinVelocity.lower(slower, now)
		place.MaxVelocity.raise(faster, now)
		if cavity > place.MaxCavity {
			place.MaxCavity = cavity
		}
		if pressure := head - place.Elevation; watching && pressure < lowest {
			lowest, e.FirstVapour, e.FirstVapourPlace = pressure, now, next
		}
		next++
	}
	for _, p := range s.pipes {
		corners, perArea := p.layout.corners, 1/p.area
		for i, head := range p.Head {
			observe(head, p.In[i]*perArea, p.Out[i]*perArea, p.cavityAt(s, i))
			for ; len(corners) > 0 && corners[0].left == i; corners = corners[1:] {
				at := &corners[0]
				velocity := p.flowAt(at) * perArea
				observe(p.headAt(at), velocity, velocity, oneIf(at.lifts)*p.cavityAt(s, at.near))
			}
		}
	}
}
