package report

import (
	"encoding/json"
	"io"

	"ariete/io/internal/plot"
)

// Study is a small offline page: a few paragraphs, and line charts.
type Study struct {
	Title  string   `json:"title"`
	Notes  []string `json:"notes"`
	Charts []Chart  `json:"charts"`
}

// Chart is one set of axes. The labels carry their units, such as "Gas volume (m³)".
type Chart struct {
	Title  string `json:"title"`
	XLabel string `json:"x_label"`
	YLabel string `json:"y_label"`
	Lines  []Line `json:"lines"`
	Limits []Mark `json:"limits"` // horizontal
	Marks  []Mark `json:"marks"`  // vertical
}

// Line joins [x, y] points, in rising order of x. A y that is not finite leaves a gap.
type Line struct {
	Name   string
	Points [][2]float64
}

// MarshalJSON implements json.Marshaler.
func (l Line) MarshalJSON() ([]byte, error) {
	var x, y plot.Numbers
	for _, point := range l.Points {
		x, y = append(x, point[0]), append(y, point[1])
	}
	return json.Marshal(map[string]any{"name": l.Name, "x": x, "y": y})
}

// Mark is a named straight line across a chart.
type Mark struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// WriteHTML writes the study as one file that needs no network.
func (s Study) WriteHTML(w io.Writer) error { return render(w, "study.html", "study.js", s.Charts, s) }
