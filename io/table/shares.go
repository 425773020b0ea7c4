package table

import (
	"math"

	"ariete/io/internal/unit"
)

// trend sums up the bare numbers that a log gives for one position or speed, as they are written.
type trend struct {
	conversion          unit.Conversion
	line                int // of the first
	count               float64
	first, last         float64
	low, high           float64
	sum, squares        float64
	travel, stepSquares float64 // the sums of the steps' sizes, and of their squares
}

func (t *trend) add(line int, value float64, c unit.Conversion) {
	value /= c.Factor
	if t.count++; t.count == 1 {
		t.conversion, t.line, t.first, t.last, t.low, t.high = c, line, value, value, value, value
	}
	step := value - t.last
	t.last, t.low, t.high = value, min(t.low, value), max(t.high, value)
	t.sum, t.squares = t.sum+value, t.squares+value*value
	t.travel, t.stepSquares = t.travel+math.Abs(step), t.stepSquares+step*step
}

// runsToOne says whether the numbers look like fractions. A shut valve in % stays below 1 too, but it sits at its
// sensor's zero or jitters about it: it makes no stroke, and has no reason to sit at 1 or at the file's own fraction.
func (t *trend) runsToOne(steady float64) bool {
	const most, near, stroke = 1.1, 0.05, 0.2
	atSteady := steady > 2*near && math.Abs(t.first-steady) <= near
	span := t.high - t.low
	switch {
	case t.high > most || t.low < -near:
		return false
	case span < stroke:
		return atSteady || t.high >= 1-near
	}
	// The steps of noise are as large as its spread, and it goes to and fro.
	jitters := t.travel >= 2*span && t.stepSquares > t.squares-t.sum*t.sum/t.count
	return !jitters && (atSteady || t.high >= 0.5)
}

// doubtShares warns of a position or a speed whose numbers are far too small for their unit.
func (p *pass) doubtShares() {
	// No pump is run at up to 110 rpm if that is less than a fifth of its rated speed, and a stopped one reads below 10.
	const small, fewestRPM, mostPercent, slowest = 0.2, 10, 110, 0.2
	for i, t := range p.trends {
		if t.count == 0 || t.conversion.Factor > small {
			continue
		}
		c := p.columns[i]
		const cure = `give it the unit %[4]q in the log, as in "%[1]s [%[4]s]", or in the station file`
		switch rpm, isSpeed := c.conversion("rpm"); {
		case t.runsToOne(c.Steady):
			p.warn(t.line, "%s never passes %.3g, which is read as %.2g %%; if it runs from 0 to 1, "+cure, c.Name, t.high, 100*t.conversion.ToSI(t.high), "pu")
		case isSpeed && rpm == t.conversion && t.high >= fewestRPM && t.high <= mostPercent && rpm.ToSI(t.high) < slowest:
			p.warn(t.line, "%s never passes %.3g rpm, which is %.2g %% of the rated speed; if it is in %%, "+cure, c.Name, t.high, 100*rpm.ToSI(t.high), "%")
		}
	}
}
