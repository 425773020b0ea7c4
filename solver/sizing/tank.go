package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"ariete/solver"
)

// Freeboard is the room, in metres, that an open tank needs above its highest level.
const Freeboard = 0.5

// TankSize is an open tank and its swing, in SI. Levels are above the datum.
type TankSize struct {
	Area         float64 `json:"area"`     // the least one, where the area varies with level
	Diameter     float64 `json:"diameter"` // of a circle of that area
	LowestLevel  float64 `json:"lowest_level"`
	HighestLevel float64 `json:"highest_level"`
	Swing        float64 `json:"swing"`
	Height       float64 `json:"height"` // the swing and the freeboard
	Top          float64 `json:"top"`    // the highest level and the freeboard
	Spill        float64 `json:"spill"`  // m³ over the station's top
	PeakSpill    float64 `json:"peak_spill"`
}

// TankResult is the smallest tank that keeps the limits.
type TankResult struct {
	TankSize
	Areas solver.Curve `json:"areas"` // [level, area]: the station's tank, scaled
	// Existing is the tank as the station has it, or nil if its simulation fails. Its Top and Height are what it would need not to spill.
	Existing       *TankSize `json:"existing"`
	ExistingPasses bool      `json:"existing_passes"`
	Outcome
}

// tanker tries sizes of one tank.
type tanker struct {
	Study
	index  int
	tank   solver.Tank
	area   float64
	bottom float64
}

// Tank finds the least area with which a surge or feed tank keeps the limits and never empties. Where the tank
// has a top and no weir, the level must also keep its freeboard below that top, if any area can achieve it.
func (s Study) Tank(ctx context.Context, name string) (*TankResult, error) {
	t, err := s.newTanker(name)
	if err != nil {
		return nil, err
	}
	// Without its top, a tank shows the level that it must hold.
	contain := t.tank.Top != nil && t.tank.WeirLength == 0 && !t.tank.OneWay
	scan := t.search(ctx, contain)
	trial, found := scan.least(t.area)
	var advice []string
	if !found && contain {
		scan = t.search(ctx, false)
		trial, found = scan.least(t.area)
		advice = append(advice, fmt.Sprintf("No area keeps %v m of freeboard below the top at %v m. Raise the top, or accept the spill.", Freeboard, *t.tank.Top))
	}
	if !found || ctx.Err() != nil {
		return nil, unlessStopped(ctx, &InfeasibleError{
			fmt.Sprintf("no size of %q keeps the limits: even with an area of %v m², %s", name, trial.Size, trial.objection()), scan.curve(0),
		})
	}
	result := &TankResult{TankSize: describeTank(trial), Areas: t.scaled(trial.Size), Outcome: t.outcome(trial, scan)}
	if result.Advice = append(result.Advice, advice...); trial.Size <= scan.smallest {
		result.Advice = append(result.Advice, "No limit sets this area: it is the smallest that was tried, that of a mere standpipe.")
	}
	if result.LowestLevel < t.bottom+0.01*result.Swing {
		result.Advice = append(result.Advice, "Its floor sets this area: the tank all but empties. To keep water over the outlet, size it with a bottom that much higher.")
	}
	if existing := t.tryArea(ctx, t.area, t.tank.Top); existing.Low != nil {
		size := describeTank(existing)
		if unbounded := t.tryArea(ctx, t.area, nil); size.Spill > 0 && unbounded.Low != nil {
			size.Top = unbounded.store.highest + Freeboard
			size.Height = size.Top - unbounded.store.lowest
		}
		result.Existing, result.ExistingPasses = &size, existing.Passes
	}
	without := t.Network
	without.Tanks = slices.Delete(slices.Clone(without.Tanks), t.index, t.index+1)
	if t.tank.Level == nil || t.tank.OneWay {
		if t.try(ctx, without, "").Passes {
			result.Advice = append(result.Advice, "The pipes keep their limits without this tank.")
		}
	}
	return result, ctx.Err()
}

func (s Study) newTanker(name string) (*tanker, error) {
	index, err := find(s.Network.Tanks, func(t solver.Tank) string { return t.Name }, name, "tank")
	if err != nil {
		return nil, err
	}
	if s, err = s.withScenarios(); err != nil {
		return nil, err
	}
	model, err := s.begin(fmt.Sprintf("size of %q", name))
	if err != nil {
		return nil, err
	}
	t := &tanker{Study: s, index: index, tank: s.Network.Tanks[index], area: math.Inf(1), bottom: *model.Network().Tanks[index].Bottom}
	for _, row := range t.tank.Area {
		if row[1] > 0 {
			t.area = min(t.area, row[1])
		}
	}
	return t, nil
}

func (t *tanker) search(ctx context.Context, contain bool) *search {
	pipeArea := math.Pi / 4 * math.Pow(widestPipe(&t.Network, t.tank.At), 2)
	smallest := pipeArea / 20
	if c := t.tank.Connection; c != nil {
		smallest = math.Pi / 4 * c.Diameter * c.Diameter
	}
	return &search{smallest: tidy(min(smallest, t.area)), large: tidy(max(1000*pipeArea, 4*t.area)), try: func(area float64) Trial {
		if !contain {
			return t.tryArea(ctx, area, t.tank.Top)
		}
		trial := t.tryArea(ctx, area, nil)
		if trial.Fault == "" && trial.store.highest+Freeboard > *t.tank.Top {
			trial.Fault, trial.Passes = fmt.Sprintf("the level rises to %.2f m, which leaves no freeboard", trial.store.highest), false
		}
		return trial
	}}
}

// scaled changes the tank's area at every level alike.
func (t *tanker) scaled(area float64) solver.Curve {
	areas := slices.Clone(t.tank.Area)
	for i := range areas {
		areas[i][1] *= area / t.area
	}
	return areas
}

func (t *tanker) tryArea(ctx context.Context, area float64, top *float64) Trial {
	tank := t.tank
	if tank.Area, tank.Top = t.scaled(area), top; top == nil {
		tank.WeirLength = 0
	}
	network := t.Network
	network.Tanks = slices.Clone(network.Tanks)
	network.Tanks[t.index] = tank
	trial := t.try(ctx, network, tank.Name)
	if trial.Size = area; trial.Fault == "" && trial.store.lowest < t.bottom+dry {
		trial.Fault, trial.Passes = "the tank empties", false
	}
	return trial
}

func describeTank(trial Trial) TankSize {
	s := trial.store
	return TankSize{
		Area: trial.Size, Diameter: math.Sqrt(4 * trial.Size / math.Pi), LowestLevel: s.lowest, HighestLevel: s.highest,
		Swing: s.highest - s.lowest, Height: s.highest - s.lowest + Freeboard, Top: s.highest + Freeboard, Spill: s.spilt, PeakSpill: s.peakSpill,
	}
}

// widestPipe is the largest diameter at a junction or, if no pipe meets it, in the network.
func widestPipe(network *solver.Network, at string) float64 {
	var here, anywhere float64
	for _, p := range network.Pipes {
		if anywhere = max(anywhere, p.Diameter); p.From == at || p.To == at {
			here = max(here, p.Diameter)
		}
	}
	return cmp.Or(here, anywhere)
}
