package report

import "math"

// thinned holds many columns over time in a bounded number of rows. Each row keeps the extremes of its
// interval, so no peak is lost. When the rows run out, neighbours merge and the interval doubles.
type thinned struct {
	columns, maxRows int
	interval         float64
	rows             []*thinRow // row i starts at i·interval; nil where nothing was observed
}

type thinRow struct {
	time  float64 // of its last step
	cells []thinCell
}

// thinCell has low above high while it has seen nothing.
type thinCell struct {
	low, high     float32
	lowAt, highAt float32
	last          float32
}

func (c *thinCell) known() bool { return c.low <= c.high }

// take ignores a NaN.
func (c *thinCell) take(time, value float32) {
	if value < c.low {
		c.low, c.lowAt = value, time
	}
	if value > c.high {
		c.high, c.highAt = value, time
	}
}

// row gives the cells of the interval that holds a time, which must not go back.
func (t *thinned) row(time float64) []thinCell {
	const early = 1e-6 // of an interval, for a sum of steps that rounds down
	for time/t.interval+early >= float64(t.maxRows) {
		t.halve()
	}
	i := max(0, int(time/t.interval+early))
	for len(t.rows) <= i {
		t.rows = append(t.rows, nil)
	}
	if t.rows[i] == nil {
		t.rows[i] = &thinRow{cells: make([]thinCell, t.columns)}
		for c := range t.rows[i].cells {
			t.rows[i].cells[c] = thinCell{low: math.MaxFloat32, high: -math.MaxFloat32}
		}
	}
	t.rows[i].time = time
	return t.rows[i].cells
}

func (t *thinned) halve() {
	merged := make([]*thinRow, (len(t.rows)+1)/2, t.maxRows)
	for i, row := range t.rows {
		if row == nil {
			continue
		}
		earlier := merged[i/2]
		if earlier == nil {
			merged[i/2] = row
			continue
		}
		earlier.time = row.time
		for c, cell := range row.cells {
			if into := &earlier.cells[c]; cell.known() {
				into.take(cell.lowAt, cell.low)
				into.take(cell.highAt, cell.high)
				into.last = cell.last
			}
		}
	}
	t.rows, t.interval = merged, 2*t.interval
}

// line gives one column as points: each interval's two extremes in their order, and a NaN for each gap.
func (t *thinned) line(column int) (times, values []float64) {
	add := func(time, value float64) {
		n := len(values)
		switch {
		case n > 0 && times[n-1] == time && values[n-1] == value:
		case n > 1 && values[n-1] == value && values[n-2] == value: // a level stretch needs only its ends
			times[n-1] = time
		default:
			times, values = append(times, time), append(values, value)
		}
	}
	for _, row := range t.rows {
		if row == nil || !row.cells[column].known() {
			if n := len(values); n > 0 && finite(values[n-1]) {
				add(times[n-1], math.NaN())
			}
			continue
		}
		c := row.cells[column]
		add(float64(min(c.lowAt, c.highAt)), float64(c.first()))
		add(float64(max(c.lowAt, c.highAt)), float64(c.second()))
		if c.low == c.high {
			add(float64(float32(row.time)), float64(c.low))
		}
	}
	return times, values
}

func (c *thinCell) first() float32 {
	if c.lowAt <= c.highAt {
		return c.low
	}
	return c.high
}

func (c *thinCell) second() float32 {
	if c.lowAt <= c.highAt {
		return c.high
	}
	return c.low
}
