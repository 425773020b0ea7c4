package plot

import "ariete/solver"

// Places says where each value of a list along the pipes belongs. It goes pipe by pipe, in order of chainage.
type Places struct {
	Pipes      []int   `json:"pipes"` // indexes into the layout's pipes
	Chainages  Numbers `json:"chainages"`
	Elevations Numbers `json:"elevations"`
}

// Add appends a place.
func (p *Places) Add(place solver.Place) {
	p.Pipes = append(p.Pipes, place.Pipe)
	p.Chainages = append(p.Chainages, place.Chainage)
	p.Elevations = append(p.Elevations, place.Elevation)
}

// Sampling groups a model's places into few enough cells to draw.
type Sampling struct {
	Cells  []Cell
	places []solver.Place
}

// Cell is the places from First up to End, all of one pipe. It is drawn at Shown.
type Cell struct {
	First, End, Shown int
}

// Sample makes about so many cells, besides one at each end of each pipe. A cell is shown at its pipe's end
// if it holds one, and otherwise at its highest place, where vapour comes first.
func Sample(model *solver.Model, cells int) Sampling {
	s := Sampling{places: model.Places()}
	size := (len(s.places) + cells - 1) / cells
	for _, pipe := range model.Grid() {
		count := min(pipe.Count, max(2, (pipe.Count+size-1)/size))
		for i := range count {
			cell := Cell{First: pipe.First + i*pipe.Count/count, End: pipe.First + (i+1)*pipe.Count/count}
			cell.Shown = cell.First
			for j := cell.First; i > 0 && j < cell.End; j++ {
				if i == count-1 || s.places[j].Elevation > s.places[cell.Shown].Elevation {
					cell.Shown = j
				}
			}
			s.Cells = append(s.Cells, cell)
		}
	}
	return s
}

// Places says where the cells are shown.
func (s Sampling) Places() Places {
	places := Places{Pipes: []int{}}
	for _, cell := range s.Cells {
		places.Add(s.places[cell.Shown])
	}
	return places
}

// Heads picks the heads at the places shown. Like Lowest and Highest, it gives nil for a list that is not of the model's places.
func (s Sampling) Heads(heads []float64) Numbers {
	return s.reduce(heads, func(shown, _ float64) float64 { return shown })
}

// Lowest gives each cell the head that shows its lowest pressure.
func (s Sampling) Lowest(heads []float64) Numbers {
	return s.reduce(heads, func(a, b float64) float64 { return min(a, b) })
}

// Highest gives each cell the head that shows its highest pressure.
func (s Sampling) Highest(heads []float64) Numbers {
	return s.reduce(heads, func(a, b float64) float64 { return max(a, b) })
}

func (s Sampling) reduce(heads []float64, choose func(kept, other float64) float64) Numbers {
	if len(heads) != len(s.places) {
		return nil
	}
	out := make(Numbers, len(s.Cells))
	for i, cell := range s.Cells {
		out[i] = heads[cell.Shown]
		for j := cell.First; j < cell.End; j++ {
			out[i] = choose(out[i], heads[j]-s.places[j].Elevation+s.places[cell.Shown].Elevation)
		}
	}
	return out
}
