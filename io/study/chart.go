package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ariete/io/report"
	"ariete/solver/sizing"
)

// chart adds the lowest and the highest pressure against size.
func (p *Presentation) chart(suffix, axis string, trials []sizing.Trial, answer float64) {
	low := plot("Lowest pressure"+suffix, axis, trials, answer, func(t sizing.Trial) (float64, *sizing.Check) { return t.Low.Pressure, t.Low })
	p.charts = append(p.charts, low, highest("Highest pressure"+suffix, axis, trials, answer))
}

func highest(title, axis string, trials []sizing.Trial, answer float64) report.Chart {
	return plot(title, axis, trials, answer, peak)
}

func peak(t sizing.Trial) (float64, *sizing.Check) {
	if t.High == nil {
		return t.Highest, nil
	}
	return t.High.Pressure, t.High
}

// plot draws one pressure of each trial, and each limit that governs one.
func plot(title, axis string, trials []sizing.Trial, answer float64, read func(sizing.Trial) (float64, *sizing.Check)) report.Chart {
	chart := report.Chart{Title: title, XLabel: axis, YLabel: "Pressure (m)"}
	line := report.Line{Name: "At the place nearest its limit"}
	for _, t := range trials {
		if t.Low == nil {
			line.Points = append(line.Points, [2]float64{t.Size, math.NaN()})
			continue
		}
		pressure, check := read(t)
		line.Points = append(line.Points, [2]float64{t.Size, pressure})
		if check == nil {
			line.Name = "Anywhere"
		} else if limit := (report.Mark{Name: check.Limit, Value: check.Allowed}); !slices.Contains(chart.Limits, limit) {
			chart.Limits = append(chart.Limits, limit)
		}
	}
	if chart.Lines = []report.Line{line}; answer > 0 {
		chart.Marks = []report.Mark{{Name: fmt.Sprint(answer), Value: answer}}
	}
	return chart
}

// bars draws, for a few sizes, the range from the lowest pressure to the highest. Its columns end in tabs.
func (p *Presentation) bars() string {
	const width, apart = 36, 1.3
	answer := p.outcome.Trial.Size
	var rows []sizing.Trial
	bottom, top := math.Inf(1), math.Inf(-1)
	for _, t := range p.outcome.Curve {
		crowded := len(rows) > 0 && t.Size < apart*rows[len(rows)-1].Size || t.Size < answer && apart*t.Size > 1.15*answer
		if t.Low != nil && (t.Size == answer || !crowded) {
			high, _ := peak(t)
			rows, bottom, top = append(rows, t), min(bottom, t.Low.Pressure), max(top, high)
		}
	}
	column := func(pressure float64) int {
		return int(math.Round(width * (pressure - bottom) / max(top-bottom, 1e-9)))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "  %s\tLowest (m)\tHighest (m)\t\t\n", p.axis)
	for _, t := range rows {
		high, _ := peak(t)
		verdict := "fails"
		if t.Size == answer {
			verdict = "passes: the answer"
		} else if t.Passes {
			verdict = "passes"
		} else if t.Fault != "" {
			verdict += ": " + t.Fault
		}
		bar := strings.Repeat(" ", column(t.Low.Pressure)) + strings.Repeat("=", max(column(high)-column(t.Low.Pressure), 1))
		fmt.Fprintf(&text, "  %v\t%.1f\t%.1f\t%s\t%s\n", t.Size, t.Low.Pressure, high, bar, verdict)
	}
	return text.String()
}
