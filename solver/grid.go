package solver

import (
	"math"
	"slices"
)

const (
	// mostNodes bounds a grid, at about 200 MB a state.
	mostNodes = 2_000_000
	// A pipe matters if a wave takes at least this share of the time that it takes through the longest.
	matteringShare = 0.05
	mostAdjustment = 0.03
)

// PipeGrid says how a pipe was laid on the grid.
type PipeGrid struct {
	Name           string
	Reaches        int     // 0 for a rigid link
	WaveSpeed      float64 // as used
	Adjustment     float64 // used over given, less 1
	FrictionFactor float64 // Darcy, as used, without the minor loss
	First, Count   int     // its places are Places()[First:First+Count]
}

// Grid has one entry per pipe, in the network's order.
func (m *Model) Grid() []PipeGrid {
	grid := make([]PipeGrid, len(m.pipes))
	for i := range m.pipes {
		p := &m.pipes[i]
		grid[i] = PipeGrid{
			p.Name, p.reaches, p.waveSpeed * m.variation.WaveSpeed, p.waveSpeed/p.WaveSpeed - 1,
			p.factor * m.variation.Friction, p.firstPlace, len(p.elevation) + len(p.corners),
		}
	}
	return grid
}

// Place is where pressure is judged: a grid node, or a corner of the profile between two.
type Place struct {
	Pipe                int
	Chainage, Elevation float64
}

// Places lists them pipe by pipe, in order of chainage. Treat it as read-only.
func (m *Model) Places() []Place { return m.places }

func (p *Pipe) travelTime() float64 { return p.Length / p.WaveSpeed }

// reachesAt is 0 for a pipe that is shorter than a reach.
func (p *Pipe) reachesAt(step float64) float64 {
	exact := p.travelTime() / step
	if exact < 1-mostAdjustment {
		return 0
	}
	return math.Round(exact)
}

// adjustmentAt is how far the wave speed must move to fit whole reaches; +Inf where none fits.
func (p *Pipe) adjustmentAt(step float64) float64 {
	return math.Abs(p.travelTime()/(p.reachesAt(step)*step) - 1)
}

// mattering lists the pipes that set the time step, longest first.
func (m *Model) mattering() []*Pipe {
	longest := 0.0
	for _, p := range m.pipes {
		longest = max(longest, p.travelTime())
	}
	var list []*Pipe
	for _, p := range m.pipes {
		if p.travelTime() == longest {
			list = slices.Insert(list, 0, p.Pipe)
		} else if p.travelTime() >= matteringShare*longest {
			list = append(list, p.Pipe)
		}
	}
	return list
}

// chooseStep resolves the pipes, the pumps' run-down and the swing of the tanks.
func (m *Model) chooseStep() float64 {
	const shortest = 0.002 // s; nothing but a very short line asks for less
	step := 0.05
	if m.network.Options.Method == MassOscillation {
		step = 0.5
	}
	for _, p := range m.pumps {
		step = min(step, max(p.coastTime/10, shortest))
	}
	pipes := m.mattering()
	if m.network.Options.Method != MOC || len(pipes) == 0 {
		for _, swing := range m.swings() {
			// Backward Euler takes π²·step/period from the amplitude in each period.
			step = min(step, max(swing.period/2000, shortest))
		}
		return step
	}

	total, longest := 0.0, pipes[0].travelTime()
	for _, p := range pipes {
		total += p.travelTime()
	}
	step = min(step, max(total/100, min(shortest, total/32)))
	// Take the first fit within 1 %, or else the best one within the limit that has at most half as many reaches again.
	fewest := math.Ceil(longest/step - 1e-9)
	best, bestError := 0.0, mostAdjustment
	for reaches := fewest; best == 0 || reaches <= 1.5*fewest; reaches++ {
		worst := 0.0
		for _, p := range pipes {
			worst = max(worst, p.adjustmentAt(longest/reaches))
		}
		if worst <= 0.01 {
			return longest / reaches
		}
		if worst < bestError {
			best, bestError = reaches, worst
		}
	}
	return longest / best
}

// layGrid fixes the time step, and each pipe's reaches and friction, from a steady state without a grid.
func (m *Model) layGrid() (problems Problems) {
	options := m.network.Options
	if m.baseStep = options.TimeStep; m.baseStep == 0 {
		m.baseStep = m.chooseStep()
	}
	elastic := options.Method == MOC
	if elastic {
		count := 0.0
		for _, p := range m.pipes {
			count += p.reachesAt(m.baseStep) + 1
		}
		if count > mostNodes {
			problems.add("", "time_step", "a time step of %.3g s needs %.3g nodes, and the limit is %d; give a longer time_step, or check the pipes' lengths and wave speeds",
				m.baseStep, count, mostNodes)
			return problems
		}
	}
	m.doubtStep()

	mattering := m.mattering()
	for i := range m.pipes {
		p := &m.pipes[i]
		if elastic && p.reachesAt(m.baseStep) > 0 {
			p.layElastic(m, p.travelTime() >= mattering[0].travelTime()*matteringShare)
		}
		p.fixFriction(m, m.steady.pipes[i].Out[0])
		p.firstPlace = len(m.places)
		p.eachPlace(func(at *point) { m.places = append(m.places, Place{i, at.chainage, at.elevation}) })
		m.gridded += len(p.elevation)
	}
	for _, probe := range m.network.Probes {
		i := m.variables[m.firstInput[probe.Pipe]].Index
		m.probes = append(m.probes, probeSite{i, m.pipes[i].pointAt(m, probe.Chainage)})
	}
	return nil
}

// Stiffened names the pipes that matter but are too short for the given time step, and so carry no waves.
func (m *Model) Stiffened() (names []string) {
	for _, p := range m.mattering() {
		if options := m.network.Options; options.Method == MOC && options.TimeStep > 0 && p.reachesAt(m.baseStep) == 0 {
			names = append(names, p.Name)
		}
	}
	return names
}

// doubtStep warns of what a given time step cannot resolve.
func (m *Model) doubtStep() {
	step, options := m.baseStep, m.network.Options
	if options.TimeStep == 0 {
		return
	}
	const mend = "shorten time_step, or leave it out"
	for _, p := range m.mattering() {
		switch adjustment := p.adjustmentAt(step); {
		case options.Method != MOC:
		case p.reachesAt(step) == 0:
			m.warnings.add(p.Name, "", "a wave crosses it in %.3g s, less than the time step, so it is taken as rigid; %s", p.travelTime(), mend)
		case adjustment > mostAdjustment:
			m.warnings.add(p.Name, "wave_speed", "its wave speed is moved by %.1f %% to fit %.0f reaches; %s", 100*adjustment, p.reachesAt(step), mend)
		}
	}
	for _, p := range m.pumps {
		if step > p.coastTime/2 {
			m.warnings.add(p.Name, "inertia", "it runs down in about %.2g s, which a time step of %.3g s cannot follow; %s", p.coastTime, step, mend)
		}
	}
	for _, swing := range m.swings() {
		if step > swing.period/10 {
			m.warnings.add(swing.name, "", "it swings with a period of %.3g s, which a time step of %.3g s cannot follow; %s", swing.period, step, mend)
		}
	}
}
