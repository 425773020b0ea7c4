package config

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ariete/io/internal/suggest"
	"ariete/io/internal/unit"
	"ariete/solver"
)

// huge bounds every quantity that has no bound of its own, so that no product of a few of them overflows.
const huge = 1e15

// quantity is a number with an optional unit. It comes out in SI.
type quantity struct {
	dimension   *unit.Dimension
	least, most float64    // what is possible
	positive    bool       // least is only there to keep the arithmetic sound: to the user the value must be above 0
	usual       [2]float64 // what is likely, if set; 0 always is, where it is possible
	slips       []string   // the units that a wrong value was probably meant in
	needsUnit   bool
	bare        *unit.Conversion // the unit of a bare number, where that is not SI
	difference  bool             // the units' shifts do not apply
}

func signed(d *unit.Dimension) quantity { return quantity{dimension: d, least: -huge, most: huge} }

func nonNegative(d *unit.Dimension) quantity { return quantity{dimension: d, most: huge} }

func positive(d *unit.Dimension) quantity {
	return quantity{dimension: d, least: 1 / huge, most: huge, positive: true}
}

func between(d *unit.Dimension, least, most float64) quantity {
	return quantity{dimension: d, least: least, most: most}
}

func (q quantity) upTo(most float64) quantity {
	q.most = most
	return q
}

func (q quantity) likely(low, high float64) quantity {
	q.usual = [2]float64{low, high}
	return q
}

func (q quantity) meant(units ...string) quantity {
	q.slips = units
	return q
}

func (q quantity) withUnit() quantity {
	q.needsUnit = true
	return q
}

// The quantities that many keys share.
var (
	elevation      = between(unit.Length, -1e5, 1e5).likely(-2000, 9000)
	bore           = positive(unit.Length).likely(0.001, 15).meant("mm")
	share          = between(unit.Fraction, 0, 1).meant("%")
	positiveShare  = positive(unit.Fraction).upTo(1).meant("%")
	seconds        = nonNegative(unit.Time).upTo(maxDuration)
	interval       = between(unit.Time, 0.001, maxDuration)
	gauge          = signed(unit.Pressure).withUnit()
	lossFactor     = nonNegative(unit.Number)
	frictionFactor = nonNegative(unit.Number).likely(0.005, 0.2)
	ratedFlow      = positive(unit.Flow).likely(0, 100).meant("L/s", "m3/h")
)

var nominalPressure = regexp.MustCompile(`^(?i:PN) ?(\d+(?:\.\d+)?)$`)

func (q quantity) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a number") {
		return nil
	}
	text, inHundreds := n.text, false
	if q.dimension == unit.Length {
		text, inHundreds = unit.FromHundreds(text)
	}
	digits, unitName := unit.Split(text)
	if digits == "" && q.dimension == unit.Pressure {
		if match := nominalPressure.FindStringSubmatch(n.text); match != nil {
			digits, unitName = match[1], "bar"
		}
	}
	number, ok := unit.Parse(digits, unit.Either)
	conversion, knownUnit := q.find(r, unitName)
	fromFile := n.text == n.written // and not from the environment, so that a message may quote its parts
	switch {
	case !ok && strings.Count(digits, ",") == 1 && unit.Shows(digits) == unit.Either && fromFile:
		r.fail(at, "is %s, which could mean %s or %s; write one of those", n.shown(), strings.Replace(digits, ",", "", 1), strings.Replace(digits, ",", ".", 1))
	case !ok:
		r.fail(at, "must be a number, and is %s", n.shown())
	case !knownUnit && len(q.dimension.Units()) == 0:
		r.fail(at, "takes no unit, and is %s", n.shown())
	case !knownUnit:
		r.fail(at, "is %s, which is not in a unit of %s; use %s", n.shown(), q.dimension.Name, suggest.Or(q.dimension.Units()))
	case unitName == "" && q.needsUnit:
		r.fail(at, "needs a unit; write %s", q.examples(n.written))
	case unitName == "" && inHundreds:
		r.fail(at, "needs a unit; write %s ft or %[1]s m", n.written)
	default:
		r.habits.note(at, q.dimension, number, conversion, unitName == "" && q.bare == nil)
		shown := n.written
		if !fromFile {
			digits = ""
		} else if unitName == "" && q.bare == nil {
			shown = strings.TrimSpace(shown + " " + q.dimension.Bare())
		}
		if value := conversion.ToSI(number); q.judge(r, at, value, shown, digits) {
			return value
		}
	}
	return nil
}

func (q quantity) find(r *reader, unitName string) (unit.Conversion, bool) {
	conversion, ok := q.dimension.Find(unitName, r.station.Network.Site)
	if unitName == "" && q.bare != nil {
		conversion = *q.bare
	}
	if q.difference {
		conversion.Shift = 0
	}
	return conversion, ok
}

func (q quantity) examples(number string) string {
	units := slices.DeleteFunc(q.dimension.Units(), func(name string) bool { return name == "ft" })
	units = units[:min(len(units), 4)]
	for i, name := range units {
		units[i] = number + " " + name
	}
	return suggest.Or(units)
}

func (q quantity) possible(value float64) bool { return value >= q.least && value <= q.most }

func (q quantity) isLikely(value float64) bool {
	return q.usual == [2]float64{} || value == 0 || value >= q.usual[0] && value <= q.usual[1]
}

// judge reports a value that is impossible or unlikely, and says whether it can be used.
// digits is the number as written, to be offered with another unit; it may be empty.
func (q quantity) judge(r *reader, at spot, value float64, shown, digits string) bool {
	if q.possible(value) && q.isLikely(value) {
		return true
	}
	var slip string
	if number, ok := unit.Parse(digits, unit.Either); ok && number != 0 {
		for _, name := range q.slips {
			if conversion, _ := q.find(r, name); q.possible(conversion.ToSI(number)) && q.isLikely(conversion.ToSI(number)) {
				slip = fmt.Sprintf("; did you mean %s %s?", digits, name)
				break
			}
		}
	}
	switch {
	case !q.possible(value):
		r.fail(at, "is %s, but must be %s%s", shown, q.bound(value), slip)
		return false
	case slip != "":
		r.warn(at, "is %s%s", shown, slip)
	default:
		r.warn(at, "is %s, outside the usual %s to %s; check it and its unit", shown, figure(q.usual[0]), q.inSI(q.usual[1]))
	}
	return true
}

// bound words the limit that a value breaks.
func (q quantity) bound(value float64) string {
	switch {
	case value > q.most && q.most == maxDuration && q.dimension == unit.Time:
		return "within the limit of " + figure(maxDuration/86400) + " days"
	case value > q.most:
		return "at most " + q.inSI(q.most)
	case q.positive && value <= 0:
		return "above 0"
	}
	return "at least " + q.inSI(q.least)
}

func (q quantity) inSI(value float64) string {
	return strings.TrimSpace(figure(value) + " " + q.dimension.Bare())
}

// ParseTime reads a span of time as a station file writes it, such as "0.1", "100 ms" or "2 min", or as Go does, such as "1m30s".
func ParseTime(text string) (time.Duration, error) {
	digits, unitName := unit.Split(text)
	number, isNumber := unit.Parse(digits, unit.Either)
	conversion, isTime := unit.Time.Find(unitName, solver.Site{})
	seconds := conversion.ToSI(number)
	if span, err := time.ParseDuration(text); err == nil {
		seconds, isNumber, isTime = span.Seconds(), true, true
	}
	if !isNumber || !isTime || seconds < 0 || seconds > maxDuration {
		return 0, fmt.Errorf("%.40q is not a time of up to %s days; write seconds, or add a unit, as in 100ms or 2min", text, figure(maxDuration/86400))
	}
	return time.Duration(seconds*float64(time.Second) + 0.5), nil
}

// figure writes a number for a message.
func figure(value float64) string { return strconv.FormatFloat(value, 'g', 7, 64) }
