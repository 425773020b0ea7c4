package solver

import "math"

// Shift adds scale·(to − from) to the heads, flows and levels, and leaves inputs, time and extremes alone.
// With two steady states, it moves s to another equilibrium and keeps its waves. It neither opens nor
// closes a cavity. from and to may be s itself.
func (s *State) Shift(from, to *State, scale float64) {
	// The gas must follow the heads, so it is rescaled first, while the old ones are at hand. Heads
	// that may not move the whole way are put right afterwards.
	type target struct {
		at    *float64
		value float64
	}
	var limited []target
	limit := func(head *float64, floor, change float64, gas0, gas1 *float64) {
		margin := *head - floor
		moved := math.Max(margin+change, math.Min(margin, VapourTolerance))
		if margin < VapourTolerance {
			moved = margin
		} else {
			*gas0 *= margin / moved
			*gas1 *= margin / moved
		}
		if moved != margin+change {
			limited = append(limited, target{head, floor + moved})
		}
	}
	for k, p := range s.pipes {
		for i := 1; i < p.layout.reaches; i++ {
			limit(&p.Head[i], p.Vapour[i], scale*(to.pipes[k].Head[i]-from.pipes[k].Head[i]), &p.gas[0][i], &p.gas[1][i])
		}
	}
	for k := range s.junctions {
		if j := &s.junctions[k]; j.content > 0 {
			limit(j.margin, 0, scale*(*to.junctions[k].margin-*from.junctions[k].margin), &j.gas[0], &j.gas[1])
		}
	}

	for i := range s.linear.data {
		s.linear.data[i] += scale * (to.linear.data[i] - from.linear.data[i])
	}

	for _, t := range limited {
		*t.at = t.value
	}
	for k := range s.junctions {
		j := &s.junctions[k]
		s.heads[j.index] = j.eq.Floor + *j.margin
	}
	for _, p := range s.pipes {
		p.Head[0], p.Head[len(p.Head)-1] = s.heads[p.from], s.heads[p.to]
	}
	for _, t := range s.tanks {
		*t.volume = math.Max(*t.volume, 0)
	}
	for _, v := range s.vessels {
		*v.volume = min(max(*v.volume, 0), v.total*(1-leastGas))
		*v.charge = math.Max(*v.charge, v.chargeOf(0.01, *v.volume))
	}
}
