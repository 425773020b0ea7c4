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
	axis    axis
	units   Units
	outcome sizing.Outcome
	charts  []report.Chart
}

func (u Units) present(title, kind string, outcome sizing.Outcome) *Presentation {
	p := &Presentation{title: title, axis: u.axisOf(kind), units: u, outcome: outcome}
	p.chart("", outcome.Curve, outcome.Trial.Size)
	return p
}

func (p *Presentation) figure(name, format string, values ...any) {
	p.figures = append(p.figures, [2]string{name, fmt.Sprintf(format, values...)})
}

// Vessel presents an air vessel.
func (u Units) Vessel(name string, r *sizing.VesselResult) *Presentation {
	p := u.present(fmt.Sprintf("The smallest air vessel %q", name), "vessel", r.Outcome)
	if r.GasVolume == 0 {
		p.figure("Gas volume", "none")
		return p
	}
	p.figure("Gas volume", "%s %s in the steady state", u.volume.tried(r.GasVolume), u.volume.name)
	p.figure("Largest gas volume", "%s", u.volume.rounded(r.LargestGasVolume))
	p.figure("Total volume", "%s", u.volume.rounded(r.TotalVolume))
	p.figure("Inflow loss", "%v velocity heads in a connection of %s", r.InflowLoss, u.bore.rounded(r.ConnectionDiameter))
	if r.InflowLoss >= leastThrottle {
		p.figure("  as a throttle", "about a sharp orifice of %s, with a check valve beside it for the outflow", u.bore.rounded(orifice(r.ConnectionDiameter, r.InflowLoss)))
	}
	p.figure("Least inflow loss", "%v, to keep the limits at all", r.LeastInflowLoss)
	if r.Precharge != nil {
		p.figure("Precharge", "%s, gauge, for a bladder of that total volume", u.pressure.fixed(*r.Precharge, 1))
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
	p.plot("Highest pressure as the water returns", axis{"Inflow loss", velocityHeads}, near, r.InflowLoss, highest)
	return p
}

// leastThrottle is the loss, in velocity heads, from which an orifice is small enough for its jet to contract fully.
const leastThrottle = 30

// orifice is the diameter of a sharp orifice that loses so many velocity heads of its pipe: K = (A/(Cc·a) − 1)², by Borda and Carnot.
func orifice(pipe, loss float64) float64 {
	const contraction = 0.62
	return pipe / math.Sqrt(contraction*(1+math.Sqrt(loss)))
}

// Tank presents an open tank.
func (u Units) Tank(name string, r *sizing.TankResult) *Presentation {
	p := u.present(fmt.Sprintf("The smallest tank %q", name), "tank", r.Outcome)
	p.figure("Area", "%s %s, a diameter of %s", u.area.tried(r.Area), u.area.name, u.length.rounded(r.Diameter))
	p.figure("Swing", "%s", u.swing(r.TankSize))
	p.figure("Height", "%s with %s of freeboard, up to %s", u.length.fixed(r.Height, 2), u.length.fixed(sizing.Freeboard, 1), u.length.fixed(r.Top, 2))
	p.figure("Spill", "%s", u.spill(r.TankSize))
	p.snippet = fmt.Sprintf("area: %v  # in place of any diameter\n", r.Area)
	if len(r.Areas) > 1 {
		rows := make([]string, len(r.Areas))
		for i, row := range r.Areas {
			rows[i] = fmt.Sprintf("[%.7g m, %.5g]", row[0], row[1])
		}
		p.snippet = "area: [" + strings.Join(rows, ", ") + "]\n"
	}
	if e := r.Existing; e != nil {
		verdict := map[bool]string{true: "keeps the limits", false: "does not keep the limits, or empties"}[r.ExistingPasses]
		p.figure("As it is now", "%s %s", u.area.rounded(e.Area), verdict)
		p.figure("  swing", "%s", u.swing(*e))
		p.figure("  height", "%s to spill nothing, up to %s", u.length.fixed(e.Height, 2), u.length.fixed(e.Top, 2))
		p.figure("  spill", "%s", u.spill(*e))
	}
	return p
}

func (u Units) swing(t sizing.TankSize) string {
	return fmt.Sprintf("%s, from %s to %s", u.length.fixed(t.Swing, 2), u.length.fixed(t.LowestLevel, 2), u.length.fixed(t.HighestLevel, 2))
}

func (u Units) spill(t sizing.TankSize) string {
	if t.Spill == 0 {
		return "none"
	}
	return fmt.Sprintf("%s, at up to %s", u.volume.rounded(t.Spill), u.flow.rounded(t.PeakSpill))
}

// Closure presents a valve's closure.
func (u Units) Closure(name string, r *sizing.ClosureResult) *Presentation {
	p := u.present(fmt.Sprintf("The shortest closure of %q", name), "closure", r.Outcome)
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
func (u Units) Failure(kind string, e *sizing.InfeasibleError) *Presentation {
	return u.present("No size keeps the limits", kind, sizing.Outcome{Curve: e.Curve, Advice: []string{e.Reason}})
}

// findings are the figures, and where the answer comes closest to each limit.
func (p *Presentation) findings() [][2]string {
	lines, trial := slices.Clone(p.figures), p.outcome.Trial
	if trial.Low == nil {
		return lines
	}
	lines = append(lines, [2]string{"Scenarios", strings.Join(p.outcome.Scenarios, ", ")},
		[2]string{"Pressures", p.units.pressure.fixed(trial.Lowest, 1) + " to " + p.units.pressure.fixed(trial.Highest, 1)},
		[2]string{"Nearest lower limit", p.units.check(trial.Low)})
	if trial.High != nil {
		lines = append(lines, [2]string{"Nearest rating", p.units.check(trial.High)})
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
