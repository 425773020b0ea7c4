package solver

import (
	"cmp"
	"embed"
	"fmt"
	"math"
	"slices"
	"strings"
)

// The classic four-quadrant tables, for specific speeds of 25, 147 and 261 (rpm, m³/s, m).
//
//go:embed tables/*.csv
var pumpTables embed.FS

// PumpTypes lists the built-in four-quadrant tables.
func PumpTypes() []string { return []string{"radial", "mixed", "axial"} }

func builtInRows(name string) [][3]float64 {
	text, _ := pumpTables.ReadFile("tables/pump_" + name + ".csv")
	var rows [][3]float64
	for line := range strings.Lines(string(text)) {
		var r [3]float64
		if _, err := fmt.Sscanf(line, "%g,%g,%g", &r[0], &r[1], &r[2]); err == nil {
			rows = append(rows, r)
		}
	}
	return rows
}

const degree = math.Pi / 180

// suter is WH and WB against x, in degrees from 0 to 360, straight between their points.
type suter struct{ wh, wb Curve }

// newSuter closes the circle where the rows do not.
func newSuter(rows [][3]float64) suter {
	first, last := rows[0], rows[len(rows)-1]
	if first[0] > 0 {
		rows = slices.Insert(slices.Clone(rows), 0, [3]float64{last[0] - 360, last[1], last[2]})
	}
	if last[0] < 360 {
		rows = append(slices.Clone(rows), [3]float64{first[0] + 360, first[1], first[2]})
	}
	var t suter
	for _, r := range rows {
		t.wh, t.wb = append(t.wh, [2]float64{r[0], r[1]}), append(t.wb, [2]float64{r[0], r[2]})
	}
	return t
}

// withCurve puts the maker's curve, in units of the rated point, in place of WH. Beyond its ends the
// table takes over, shifted to meet it by an amount that fades towards 135° and 270°.
func (t suter) withCurve(curve Curve) suter {
	angle := func(v float64) float64 { return 180 + math.Atan(v)/degree }
	var made Curve
	for i, point := range curve {
		if i > 0 {
			from, to := angle(curve[i-1][0]), angle(point[0])
			parts := math.Ceil((to - from) / 0.2)
			for k := 1.0; k < parts; k++ {
				x := from + (to-from)*k/parts
				v := math.Tan((x - 180) * degree)
				h, _ := curve.smooth(v)
				made = append(made, [2]float64{x, h / (1 + v*v)})
			}
		}
		made = append(made, [2]float64{angle(point[0]), point[1] / (1 + point[0]*point[0])})
	}
	first, last := made[0], made[len(made)-1]
	before := first[1] - t.wh.At(first[0])
	below, above := Curve{{135, 0}, {180, before}}, Curve{{last[0], last[1] - t.wh.At(last[0])}, {270, 0}}
	for _, x := range append(t.knots(), 135, 180, 270) {
		if x < first[0] {
			made = append(made, [2]float64{x, t.wh.At(x) + below.At(x)})
		} else if x > last[0] {
			made = append(made, [2]float64{x, t.wh.At(x) + above.At(x)})
		}
	}
	slices.SortFunc(made, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	return suter{slices.CompactFunc(made, func(a, b [2]float64) bool { return a[0] == b[0] }), t.wb}
}

// withinEnergy raises WB in forward pumping wherever the head would take more power than the shaft
// gives, as it can when a maker's curve is flatter than the table. An unpowered pump would never stop.
func (t suter) withinEnergy(ratedEfficiency float64) suter {
	var wb Curve
	knots := t.knots()
	for x := 180.5; x < 270; x++ {
		knots = append(knots, x)
	}
	slices.Sort(knots)
	for _, x := range slices.Compact(knots) {
		torque := t.wb.At(x)
		if x > 180 && x < 270 {
			torque = math.Max(torque, math.Min(ratedEfficiency, 0.95)*t.wh.At(x)*math.Tan((x-180)*degree)+0.01)
		}
		wb = append(wb, [2]float64{x, torque})
	}
	return suter{t.wh, wb}
}

// knots lists, in order, every x from 0 to 360 at which WH or WB bends.
func (t suter) knots() []float64 {
	xs := []float64{0, 360}
	for _, point := range slices.Concat(t.wh, t.wb) {
		if point[0] > 0 && point[0] < 360 {
			xs = append(xs, point[0])
		}
	}
	slices.Sort(xs)
	return slices.CompactFunc(xs, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
}

// runaway finds how an unpowered pump turns in a steady flow, forward for a direction of 1 and backward
// for −1: at the first angle from shut-off where the torque vanishes. It gives α/|v| and the head rise over v².
func (t suter) runaway(direction float64) (speed, rise float64) {
	knots, x := t.knots(), 180+90*direction
	if direction < 0 {
		slices.Reverse(knots)
	}
	before := 180.0
	for _, knot := range knots {
		if (knot-180)*direction <= 0 {
			continue
		}
		if a, b := t.wb.At(before), t.wb.At(knot); a > 0 && b <= 0 {
			x = before + (knot-before)*a/(a-b)
			break
		}
		before = knot
	}
	speed = 1 / math.Tan(math.Abs(x-180)*degree)
	return speed, (1 + speed*speed) * t.wh.At(x)
}

// sector is a slice of the circle over which WH and WB are straight, and so narrow that a short series
// gives the angle within it. A look-up then needs no trigonometry.
type sector struct {
	start            float64 // x in radians
	cos, sin         float64 // the direction of (α, v) at the start
	endCos, endSin   float64 // and at the end
	wh, wb           float64
	whSlope, wbSlope float64 // per radian
}

type sectors []sector

func (t suter) sectors() sectors {
	var list sectors
	knots := t.knots()
	for i := range len(knots) - 1 {
		parts := math.Ceil((knots[i+1] - knots[i]) / 4.2)
		width := (knots[i+1] - knots[i]) / parts
		for k := range int(parts) {
			x := knots[i] + float64(k)*width
			sin, cos := math.Sincos((x - 180) * degree)
			wh, wb := t.wh.At(x), t.wb.At(x)
			list = append(list, sector{
				x * degree, cos, sin, 0, 0, wh, wb,
				(t.wh.At(x+width) - wh) / (width * degree), (t.wb.At(x+width) - wb) / (width * degree),
			})
		}
	}
	for i := range list {
		next := list[(i+1)%len(list)]
		list[i].endCos, list[i].endSin = next.cos, next.sin
	}
	return list
}

// find gives the sector of (α, v) and the angle into it. cursor remembers where the last one was, which
// saves time and never changes the answer.
func (list sectors) find(alpha, v float64, cursor *int) (*sector, float64) {
	for try := range 8 {
		s, last := &list[*cursor], len(list)-1
		switch across := s.cos*v - s.sin*alpha; {
		case try == 3:
			i, _ := slices.BinarySearchFunc(list, math.Pi+math.Atan2(v, alpha), func(s sector, x float64) int { return cmp.Compare(s.start, x) })
			*cursor = max(i-1, 0)
		case across < 0:
			*cursor = (*cursor + last) % len(list)
		case s.endCos*v-s.endSin*alpha < 0:
			return s, smallArcTangent(across / (s.cos*alpha + s.sin*v))
		case alpha == 0 && v == 0:
			return s, 0
		default:
			*cursor = (*cursor + 1) % len(list)
		}
	}
	return &list[*cursor], 0
}

// smallArcTangent is good to 3e-14 up to 4.2°.
func smallArcTangent(t float64) float64 {
	tt := t * t
	return t * (1 - tt*(1.0/3-tt*(1.0/5-tt*(1.0/7-tt*(1.0/9)))))
}

// homologous is (α² + v²)·W(x), with its slopes along α and v, where W has the value w and the slope dw.
func homologous(alpha, v, w, dw float64) (value, byAlpha, byV float64) {
	return (alpha*alpha + v*v) * w, 2*alpha*w - v*dw, 2*v*w + alpha*dw
}

func (list sectors) head(alpha, v float64, cursor *int) (h, byAlpha, byV float64) {
	s, angle := list.find(alpha, v, cursor)
	return homologous(alpha, v, s.wh+s.whSlope*angle, s.whSlope)
}

func (list sectors) torque(alpha, v float64, cursor *int) (beta, byAlpha, byV float64) {
	s, angle := list.find(alpha, v, cursor)
	return homologous(alpha, v, s.wb+s.wbSlope*angle, s.wbSlope)
}
