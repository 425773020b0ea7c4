package event

// envelope is the range of head at each place.
type envelope struct{ low, high []float64 }

func (e envelope) set(low, high []float64) {
	copy(e.low, low)
	copy(e.high, high)
}

func (e envelope) swing() (swing float64) {
	for i, low := range e.low {
		swing = max(swing, e.high[i]-low)
	}
	return swing
}

func (e envelope) widen(low, high []float64) {
	for i := range low {
		e.low[i], e.high[i] = min(e.low[i], low[i]), max(e.high[i], high[i])
	}
}

// departure is how far some heads reach outside the range.
func (e envelope) departure(low, high []float64) (most float64) {
	for i := range low {
		most = max(most, e.low[i]-low[i], high[i]-e.high[i])
	}
	return most
}
