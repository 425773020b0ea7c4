package solver

import (
	"math"

	"ariete/solver/internal/cluster"
)

// pumpData is what Compile works out for a pump.
type pumpData struct {
	*Pump
	table sectors
	// coastTime is I·ω/T at the rated point: the time in which the rated torque would stop the rotor.
	coastTime float64
	// The speed over |v|, and the head rise over v², of the unpowered pump in a steady flow each way.
	forwardSpeed, forwardRise, backwardSpeed, backwardRise float64
}

func (m *Model) preparePumps() (problems Problems) {
	builtIn := map[string][][3]float64{}
	for i := range m.network.Pumps {
		p := &m.network.Pumps[i]
		omega := p.RatedSpeed * math.Pi / 30
		waterPower := m.network.Site.PascalsPerMetre() * p.RatedFlow * p.RatedHead
		if p.RatedTorque == 0 {
			p.RatedTorque = waterPower / (p.Efficiency * omega)
		}
		if p.Inertia <= 0 {
			p.Inertia = typicalInertia(p.RatedTorque*omega/1000, p.RatedSpeed)
			m.warnings.add(p.Name, "inertia", "no inertia is given, so %.3g kg·m² is estimated from the rated power and speed; "+
				"the downsurge after a trip depends on it, so take it from the data sheets", p.Inertia)
		}
		if p.Elevation == nil {
			p.Elevation = new(m.nodes[m.nodeOf[p.From]].elevation)
		}
		rows := p.Table
		if len(rows) == 0 {
			if p.Characteristic == "" {
				p.Characteristic = typeBySpecificSpeed(p.RatedSpeed * math.Sqrt(p.RatedFlow) / math.Pow(p.RatedHead, 0.75))
			}
			if builtIn[p.Characteristic] == nil {
				builtIn[p.Characteristic] = builtInRows(p.Characteristic)
			}
			rows = builtIn[p.Characteristic]
		}
		table := newSuter(rows)
		if !table.wh.rising() || !(table.wh.At(90) > 0 && table.wh.At(270) < 0 && table.wb.At(180) > 0) {
			problems.add(p.Name, "characteristic", "the table must rise in x and cover all four quadrants, with the rated point at 225°: "+
				"WH is then positive at 90° and negative at 270°, and WB positive at 180°")
			continue
		}
		if len(p.Curve) > 0 {
			relative := make(Curve, len(p.Curve))
			for k, point := range p.Curve {
				relative[k] = [2]float64{point[0] / p.RatedFlow, point[1] / p.RatedHead}
			}
			table = table.withCurve(relative).withinEnergy(waterPower / (p.RatedTorque * omega))
		}
		data := pumpData{Pump: p, table: table.sectors(), coastTime: p.Inertia * omega / p.RatedTorque}
		data.forwardSpeed, data.forwardRise = table.runaway(1)
		data.backwardSpeed, data.backwardRise = table.runaway(-1)
		if data.forwardRise >= 0 || data.backwardRise <= 0 {
			m.warnings.add(p.Name, "characteristic", "the table gives a head rise where it takes no torque, so an unpowered pump would go on pumping; check WH and WB")
		}
		m.pumps = append(m.pumps, data)
	}
	return problems
}

// typicalInertia is Thorley's fit for a pump and for its motor, from the shaft power in kW and the speed in rpm.
func typicalInertia(power, speed float64) float64 {
	return 1.5e7*math.Pow(power/(speed*speed*speed), 0.9556) + 118*math.Pow(power/speed, 1.48)
}

// typeBySpecificSpeed picks the nearest table.
func typeBySpecificSpeed(specificSpeed float64) string {
	switch {
	case specificSpeed < (25+147)/2:
		return "radial"
	case specificSpeed < (147+261)/2:
		return "mixed"
	}
	return "axial"
}

type pump struct {
	link
	data            *pumpData
	running, target *float64
	perFlow         float64 // v per m³/s
	steepness       float64 // rated head per rated flow

	speed     *float64 // α
	startFrom *float64 // α when the power came on
	started   *float64 // the share of the start that has passed

	// During a step, α = alpha − response·(lag + β(alpha, v)); a powered pump has no response.
	alpha, response, lag float64
	cursor               int
}

func (s *State) newPump(data *pumpData) *pump {
	flow := float64(data.Count) * data.RatedFlow
	return &pump{
		link: s.linkBetween(data.Name, data.From, data.To, flow), data: data,
		running: s.input(data.Name, 0), target: s.input(data.Name, 1), perFlow: 1 / flow, steepness: data.RatedHead / flow,
		speed: s.linear.one(), startFrom: s.other.one(), started: s.other.one(),
	}
}

func (p *pump) prepare(s *State, law *cluster.Law) {
	if p.data.CheckValve {
		law.Least = 0
	}
	p.alpha, p.response = *p.target, 0
	switch running := *p.running != 0; {
	case s.settling && !running:
		k := p.steepness * p.perFlow
		law.Forward, law.Backward = math.Max(-p.data.forwardRise, 0)*k, math.Max(p.data.backwardRise, 0)*k
		return
	case !running:
		p.coast(s)
	case !s.settling && *p.started < 1 && p.data.StartTime > 0:
		p.alpha = *p.startFrom + (*p.target-*p.startFrom)*math.Min(*p.started+s.step/p.data.StartTime, 1)
	}
	law.Curve, law.Droop = p, 0.2*p.steepness
}

// coast sets up the trapezoid rule, α = α′ − k·(β′ + β), as one Newton step from a first guess. That is
// as accurate as solving it, and keeps the head a smooth function of the flow for any inertia.
func (p *pump) coast(s *State) {
	last, v := *p.speed, *p.flow*p.perFlow
	beta, stiffness, _ := p.data.table.torque(last, v, &p.cursor)
	k := s.step / (2 * p.data.coastTime * s.model.variation.Inertia)
	if size := math.Max(1, math.Abs(last)+math.Abs(v)); k*size > 0.25 {
		k = 0.25 / size // a rotor cannot respond faster than the grid resolves
	}
	stiffness = k * math.Max(stiffness, 0)
	p.alpha = last - 2*k*beta/(1+stiffness)
	p.response, p.lag = k/(1+stiffness), (p.alpha-last)/k+beta
}

func (p *pump) speedAt(v float64) (alpha, byV float64) {
	if p.response == 0 {
		return p.alpha, 0
	}
	beta, _, slope := p.data.table.torque(p.alpha, v, &p.cursor)
	change := p.response * (p.lag + beta)
	if math.Abs(change) > 1 {
		return p.alpha - math.Copysign(1, change), 0 // only at flows that no solution has
	}
	return p.alpha - change, -p.response * slope
}

// Drop is the negative of the head rise.
func (p *pump) Drop(q float64) (drop, slope, bend float64) {
	v := q * p.perFlow
	alpha, alphaByV := p.speedAt(v)
	h, byAlpha, byV := p.data.table.head(alpha, v, &p.cursor)
	return -p.data.RatedHead * h, -p.steepness * (byV + byAlpha*alphaByV), 2 * p.steepness * p.perFlow
}

func (p *pump) commit(s *State, flow float64) {
	v, running := flow*p.perFlow, *p.running != 0
	switch {
	case running || !s.settling:
		*p.speed, _ = p.speedAt(v)
	case v >= 0:
		*p.speed = p.data.forwardSpeed * v
	default:
		*p.speed = p.data.backwardSpeed * -v
	}
	switch {
	case !running:
		*p.startFrom, *p.started = *p.speed, 0
	case s.settling || p.data.StartTime == 0:
		*p.started = 1
	case *p.started < 1:
		*p.started += s.step / p.data.StartTime
	}
}

// droop is by how much the head rises with the flow on either side of the present one, in rated heads per
// rated flow. Where it is positive, a powered pump can surge on its own.
func (p *pump) droop(s *State) float64 {
	v, steepest := *p.flow*p.perFlow, math.Inf(-1)
	if *p.running == 0 || s.heads[p.to]-s.heads[p.from] > p.headRise()+1e-6 { // stopped, or held shut
		return 0
	}
	for _, side := range [2]float64{-1e-6, 1e-6} {
		_, _, slope := p.data.table.head(*p.speed, v+side, &p.cursor)
		steepest = math.Max(steepest, slope)
	}
	return steepest
}

func (p *pump) headRise() float64 {
	h, _, _ := p.data.table.head(*p.speed, *p.flow*p.perFlow, &p.cursor)
	return p.data.RatedHead * h
}

func (p *pump) npshMargin(s *State) float64 {
	available := s.heads[p.from] - *p.data.Elevation - s.model.network.Site.VapourPressure()
	return available - p.data.NPSHRequired**p.speed**p.speed
}

// CoastRate is how fast pump number i would lose speed without power now, in rated speeds per second.
func (s *State) CoastRate(pump int) float64 {
	p := s.pumps[pump]
	beta, _, _ := p.data.table.torque(*p.speed, *p.flow*p.perFlow, &p.cursor)
	return beta / (p.data.coastTime * s.model.variation.Inertia)
}

// SkipStart makes pump number i, if it runs in the next step, take its speed input at once and not over
// its start time. It is for a speed that is measured, and so holds the start already.
func (s *State) SkipStart(pump int) { *s.pumps[pump].started = 1 }
