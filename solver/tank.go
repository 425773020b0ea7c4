package solver

import (
	"cmp"
	"math"

	"ariete/solver/internal/cluster"
)

func (t *Tank) kind() Kind {
	if t.OneWay {
		return KindFeedTank
	}
	return KindSurgeTank
}

// slab is a layer of a tank in which the area changes evenly with the level. The last has no top.
type slab struct {
	level, volume, area, widening float64 // at its foot
}

type tank struct {
	store
	spec       *Tank
	slabs      []slab
	top, brim  float64 // the level and the volume at which it spills, or +Inf
	weir       float64 // spill per depth^1.5
	spill      *float64
	raised     *float64 // how far the level that a steady state holds is above the network's
	stepLength float64
}

func (s *State) newTank(spec *Tank) *tank {
	t := &tank{store: s.newStore(spec.Name, spec.At, spec.Connection), spec: spec, spill: s.other.one(), raised: s.other.one(), stepLength: s.step}
	foot := slab{level: *spec.Bottom, area: spec.Area.At(*spec.Bottom)}
	for _, row := range spec.Area {
		if height := row[0] - foot.level; height > 0 {
			foot.widening = (row[1] - foot.area) / height
			t.slabs = append(t.slabs, foot)
			foot = slab{level: row[0], volume: foot.volume + height*(foot.area+row[1])/2, area: row[1]}
		}
	}
	t.slabs = append(t.slabs, foot)
	t.top, t.brim = math.Inf(1), math.Inf(1)
	if spec.Top != nil {
		t.top, t.brim = *spec.Top, t.volumeAt(*spec.Top)
	}
	// A sharp crest with a discharge coefficient of 0.623, which is Francis's 1.84 in SI.
	t.weir = 2.0 / 3 * 0.623 * math.Sqrt(2*s.model.network.Site.Gravity) * spec.WeirLength
	return t
}

func (t *tank) volumeAt(level float64) float64 {
	i := len(t.slabs) - 1
	for i > 0 && level < t.slabs[i].level {
		i--
	}
	s := t.slabs[i]
	depth := level - s.level
	return s.volume + depth*(s.area+s.widening*depth/2)
}

func (t *tank) levelOf(volume float64) (level, area float64) {
	i := len(t.slabs) - 1
	for i > 0 && volume < t.slabs[i].volume {
		i--
	}
	s := t.slabs[i]
	more := math.Max(volume-s.volume, 0)
	area = math.Sqrt(s.area*s.area + 2*s.widening*more)
	return s.level + 2*more/(s.area+area), area
}

func (t *tank) level() float64 {
	level, _ := t.levelOf(*t.volume)
	return level
}

// fill shares a volume between the tank and this step's spill. It gives what stays, its level, and how
// much that rises for each further m³.
func (t *tank) fill(volume float64) (kept, level, rise float64) {
	level, area := t.levelOf(volume)
	switch {
	case volume <= t.brim:
		return volume, level, 1 / area
	case t.weir == 0:
		return t.brim, t.top, 0
	}
	k := t.weir * t.stepLength
	depth := cluster.Root(level-t.top, 0, level-t.top, 1e-3, func(d float64) (float64, float64) {
		return t.volumeAt(t.top+d) + k*d*math.Sqrt(d) - volume, area + 1.5*k*math.Sqrt(d)
	})
	return t.volumeAt(t.top + depth), t.top + depth, 1 / (area + 1.5*k*math.Sqrt(depth))
}

func (t *tank) prepare(s *State, law *cluster.Law) {
	if s.settling {
		if t.spec.Level == nil || t.spec.OneWay {
			shut(law)
		} else {
			law.Offset = *t.spec.Level + *t.raised
		}
		return
	}
	share := 0.5
	if s.model.network.Options.Method == MassOscillation {
		share = 0 // levels advance with the old flows
	}
	t.connect(s, law, share)
	law.Curve = t
	if t.spec.OneWay {
		law.Most = 0
	}
}

// Drop is the level.
func (t *tank) Drop(q float64) (drop, slope, bend float64) {
	_, level, rise := t.fill(t.promised + t.reach*q)
	slope = rise * t.reach
	return level, slope, slope / t.typical
}

func (t *tank) commit(s *State, flow float64) {
	if s.settling {
		level := s.heads[t.from]
		if t.spec.Level != nil {
			level = *t.spec.Level + *t.raised
		}
		*t.volume, *t.spill = t.volumeAt(min(max(level, *t.spec.Bottom), t.top)), 0
		return
	}
	volume := t.promised + t.reach*flow
	*t.volume, _, _ = t.fill(volume)
	*t.spill = math.Max(volume-*t.volume, 0) / s.step
}

// SetTankLevel moves the water in tank number i, now and for any steady state that follows. It leaves alone a tank
// that has no Level, since the line decides where that one stands.
func (s *State) SetTankLevel(tank int, level float64) {
	if t := s.tanks[tank]; t.spec.Level != nil && !math.IsNaN(level) {
		level = min(max(level, *t.spec.Bottom), t.top)
		*t.volume, *t.raised = t.volumeAt(level), level-*t.spec.Level
	}
}

// check judges the first steady state.
func (t *tank) check(s *State, problems, warnings *Problems) {
	head := s.heads[t.from]
	level, key, what := head, "", "the steady head"
	if t.spec.Level != nil {
		level, key, what = *t.spec.Level, "level", "its level"
	}
	switch {
	case level < *t.spec.Bottom:
		problems.add(t.name, cmp.Or(key, "bottom"), "%s, %.2f m, is below its bottom, %.2f m, so it would stand empty; lower the bottom", what, level, *t.spec.Bottom)
	case level > t.top:
		problems.add(t.name, cmp.Or(key, "top"), "%s, %.2f m, is above its top, %.2f m, so it would always spill; raise the top", what, level, t.top)
	case t.spec.OneWay && level > head:
		warnings.add(t.name, key, "its level, %.2f m, is above the steady head at %q, %.2f m, so it drains from the start", level, t.spec.At, head)
	}
}
