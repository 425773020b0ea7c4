package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// leastGas is the share of a vessel that water never fills.
const leastGas = 1e-6

type vessel struct {
	store
	spec       *AirVessel
	total      float64 // m³
	barometric float64
	vented     float64 // the charge that a hybrid vessel traps as the water rises past its vent; else 0

	charge *float64 // P·Vⁿ, with P absolute; 0 until the first steady state
}

func (s *State) newVessel(spec *AirVessel) *vessel {
	v := &vessel{
		store: s.newStore(spec.Name, spec.At, spec.Connection), spec: spec,
		barometric: s.model.network.Site.BarometricHead, charge: s.linear.one(),
	}
	v.total = v.volumeAt(v.top())
	if spec.VentLevel != nil {
		v.vented = v.chargeOf(v.barometric, v.volumeAt(*spec.VentLevel))
	}
	return v
}

func (v *vessel) top() float64 {
	if v.spec.Shape == Vertical {
		return *v.spec.Bottom + v.spec.Length
	}
	return *v.spec.Bottom + v.spec.Diameter
}

// volumeAt is the water below a level.
func (v *vessel) volumeAt(level float64) float64 {
	d, depth := v.spec.Diameter, min(max(level, *v.spec.Bottom), v.top())-*v.spec.Bottom
	switch v.spec.Shape {
	case Horizontal:
		return circle(d) * v.spec.Length * overlap(math.Max(1-2*depth/d, -1)) / 2
	case Sphere:
		return math.Pi * depth * depth * (d/2 - depth/3)
	case Vertical:
	}
	return circle(d) * depth
}

// levelOf gives the level of a volume of water, and the area of its surface, which is never quite 0.
func (v *vessel) levelOf(volume float64) (level, area float64) {
	d, share := v.spec.Diameter, min(max(volume/v.total, 0), 1)
	depth := share * v.spec.Length
	area = circle(d)
	switch v.spec.Shape {
	case Horizontal:
		// θ is the angle that the nearer of the water and the gas subtends: θ − sin θ = 2π·its share.
		part := 2 * math.Pi * math.Min(share, 1-share)
		theta := cluster.Root(math.Cbrt(6*part), 0, math.Pi, 1, func(t float64) (float64, float64) {
			return t - math.Sin(t) - part, 1 - math.Cos(t) + 1e-12
		})
		depth = d / 2 * (1 - math.Copysign(math.Cos(theta/2), 0.5-share))
		area = d * v.spec.Length * math.Max(math.Sin(theta/2), 1e-3)
	case Sphere:
		depth = d * (0.5 - math.Sin(math.Asin(1-2*share)/3))
		area = math.Max(math.Pi*depth*(d-depth), 1e-3*area)
	case Vertical:
	}
	return *v.spec.Bottom + depth, area
}

func (v *vessel) level() float64 {
	level, _ := v.levelOf(*v.volume)
	return level
}

func (v *vessel) gasVolume() float64 { return v.total - *v.volume }

func (v *vessel) gasOver(water float64) float64 { return math.Max(v.total-water, leastGas*v.total/2) }

func (v *vessel) chargeOf(pressure, water float64) float64 {
	return pressure * math.Pow(v.gasOver(water), v.spec.Polytropic)
}

// headOf is the head inside the vessel when it holds a volume of water, and its first two derivatives.
func (v *vessel) headOf(water float64) (head, slope, bend float64) {
	level, area := v.levelOf(water)
	gas, n := v.gasOver(water), v.spec.Polytropic
	pressure := *v.charge / math.Pow(gas, n)
	if pressure < v.barometric && *v.charge == v.vented {
		return level, 1 / area, v.barometric / (gas * gas)
	}
	stiffness := n * pressure / gas
	return level + pressure - v.barometric, 1/area + stiffness, stiffness*(n+1)/gas + 1/(area*v.total)
}

func (v *vessel) prepare(s *State, law *cluster.Law) {
	if s.settling {
		shut(law)
		return
	}
	v.connect(s, law, 0.5)
	law.Most, law.Curve = math.Max(v.total*(1-leastGas)-v.promised, 0)/s.step, v
}

// Drop is the head inside the vessel.
func (v *vessel) Drop(q float64) (drop, slope, bend float64) {
	drop, slope, bend = v.headOf(v.promised + v.reach*q)
	return drop, slope * v.reach, bend * v.reach * v.reach
}

func (v *vessel) commit(s *State, flow float64) {
	if s.settling {
		v.rest(s.heads[v.from])
		return
	}
	*v.volume = v.promised + v.reach*flow
	v.vent()
}

// vent opens a hybrid vessel to the air once the water is below its vent.
func (v *vessel) vent() {
	if v.spec.VentLevel != nil && *v.charge != v.vented && v.level() < *v.spec.VentLevel {
		*v.charge = v.vented
	}
}

// rest finds the water that balances a head. The first time, it works out the charge.
func (v *vessel) rest(head float64) {
	if *v.charge == 0 {
		switch spec := v.spec; {
		case spec.GasVolume > 0:
			v.hold(head, v.total-spec.GasVolume)
		case spec.Level != nil:
			v.hold(head, v.volumeAt(*spec.Level))
		case spec.Precharge != nil:
			*v.charge = v.chargeOf(*spec.Precharge+v.barometric, 0)
		default:
			*v.charge = v.vented
		}
	}
	for range 2 {
		*v.volume = cluster.Root(*v.volume, 0, v.total*(1-leastGas), 1e-3*v.total, func(water float64) (float64, float64) {
			inside, slope, _ := v.headOf(water)
			return inside - head, slope
		})
		v.vent()
	}
}

// hold sets the charge that keeps a volume of water at a head.
func (v *vessel) hold(head, water float64) {
	*v.volume = min(max(water, 0), v.total*(1-leastGas))
	*v.charge = v.chargeOf(math.Max(head-v.level()+v.barometric, 0.01), *v.volume)
}

// SetVesselLevel changes how much gas vessel number i holds, so that its water stands at level, without a wave.
func (s *State) SetVesselLevel(vessel int, level float64) {
	if v := s.vessels[vessel]; !math.IsNaN(level) {
		head, _, _ := v.headOf(*v.volume)
		if *v.volume <= 0 {
			head = math.Min(head, s.heads[v.from]) // an empty vessel holds more than the line's head
		}
		v.hold(head, v.volumeAt(level))
	}
}

// check judges the first steady state.
func (v *vessel) check(s *State, problems, warnings *Problems) {
	spec, bottom := v.spec, *v.spec.Bottom
	inside := func(level *float64) bool { return level == nil || (*level >= bottom && *level < v.top()) }
	given, _ := v.levelOf(v.total - spec.GasVolume)
	if spec.Level != nil {
		given = *spec.Level
	}
	charged := spec.GasVolume > 0 || spec.Level != nil
	switch head := s.heads[v.from]; {
	case spec.GasVolume > v.total:
		problems.add(v.name, "gas_volume", "gas_volume is %.4g m³, but the vessel holds only %.4g m³", spec.GasVolume, v.total)
	case !inside(spec.Level):
		problems.add(v.name, "level", "level is %.2f m, but the vessel reaches from %.2f m to %.2f m above the datum", *spec.Level, bottom, v.top())
	case !inside(spec.VentLevel):
		problems.add(v.name, "vent_level", "vent_level is %.2f m, but the vessel reaches from %.2f m to %.2f m above the datum", *spec.VentLevel, bottom, v.top())
	case charged && spec.VentLevel != nil && given < *spec.VentLevel:
		problems.add(v.name, "vent_level", "the water stands at %.2f m, below the vent, so the gas would escape; lower the vent or give less gas", given)
	case charged && head-given <= s.model.network.Site.VapourPressure():
		problems.add(v.name, "bottom", "the steady head, %.2f m, cannot hold water at %.2f m; check the bottom", head, given)
	case *v.volume == 0 && spec.Precharge != nil:
		warnings.add(v.name, "precharge", "the precharge is above the steady pressure, %.1f m, so the vessel holds no water", head-bottom)
	}
}
