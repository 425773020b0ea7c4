package solver

import "math"

// Variation is the model's factors on the compiled network, with no zeros.
func (m *Model) Variation() Variation { return m.variation }

// Carry is CopyFrom for a state of another friction. A plain copy would be out of balance and set off a wave, so
// Carry also moves it by the difference between the two steady states of the present inputs, where they exist.
// It allocates.
func (s *State) Carry(other *State) {
	s.CopyFrom(other)
	if s.model.variation.Friction == other.model.variation.Friction {
		return
	}
	from, to := other.model.assemble(), s.model.assemble()
	from.CopyFrom(other)
	to.CopyFrom(other)
	if from.Settle() != nil || to.Settle() != nil {
		return
	}
	// A vessel is known by its level, whatever the pressure turns out to be. Only a bladder is known by its charge.
	for i, v := range from.vessels {
		if v.spec.Precharge == nil && *v.charge != v.vented && *v.volume > 0 {
			level, _ := v.levelOf(*v.volume)
			to.SetVesselLevel(i, level)
		}
	}
	s.Shift(from, to, 1)
}

// Started says whether pump number i has its start behind it, by running its start time or by SkipStart.
func (s *State) Started(pump int) bool { return *s.pumps[pump].started >= 1 }

// Mimic sets s up for the step that other has just taken: the same inputs, and the same starts skipped.
func (s *State) Mimic(other *State) {
	copy(s.inputs, other.inputs)
	for pump := range s.pumps {
		if other.Started(pump) {
			s.SkipStart(pump)
		}
	}
}

// ScaleGas multiplies the gas volume of vessel number i, without a wave. A vessel that is open to the air has no
// charge to be in doubt about, and one that is empty stays so.
func (s *State) ScaleGas(vessel int, factor float64) {
	v := s.vessels[vessel]
	switch {
	case *v.charge == v.vented:
	case *v.volume <= 0:
		head, _, _ := v.headOf(0)
		if *v.charge *= math.Pow(factor, v.spec.Polytropic); head*factor < s.heads[v.from] {
			v.rest(s.heads[v.from])
		}
	default:
		level, _ := v.levelOf(v.total - factor*v.gasVolume())
		s.SetVesselLevel(vessel, level)
	}
}

// Nudge adds an amount to the head or the flow that an output reads from an elastic pipe, or to a tank's level, but
// no more than makes a wave of most metres. It leaves other outputs alone.
//
// It changes only what the output is read from, so nudging by a share of the difference from a measurement can only
// take energy out of the model's error. A nudge that is spread wider, or comes later, can feed some of its modes.
func (s *State) Nudge(id int, amount, most float64) {
	v := s.model.variables[id]
	within := func(limit float64) float64 { return min(max(amount, -limit), limit) }
	switch isHead := v.Quantity == "head" || v.Quantity == "pressure"; {
	case v.Kind == KindJunction && isHead:
		node := s.junctions[v.Index].index
		for _, p := range s.elastic {
			if p.from == node {
				p.Head[0] += within(most)
			}
			if p.to == node {
				p.Head[len(p.Head)-1] += within(most)
			}
		}
	case v.Kind == KindPipe:
		if p := s.pipes[v.Index]; p.layout.reaches > 0 {
			p.Out[0] += within(most / p.B)
		}
	case v.Kind == KindProbe && v.Quantity != "cavity_volume":
		p, at := s.probe(v.Index)
		if p.layout.reaches == 0 {
			return
		}
		if v.Quantity == "velocity" {
			amount *= p.area
		}
		for i, share := range [2]float64{1 - at.share, at.share} {
			if node := at.left + i; isHead {
				p.Head[node] += share * within(most)
			} else {
				p.In[node] += share * within(most/p.B)
				p.Out[node] += share * within(most/p.B)
			}
		}
	case (v.Kind == KindSurgeTank || v.Kind == KindFeedTank) && v.Quantity == "level":
		t := s.tanks[v.Index]
		*t.volume = t.volumeAt(max(t.level()+within(most), *t.spec.Bottom))
	}
}
