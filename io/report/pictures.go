package report

import (
	"encoding/binary"
	"math"

	"ariete/io/internal/plot"
	"ariete/solver"
)

// The budgets that bound the recorder's memory and the report's size.
const (
	maxHistoryRows = 1000
	minHistoryRows = 100
	historyCells   = 3_000_000 // rows times variables

	filmPlaces  = 300 // and each pipe's ends
	maxFilmRows = 800
	minFilmRows = 48
	filmCells   = 250_000 // rows times places
)

// The histories begin with the extremes along all pipes, and go on with the recorder's columns.
const (
	lowestColumn = iota
	highestColumn
	firstVariableColumn
)

// pictures keeps what the report's plots need.
type pictures struct {
	places    []solver.Place
	sampling  plot.Sampling
	heads     []float64
	histories thinned
	film      thinned // pressure, for each place of the sampling

	latest, before [firstVariableColumn]float64
}

func newPictures(model *solver.Model, variables int, scenario *solver.Scenario) *pictures {
	p := &pictures{places: model.Places(), sampling: plot.Sample(model, filmPlaces)}
	p.heads = make([]float64, len(p.places))
	table := func(columns, cells, minRows, maxRows int) thinned {
		rows := min(max(cells/max(columns, 1), minRows), maxRows)
		// A live model that has learnt a slower wave speed takes longer steps, and must not skip a row.
		interval := 2 * model.TimeStep()
		if scenario != nil {
			interval = model.TimeStep() * math.Ceil((scenario.Duration/model.TimeStep()+2)/float64(rows))
		}
		return thinned{columns: columns, maxRows: rows, interval: interval}
	}
	p.histories = table(firstVariableColumn+variables, historyCells, minHistoryRows, maxHistoryRows)
	p.film = table(len(p.sampling.Cells), filmCells, minFilmRows, maxFilmRows)
	return p
}

func (p *pictures) observe(time float64, state *solver.State, values []float64) {
	at := float32(time)
	state.Heads(p.heads)
	lowest, highest := math.Inf(1), math.Inf(-1)
	frame := p.film.row(time)
	for i, cell := range p.sampling.Cells {
		for j := cell.First; j < cell.End; j++ {
			pressure := p.heads[j] - p.places[j].Elevation
			frame[i].take(at, float32(pressure))
			if pressure < lowest {
				lowest = pressure
			}
			if pressure > highest {
				highest = pressure
			}
		}
		frame[i].last = float32(p.heads[cell.Shown] - p.places[cell.Shown].Elevation)
	}
	p.before, p.latest = p.latest, [...]float64{lowest, highest}

	row := p.histories.row(time)
	if len(p.places) > 0 {
		row[lowestColumn].take(at, float32(lowest))
		row[highestColumn].take(at, float32(highest))
	}
	for i, value := range values {
		row[firstVariableColumn+i].take(at, float32(value))
	}
}

// moving says whether the lowest or highest pressure changed in the last step by more than a creep.
func (p *pictures) moving(column int) bool {
	const creep = 1e-4 // m
	return math.Abs(p.latest[column]-p.before[column]) > creep
}

// film is pressure against place and time, for the colour map and the animation.
type film struct {
	Places   plot.Places  `json:"places"`
	Interval float64      `json:"interval"` // frame i covers the time from i·Interval
	Times    plot.Numbers `json:"times"`    // of each frame's last step; null for a frame that was not observed
	// Samples holds, by frame and then place, the lowest, highest and last pressure. Each is a little-endian
	// uint16 that stands for Base + Scale times itself.
	Samples []byte  `json:"samples"`
	Base    float64 `json:"base"`
	Scale   float64 `json:"scale"`
}

func (p *pictures) develop(lowest, highest float64) film {
	const finest = 1e-3 // m
	f := film{
		Places: p.sampling.Places(), Interval: p.film.interval, Samples: []byte{},
		Base: lowest, Scale: max((highest-lowest)/math.MaxUint16, finest),
	}
	for _, row := range p.film.rows {
		if row == nil {
			f.Times = append(f.Times, math.NaN())
			f.Samples = append(f.Samples, make([]byte, 3*2*p.film.columns)...)
			continue
		}
		f.Times = append(f.Times, row.time)
		for _, cell := range row.cells {
			for _, pressure := range [...]float32{cell.low, cell.high, cell.last} {
				count := math.Round((float64(pressure) - f.Base) / f.Scale)
				f.Samples = binary.LittleEndian.AppendUint16(f.Samples, uint16(min(max(count, 0), math.MaxUint16)))
			}
		}
	}
	return f
}
