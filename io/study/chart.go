package study

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"ariete/io/report"
	"ariete/io/table"
	"ariete/solver/sizing"
)

// reading is one value of a trial, and the check whose limit it is drawn against, if any.
type reading struct {
	name string
	read func(sizing.Trial) (float64, *sizing.Check)
}

var (
	lowest  = reading{"Lowest pressure", func(t sizing.Trial) (float64, *sizing.Check) { return t.Lowest, t.Low }}
	highest = reading{"Highest pressure", func(t sizing.Trial) (float64, *sizing.Check) { return t.Highest, t.High }}
	margin  = reading{"Least margin", func(t sizing.Trial) (float64, *sizing.Check) { return leastMargin(t), &sizing.Check{Limit: "limit"} }}
)

func leastMargin(t sizing.Trial) float64 {
	if t.High == nil {
		return t.Low.Margin
	}
	return min(t.Low.Margin, t.High.Margin)
}

// IsPage says whether a file is the page of some presentation.
func IsPage(path string) bool {
	const largest = 16 << 20
	page, _ := table.ReadFile(path, largest)
	return bytes.HasPrefix(page, []byte("<!doctype html>")) && bytes.Contains(page, []byte(margin.name+" ("))
}

// chart adds the pressures against size. Since each pipe may have limits of its own, it adds the least margin too.
func (p *Presentation) chart(suffix string, trials []sizing.Trial, answer float64) {
	for _, r := range []reading{lowest, highest, margin} {
		p.plot(r.name+suffix, p.axis, trials, answer, r)
	}
}

// plot draws one reading of each trial, and each limit that the reading itself comes nearest to.
func (p *Presentation) plot(title string, x axis, trials []sizing.Trial, answer float64, r reading) {
	y := axis{r.name, p.units.pressure}
	chart := report.Chart{Title: title, XLabel: x.String(), YLabel: y.String()}
	line := report.Line{Name: r.name}
	for _, t := range trials {
		if t.Low == nil {
			line.Points = append(line.Points, [2]float64{t.Size / x.size, math.NaN()})
			continue
		}
		value, check := r.read(t)
		line.Points = append(line.Points, [2]float64{t.Size / x.size, value / y.size})
		if check == nil || check.Pipe != "" && check.Pressure != value {
			continue
		}
		if limit := (report.Mark{Name: check.Limit, Value: check.Allowed / y.size}); !slices.Contains(chart.Limits, limit) {
			chart.Limits = append(chart.Limits, limit)
		}
	}
	if chart.Lines = []report.Line{line}; answer > 0 {
		chart.Marks = []report.Mark{{Name: x.tried(answer), Value: answer / x.size}}
	}
	p.charts = append(p.charts, chart)
}

// bars draws, for a few sizes, the range from the lowest pressure to the highest. Its columns end in tabs.
func (p *Presentation) bars() string {
	const width, apart = 30, 1.3
	answer := p.outcome.Trial.Size
	var rows []sizing.Trial
	bottom, top := math.Inf(1), math.Inf(-1)
	for _, t := range p.outcome.Curve {
		crowded := len(rows) > 0 && t.Size < apart*rows[len(rows)-1].Size || t.Size < answer && t.Size > 0.9*answer
		if t.Low != nil && (t.Size == answer || !crowded) {
			rows, bottom, top = append(rows, t), min(bottom, t.Lowest), max(top, t.Highest)
		}
	}
	column := func(pressure float64) int {
		return int(math.Round(width * (pressure - bottom) / max(top-bottom, 1e-9)))
	}
	var text strings.Builder
	head := p.units.pressure
	fmt.Fprintf(&text, "  %s\tMargin (%s)\tLowest (%[2]s)\tHighest (%[2]s)\tRange\n", p.axis, head.name)
	for _, t := range rows {
		verdict := "fails"
		switch {
		case t.Size == answer:
			verdict = "the answer"
		case t.Passes:
			verdict = "passes"
		case t.Fault != "":
			verdict += ": " + t.Fault
		}
		bar := strings.Repeat(" ", column(t.Lowest)) + strings.Repeat("=", max(column(t.Highest)-column(t.Lowest), 1))
		fmt.Fprintf(&text, "  %s\t%s\t%s\t%s\t%-*s %s\n",
			p.axis.tried(t.Size), head.number(leastMargin(t), 1), head.number(t.Lowest, 1), head.number(t.Highest, 1), width+1, bar, verdict)
	}
	return text.String()
}
