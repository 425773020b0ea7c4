package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// Result is what a log says of the pipes.
type Result struct {
	Pipes   []Pipe   // in the network's order
	Sensors []Sensor // in the recorder's order
	// Seconds is how much of the log the model followed, and Used how much of that was fitted.
	Seconds, Used float64
	Warnings      []string
	// Confirms says that the file's own values lie within the intervals.
	Confirms bool
	// Worse says that the fitted values, with nothing else changed, follow the log less well than the file's.
	Worse bool
}

// Pipe is one pipe's wave speed, in m/s, and Darcy friction factor.
type Pipe struct {
	Name                string
	WaveSpeed, Friction Estimate
	// FrictionKey is the key by which the station file gives the friction.
	FrictionKey string
}

// Estimate is one fitted value, rounded to what is worth writing down.
type Estimate struct {
	File float64 // what the station file comes to
	// Unknown says why the log cannot tell the value. The fields below it are then zero.
	Unknown string
	// Low and High are its 95 % interval.
	Value, Low, High float64
	// With names the pipes that the log cannot tell from this one, which were scaled by the same factor.
	With []string
}

// Sensor is the root mean square of one sensor's residual, with the file's values and with the fitted ones.
type Sensor struct {
	Variable      string
	Unit          string // SI, with a space before it
	LeftOut       string // why, if it was
	Before, After float64
}

const noReason = "The file's own values lie within the intervals, so this log gives no reason to change them."

func (p *problem) report(ctx context.Context, best *fit, rivals []*fit, before []float64, leftOut []string) (Result, error) {
	result := Result{Seconds: p.seconds, Pipes: p.estimates(best, rivals)}
	for _, e := range p.kept {
		result.Used += max(cmp.Or(e.parted, e.duration)-e.settling, 0)
	}
	result.Warnings = append(p.doubts(best), p.hearCavities(ctx, best, result.Pipes)...)
	network := *p.model.Network()
	network.Pipes = slices.Clone(network.Pipes)
	for i, pipe := range result.Pipes {
		if pipe.WaveSpeed.Unknown == "" {
			network.Pipes[i].WaveSpeed = pipe.WaveSpeed.Value
		}
		if pipe.Friction.Unknown == "" {
			network.Pipes[i] = withFriction(network.Pipes[i], pipe.Friction.Value)
		}
	}
	// The error after is that of the station file with the lines pasted in, on its own grid and with nothing else freed.
	var after []float64
	model, err := solver.Compile(network)
	if err == nil {
		after, err = p.follow(ctx, model, 1)
	}
	if err != nil {
		return Result{}, fmt.Errorf("the model cannot follow the log with the fitted values: %w", err)
	}
	spikes, said := p.spikes(best)
	result.Warnings = append(result.Warnings, said...)
	gain := 0.0 // in the squares of the errors, in Scales
	for k, reason := range leftOut {
		sensor := Sensor{Variable: p.name(k), Unit: unitOf(p.model.Variables()[p.sensors[k]].Quantity), LeftOut: reason}
		if reason == "" {
			sensor.Before, sensor.After = p.errorOf(k, before, spikes), p.errorOf(k, after, spikes)
			gain += (sensor.Before - sensor.After) * (sensor.Before + sensor.After) / (p.scales[k] * p.scales[k])
		}
		result.Sensors = append(result.Sensors, sensor)
	}
	result.Confirms, result.Worse = confirms(result.Pipes), gain < 0
	switch {
	case result.Confirms && result.Worse:
		result.Warnings = append(result.Warnings, noReason+" The fitted ones are no closer to it by themselves.")
	case result.Confirms:
		result.Warnings = append(result.Warnings, noReason)
	case result.Worse:
		result.Warnings = append(result.Warnings, "By themselves, the fitted values follow the log less well than the file's. The fit also frees each sensor's zero "+
			"and delay, the pumps' inertia and the vessels' gas. Put right any of those that is named above, or log a gentler manoeuvre, and calibrate again.")
	}
	return result, nil
}

// confirms says that the log told something, and nothing that the file does not say.
func confirms(pipes []Pipe) (told bool) {
	for _, pipe := range pipes {
		for _, e := range []Estimate{pipe.WaveSpeed, pipe.Friction} {
			if e.Unknown == "" && (e.File < e.Low || e.File > e.High) {
				return false
			}
			told = told || e.Unknown == ""
		}
	}
	return told
}

// spikes marks the readings that are far beyond both the best fit and the other readings' errors, and names their sensors.
func (p *problem) spikes(best *fit) (marked []bool, warnings []string) {
	const far = 10
	marked, counts := make([]bool, len(p.measured)), make([]int, len(p.sensors))
	for _, t := range p.traces {
		residuals := t.part(best.residuals)
		limit := far * max(deviation(residuals, 0, 0), p.scales[t.sensor])
		for i, r := range residuals {
			if marked[t.first+i] = math.Abs(r) > limit; marked[t.first+i] {
				counts[t.sensor]++
			}
		}
	}
	for k, count := range counts {
		if count > 0 {
			warnings = append(warnings, fmt.Sprintf("%s is far from the fit in %d of its readings, which are taken for spikes and left out of its errors.", p.name(k), count))
		}
	}
	return marked, warnings
}

func (p *problem) errorOf(sensor int, modelled []float64, spikes []bool) float64 {
	sum, count := 0.0, 0
	for _, t := range p.traces {
		for i := t.first; t.sensor == sensor && i < t.first+len(t.rows); i++ {
			if miss := p.measured[i] - modelled[i]; !spikes[i] {
				sum, count = sum+miss*miss, count+1
			}
		}
	}
	return math.Sqrt(sum / float64(count))
}

// unexplained finds a sensor that the best fit still misses by much, both in itself and beside its own swings, or gives −1.
func (p *problem) unexplained(best *fit) int {
	for _, t := range p.traces {
		measured := t.part(p.measured)
		left := deviation(t.part(best.residuals), 0, 0)
		if left > p.scales[t.sensor] && left > deviation(measured, mean(measured), 0)/2 {
			return t.sensor
		}
	}
	return -1
}

func (p *problem) estimates(best *fit, rivals []*fit) []Pipe {
	pipes := make([]Pipe, len(p.given[friction]))
	for i, grid := range p.model.Grid() {
		pipes[i] = Pipe{
			Name:        grid.Name,
			WaveSpeed:   Estimate{File: p.given[waveSpeed][i], Unknown: "it holds no transient that the inputs made and a sensor saw"},
			Friction:    Estimate{File: grid.FrictionFactor},
			FrictionKey: frictionKey(p.model.Network().Pipes[i]),
		}
		if !p.elastic() {
			pipes[i].WaveSpeed.Unknown = "the model has no waves"
		}
	}
	step := p.withoutSlightOffsets(best)
	widths := p.halfWidths(best, rivals)
	for i, u := range best.unknowns {
		if u.kind >= properties {
			continue
		}
		move := min(max(step[i], -2*widths[i]), 2*widths[i])
		value, width := best.values[i]+move, widths[i]
		unknown := p.whyUnknown(best, i, width)
		for _, pipe := range u.pipes {
			estimate := [properties]*Estimate{&pipes[pipe].WaveSpeed, &pipes[pipe].Friction}[u.kind]
			if estimate.Unknown = unknown; unknown != "" {
				continue
			}
			at := func(x float64) float64 { return significant(p.given[u.kind][pipe] * math.Exp(x)) }
			estimate.Value, estimate.Low, estimate.High = at(value), at(value-width-max(move, 0)), at(value+width-min(move, 0))
			for _, other := range slices.Sorted(slices.Values(u.pipes)) {
				if other != pipe {
					estimate.With = append(estimate.With, pipes[other].Name)
				}
			}
		}
	}
	return pipes
}

func frictionKey(pipe solver.Pipe) string {
	switch {
	case pipe.Roughness != nil:
		return "roughness"
	case pipe.HazenWilliams > 0:
		return "hazen_williams"
	case pipe.Manning > 0:
		return "manning"
	}
	return "friction_factor"
}

// withoutSlightOffsets is the last step of a fit: what is left of it once the reaches can follow it no further, with
// each sensor taken at its word unless the log shows that it is out. The station file will be judged by those sensors.
func (p *problem) withoutSlightOffsets(f *fit) []float64 {
	held := *f
	held.unknowns = slices.Clone(f.unknowns)
	for i, u := range held.unknowns {
		if u.kind == offset && math.Abs(f.values[i]) < slightOffset*p.scales[u.sensor] {
			held.unknowns[i].spread = 0.01 * offsetSpread * p.scales[u.sensor]
		}
	}
	step, _ := held.solve()
	return step
}

func (p *problem) whyUnknown(best *fit, i int, width float64) string {
	const nearLimit = 0.02
	u := best.unknowns[i]
	low, high := p.limits(u)
	switch sensor := p.unexplained(best); {
	case sensor >= 0:
		return "no wave speed and friction explain " + p.name(sensor)
	case width > widest[u.kind] && u.kind == friction:
		return "the sensors see too little of its head loss"
	case width > widest[u.kind]:
		return "the sensors see too little of its waves: a quicker change of flow would show them"
	case best.values[i] < low+nearLimit || best.values[i] > high-nearLimit:
		return "the best fit is beyond what a pipe can have, so something else in the file is wrong"
	}
	return ""
}

// doubts lists what the fit had to assume beyond the file, and what it could not explain.
func (p *problem) doubts(best *fit) []string {
	var doubts []string
	if sensor := p.unexplained(best); sensor >= 0 {
		return []string{fmt.Sprintf("The best fit is still far from %s. Check that sensor's scale and elevation, the pump and valve "+
			"curves, that everything that moved has a signal, and that the log starts at rest.", p.name(sensor))}
	}
	for i, u := range best.unknowns {
		value := best.values[i]
		switch far := math.Abs(value) / u.spread; {
		case u.kind == inertia && far > 1.5:
			doubts = append(doubts, fmt.Sprintf("The log fits best with the pumps' inertia at %.2f times the file's. "+
				"A stop that was logged early or late looks the same, so check the data sheet before you change it.", math.Exp(value)))
		case u.kind == gas && far > 1:
			doubts = append(doubts, fmt.Sprintf("The log fits best with the vessels' gas volume at %.2f times the file's.", math.Exp(value)))
		case u.kind == offset && math.Abs(value) > slightOffset*p.scales[u.sensor]:
			v := p.model.Variables()[p.sensors[u.sensor]]
			doubts = append(doubts, fmt.Sprintf("%s seems to be out by %+.2g%s, which the fit has allowed for. Check its zero and its "+
				"elevation, and the levels in the file.", v.Name(), value, unitOf(v.Quantity)))
		case u.kind == delay && far > outlier:
			doubts = append(doubts, fmt.Sprintf("%s seems to be %+.2f s behind the inputs. Check its damping.", p.name(u.sensor), value))
		}
	}
	return doubts
}

// unitOf is a quantity's SI unit, with a space before it.
func unitOf(quantity string) string {
	switch quantity {
	case "flow", "spill":
		return " m³/s"
	case "velocity":
		return " m/s"
	case "gas_volume", "air_volume", "cavity_volume":
		return " m³"
	case "shaft_speed":
		return ""
	}
	return " m"
}

// significant rounds to four figures.
func significant(x float64) float64 {
	unit := math.Pow(10, 3-math.Floor(math.Log10(x)))
	return math.Round(x*unit) / unit
}
