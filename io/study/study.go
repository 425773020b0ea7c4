// Package study presents the results of package sizing: as text for the terminal, and as a page of charts.
package study

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"ariete/io/report"
	"ariete/solver"
	"ariete/solver/sizing"
)

// Presentation is one result, ready to be shown.
type Presentation struct {
	title   string
	figures [][2]string // name and value
	snippet string      // the keys to put in the station file
	axis    string      // the name and unit of a size
	outcome sizing.Outcome
	charts  []report.Chart
}

func present(title, axis string, outcome sizing.Outcome) *Presentation {
	p := &Presentation{title: title, axis: axis, outcome: outcome}
	p.chart("", outcome.Curve, outcome.Trial.Size)
	return p
}

func (p *Presentation) figure(name, format string, values ...any) {
	p.figures = append(p.figures, [2]string{name, fmt.Sprintf(format, values...)})
}

// Vessel presents an air vessel.
func Vessel(name string, r *sizing.VesselResult) *Presentation {
	p := present(fmt.Sprintf("The smallest air vessel %q", name), "Gas volume (m³)", r.Outcome)
	if r.GasVolume == 0 {
		p.figure("Gas volume", "none")
		return p
	}
	p.figure("Gas volume", "%v m³ in the steady state", r.GasVolume)
	p.figure("Largest gas volume", "%s m³", digits(r.LargestGasVolume))
	p.figure("Total volume", "%s m³", digits(r.TotalVolume))
	p.figure("Inflow loss", "%v velocity heads in a connection of %.0f mm", r.InflowLoss, 1000*r.ConnectionDiameter)
	p.figure("Least inflow loss", "%v, to keep the limits at all", r.LeastInflowLoss)
	if r.Precharge != nil {
		p.figure("Precharge", "%.1f m, gauge, for a bladder of that total volume", *r.Precharge)
	}
	p.snippet = fmt.Sprintf("diameter: %.3f m\n", r.Diameter)
	if key := map[solver.Shape]string{solver.Vertical: "height", solver.Horizontal: "length"}[r.Shape]; key != "" {
		p.snippet += fmt.Sprintf("%s: %.3f m\n", key, r.Length)
	}
	if r.Bladder && r.Precharge != nil {
		p.snippet += fmt.Sprintf("precharge: %.2f m\n", *r.Precharge)
	} else {
		p.snippet += fmt.Sprintf("gas_volume: %v  # in place of any level or precharge\n", r.GasVolume)
	}
	if r.VentLevel != nil {
		p.snippet += fmt.Sprintf("vent_level: %.3f m\n", *r.VentLevel)
	}
	p.snippet += fmt.Sprintf("connection: {diameter: %.0f mm, inflow_loss: %v}  # and its other keys, as they are\n", 1000*r.ConnectionDiameter, r.InflowLoss)
	near := slices.DeleteFunc(slices.Clone(r.LossCurve), func(t sizing.Trial) bool { return t.Size > max(8*r.InflowLoss, 64) })
	p.plot("Highest pressure as the water returns", "Inflow loss (velocity heads)", near, r.InflowLoss, highest)
	return p
}

// Tank presents an open tank.
func Tank(name string, r *sizing.TankResult) *Presentation {
	p := present(fmt.Sprintf("The smallest tank %q", name), "Area (m²)", r.Outcome)
	p.figure("Area", "%v m², a diameter of %s m", r.Area, digits(r.Diameter))
	p.figure("Swing", "%.2f m, from %.2f m to %.2f m", r.Swing, r.LowestLevel, r.HighestLevel)
	p.figure("Height", "%.2f m with %v m of freeboard, up to %.2f m", r.Height, sizing.Freeboard, r.Top)
	p.figure("Spill", "%s", spill(r.TankSize))
	p.snippet = fmt.Sprintf("area: %v  # in place of any diameter\n", r.Area)
	if len(r.Areas) > 1 {
		rows := make([]string, len(r.Areas))
		for i, row := range r.Areas {
			rows[i] = fmt.Sprintf("[%.7g, %.5g]", row[0], row[1])
		}
		p.snippet = "area: [" + strings.Join(rows, ", ") + "]\n"
	}
	if e := r.Existing; e != nil {
		verdict := map[bool]string{true: "keeps the limits", false: "does not keep the limits, or empties"}[r.ExistingPasses]
		p.figure("As it is now", "%s m² %s", digits(e.Area), verdict)
		p.figure("  swing", "%.2f m, from %.2f m to %.2f m", e.Swing, e.LowestLevel, e.HighestLevel)
		p.figure("  height", "%.2f m to spill nothing, up to %.2f m", e.Height, e.Top)
		p.figure("  spill", "%s", spill(*e))
	}
	return p
}

func spill(t sizing.TankSize) string {
	if t.Spill == 0 {
		return "none"
	}
	return fmt.Sprintf("%s m³, at up to %s m³/s", digits(t.Spill), digits(t.PeakSpill))
}

// Closure presents a valve's closure.
func Closure(name string, r *sizing.ClosureResult) *Presentation {
	p := present(fmt.Sprintf("The shortest closure of %q", name), "Closing time (s)", r.Outcome)
	if r.ClosingTime == 0 {
		p.figure("Closing time", "any")
		return p
	}
	p.figure("Closing time", "%v s at a uniform rate, or longer", r.ClosingTime)
	key := name + ".position"
	p.snippet = fmt.Sprintf("%q: {to: 0, over: %v}\n", key, r.ClosingTime)
	law := r.TwoStage
	if law == nil {
		p.figure("In two stages", "no law was found that is faster")
		return p
	}
	p.figure("In two stages", "%v s: to %.3g %% open in %v s, then slowly", law.ClosingTime, 100*law.BreakPosition, law.BreakTime)
	p.snippet += fmt.Sprintf("# or: %q: [[0, %v], [%v, %v], [%v, 0]]\n", key, law.Points[0][1], law.BreakTime, law.BreakPosition, law.ClosingTime)
	p.chart(", in two stages", law.Curve, law.ClosingTime)
	return p
}

// Failure presents a study of a vessel, tank or closure that found no answer.
func Failure(kind string, e *sizing.InfeasibleError) *Presentation {
	axis := map[string]string{"vessel": "Gas volume (m³)", "tank": "Area (m²)", "closure": "Closing time (s)"}[kind]
	return present("No size keeps the limits", axis, sizing.Outcome{Curve: e.Curve, Advice: []string{e.Reason}})
}

// digits writes three significant digits, without an exponent.
func digits(value float64) string {
	if value == 0 {
		return "0"
	}
	return fmt.Sprintf("%.*f", max(0, 2-int(math.Floor(math.Log10(math.Abs(value))))), value)
}

// findings are the figures, and where the answer comes closest to each limit.
func (p *Presentation) findings() [][2]string {
	lines, trial := slices.Clone(p.figures), p.outcome.Trial
	if trial.Low == nil {
		return lines
	}
	lines = append(lines, [2]string{"Scenarios", strings.Join(p.outcome.Scenarios, ", ")},
		[2]string{"Pressures", fmt.Sprintf("%.1f m to %.1f m", trial.Lowest, trial.Highest)}, [2]string{"Nearest lower limit", trial.Low.String()})
	if trial.High != nil {
		lines = append(lines, [2]string{"Nearest rating", trial.High.String()})
	}
	return lines
}

// String gives the figures, a chart in characters, and the advice.
func (p *Presentation) String() string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(columns, "%s\n", p.title)
	for _, line := range p.findings() {
		fmt.Fprintf(columns, "  %s\t%s\n", line[0], line[1])
	}
	fmt.Fprintf(columns, "\n%s", p.bars())
	_ = columns.Flush() // a Builder never fails
	if p.snippet != "" {
		fmt.Fprintf(&text, "\nIn the station file:\n  %s\n", strings.ReplaceAll(strings.TrimSpace(p.snippet), "\n", "\n  "))
	}
	if len(p.outcome.Advice) > 0 {
		fmt.Fprintf(&text, "\n%s\n", strings.Join(p.outcome.Advice, "\n"))
	}
	return text.String()
}

// Page gives the same with drawn charts.
func (p *Presentation) Page() report.Study {
	page := report.Study{Title: p.title, Charts: p.charts}
	for _, line := range p.findings() {
		page.Notes = append(page.Notes, strings.TrimSpace(line[0])+": "+line[1]+".")
	}
	page.Notes = append(page.Notes, p.outcome.Advice...)
	return page
}
