package sizing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// reserve is a vessel's volume over its largest gas volume.
const reserve = 1.2

// VesselResult is the smallest air vessel that keeps the limits, in SI. Its volumes are 0 where none is needed.
type VesselResult struct {
	GasVolume        float64 `json:"gas_volume"` // in the steady state
	LargestGasVolume float64 `json:"largest_gas_volume"`
	TotalVolume      float64 `json:"total_volume"`

	// The dimensions keep the proportions of the station's vessel. Length is a vertical one's height, and 0 for a sphere.
	Shape    solver.Shape `json:"shape"`
	Diameter float64      `json:"diameter"`
	Length   float64      `json:"length"`

	InflowLoss         float64 `json:"inflow_loss"`       // velocity heads in the connection
	LeastInflowLoss    float64 `json:"least_inflow_loss"` // that still keeps the limits
	ConnectionDiameter float64 `json:"connection_diameter"`

	// Precharge is a bladder's, gauge. It is nil where that would be below atmospheric, and Hybrid is then set.
	Precharge *float64 `json:"precharge"`
	Bladder   bool     `json:"bladder"` // the station's vessel has one
	Hybrid    bool     `json:"hybrid"`
	VentLevel *float64 `json:"vent_level"` // only where the station's vessel is a hybrid

	Outcome
	LossCurve []Trial `json:"loss_curve"` // each Size is an inflow loss, at GasVolume; the pressures are those after water first returns
}

// vesselSizer tries sizes of one vessel.
type vesselSizer struct {
	Study
	index      int
	vessel     solver.AirVessel // with a bottom and a connection
	head       float64          // at its junction, in the steady state
	barometric float64
	room       float64 // the last trial's volume over its gas volume, which is where the next starts
}

// Vessel finds the least gas volume that keeps the lowest pressures with the station's own connection, then
// the inflow loss that gives the lowest peak. If the peak is still over the rating, the gas volume grows.
func (s Study) Vessel(ctx context.Context, name string) (*VesselResult, error) {
	v, guess, err := s.newVesselSizer(name)
	if err != nil {
		return nil, err
	}
	without := v.Network
	without.AirVessels = slices.Delete(slices.Clone(without.AirVessels), v.index, v.index+1)
	if bare := v.try(ctx, without, ""); bare.Passes {
		outcome := v.outcome(bare, &search{smallest: 1, trials: map[float64]Trial{0: bare}})
		outcome.Advice = append(outcome.Advice, "The pipes keep their limits without this vessel.")
		return &VesselResult{Shape: v.vessel.Shape, Outcome: outcome, LossCurve: []Trial{}}, ctx.Err()
	}
	first := v.search(ctx, v.vessel.Connection.InflowLoss, guess)
	first.accept = Trial.keepsLow
	floor := 0.0
	if trial, found := first.least(guess); found {
		floor, guess = trial.Size, trial.Size
	}
	best := v.throttle(ctx, guess)
	if !best.found && floor > 0 {
		// A vessel that is far too small shows no good loss.
		best = v.throttle(ctx, best.scan.large/16)
	}
	if !best.found || ctx.Err() != nil {
		nearest := best.scan.nearest()
		return nil, unlessStopped(ctx, &InfeasibleError{fmt.Sprintf("no size of %q keeps the limits: even with %v m³ of gas, %s; "+
			"consider an air valve, a feed tank, a relief valve or a wider connection", name, nearest.Size, nearest.objection()), best.scan.curve(0)})
	}
	// The best loss depends on the size, so a vessel that had to grow is throttled afresh.
	for round := 0; round < 4 && best.trial.Size > floor && math.Abs(best.trial.Size/best.tunedAt-1) > 0.02; round++ {
		next := v.throttle(ctx, best.trial.Size)
		if !next.found || next.trial.Size > best.trial.Size {
			break
		}
		best = next
	}
	least := best.trial.Size
	if least < floor && best.scan.passes(floor) {
		best.trial = best.scan.at(floor)
	}
	result := v.describe(best.trial, best.loss, best.scan)
	result.LossCurve, result.LeastInflowLoss = best.losses, v.leastLoss(ctx, result.GasVolume, best.loss)
	if least < 0.95*result.GasVolume {
		result.Advice = append(result.Advice, fmt.Sprintf("Relying on that inflow loss, %v m³ of gas would do. Enter the loss and size it again.", least))
	}
	return result, ctx.Err()
}

// throttled is the best inflow loss at one gas volume, and the least gas volume that keeps every limit with that loss.
type throttled struct {
	tunedAt, loss float64
	losses        []Trial
	scan          *search
	trial         Trial
	found         bool
}

func (v *vesselSizer) throttle(ctx context.Context, gas float64) throttled {
	t := throttled{tunedAt: gas}
	t.loss, t.losses = v.bestLoss(ctx, gas)
	t.scan = v.search(ctx, t.loss, gas)
	t.trial, t.found = t.scan.least(gas)
	return t
}

// newVesselSizer also gives the gas volume that the station has now.
func (s Study) newVesselSizer(name string) (*vesselSizer, float64, error) {
	index, err := find(s.Network.AirVessels, func(v solver.AirVessel) string { return v.Name }, name, "air vessel")
	if err != nil {
		return nil, 0, err
	}
	if s, err = s.withScenarios(); err != nil {
		return nil, 0, err
	}
	model, err := s.begin(fmt.Sprintf("size of %q", name))
	if err != nil {
		return nil, 0, err
	}
	network := model.Network()
	vessel := network.AirVessels[index]
	if vessel.Connection == nil {
		vessel.Connection = &solver.Connection{Diameter: widestPipe(network, vessel.At)}
	}
	v := &vesselSizer{Study: s, index: index, vessel: vessel, head: steady(model, vessel.At+".head"), barometric: network.Site.BarometricHead, room: 3}
	return v, steady(model, s.Network.AirVessels[index].Name+".gas_volume"), nil
}

func steady(model *solver.Model, variable string) float64 {
	id, _ := model.Lookup(variable)
	return model.NewState().Value(id)
}

func (v *vesselSizer) search(ctx context.Context, loss, guess float64) *search {
	water := 0.0
	for _, p := range v.Network.Pipes {
		water += math.Pi / 4 * p.Diameter * p.Diameter * p.Length
	}
	return &search{smallest: 0.001, large: tidy(max(water, 16*guess)), try: func(gas float64) Trial { return v.tryGas(ctx, gas, loss) }}
}

// tryGas runs a vessel that is just large enough for its gas to expand in. That size is known only from a run, and
// changes the water level and so the run a little; a few rounds settle it.
func (v *vesselSizer) tryGas(ctx context.Context, gas, loss float64) Trial {
	const mostRounds, mostRoom = 10, 100
	var trial Trial
	for range mostRounds {
		vessel := v.build(gas, v.room*gas, loss)
		if trial = v.try(ctx, v.with(vessel), vessel.Name); trial.Low == nil {
			return trial
		}
		trial.vessel = vessel
		needed := reserve * max(trial.store.mostGas, v.ventedGas(gas, trial.store.steadyLevel)) / gas
		switch emptied := trial.store.mostGas > 0.999*v.room*gas; {
		case emptied && v.room < mostRoom:
			v.room *= 2.5
		case emptied:
			trial.Fault, trial.Passes, v.room = "the vessel empties", false, 3
			return trial
		case needed <= v.room && v.room < 1.005*needed:
			return trial
		default:
			v.room = 1.002 * needed
		}
	}
	return trial
}

// build scales the station's vessel to a volume.
func (v *vesselSizer) build(gas, total, loss float64) solver.AirVessel {
	vessel, connection := v.vessel, *v.vessel.Connection
	connection.InflowLoss = loss
	scale := math.Cbrt(total / volume(vessel))
	vessel.Diameter, vessel.Length, vessel.Connection = millimetres(scale*vessel.Diameter), millimetres(scale*vessel.Length), &connection
	vessel.GasVolume, vessel.Level, vessel.Precharge, vessel.VentLevel = gas, nil, nil, nil
	if v.vessel.VentLevel != nil {
		vent := millimetres(v.levelUnder(vessel, min(v.ventedGas(gas, v.levelUnder(vessel, gas)), total)))
		vessel.VentLevel = &vent
	}
	return vessel
}

// millimetres rounds up, so that the vessel that is reported is the very one that was simulated.
func millimetres(length float64) float64 { return math.Ceil(1000*length) / 1000 }

func volume(vessel solver.AirVessel) float64 {
	if vessel.Shape == solver.Sphere {
		return math.Pi / 6 * vessel.Diameter * vessel.Diameter * vessel.Diameter
	}
	return math.Pi / 4 * vessel.Diameter * vessel.Diameter * vessel.Length
}

func (v *vesselSizer) with(vessel solver.AirVessel) solver.Network {
	network := v.Network
	network.AirVessels = slices.Clone(network.AirVessels)
	network.AirVessels[v.index] = vessel
	return network
}

// levelUnder is the water level below a volume of gas, or the bottom where the solver refuses that volume.
func (v *vesselSizer) levelUnder(vessel solver.AirVessel, gas float64) float64 {
	vessel.GasVolume = gas
	model, err := solver.Compile(v.with(vessel))
	if err != nil {
		return *vessel.Bottom
	}
	return steady(model, vessel.Name+".level")
}

// ventedGas is the volume that a hybrid vessel's gas takes up at atmospheric pressure, which it traps above its vent. It is 0 for any other vessel.
func (v *vesselSizer) ventedGas(gas, level float64) float64 {
	if v.vessel.VentLevel == nil {
		return 0
	}
	return gas * math.Pow(max(1+(v.head-level)/v.barometric, 1.01), 1/v.vessel.Polytropic)
}

func (v *vesselSizer) describe(trial Trial, loss float64, scan *search) *VesselResult {
	vessel, store := trial.vessel, trial.store
	r := &VesselResult{
		GasVolume: trial.Size, LargestGasVolume: store.mostGas, TotalVolume: volume(vessel),
		Shape: vessel.Shape, Diameter: vessel.Diameter, Length: vessel.Length,
		InflowLoss: loss, ConnectionDiameter: vessel.Connection.Diameter, VentLevel: vessel.VentLevel,
		Bladder: v.vessel.Precharge != nil, Outcome: v.outcome(trial, scan),
	}
	// The same gas, filling the vessel. With the reserve, that is about 0.8 of its lowest pressure, both absolute.
	filling := (v.head - store.steadyLevel + v.barometric) * math.Pow(store.steadyGas/r.TotalVolume, vessel.Polytropic)
	switch precharge := math.Ceil(100*(filling-v.barometric)) / 100; {
	case vessel.VentLevel != nil:
		if r.Hybrid = true; store.lowest > *vessel.VentLevel {
			r.Advice = append(r.Advice, fmt.Sprintf("The water never falls to the vent. A closed vessel of about %.3g m³ would do.", reserve*store.mostGas))
		}
	case precharge < 0:
		r.Hybrid = true
		r.Advice = append(r.Advice, fmt.Sprintf("A bladder would need a precharge of %.1f m, below atmospheric. "+
			"Use a hybrid vessel: give this one a vent_level, and size it again.", precharge))
	default:
		r.Precharge = new(math.Abs(precharge)) // never −0
	}
	if v.Network.AirVessels[v.index].Connection == nil {
		r.Advice = append(r.Advice, "The vessel has no connection, so one as wide as the main, with no outflow loss, is assumed. A real one needs more gas.")
	}
	return r
}
