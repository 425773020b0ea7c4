package epanet

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"ariete/solver"
)

// document is a station file in the making: one line to an element, in the model's own system of units.
type document struct {
	us       bool
	sections map[string][]*element
}

// element is a name and its keys, whose values are YAML text.
type element struct {
	name    string
	keys    []string
	comment string
	block   bool // one key to a line
}

var sectionOrder = strings.Fields("reservoirs junctions pipes pumps valves check_valves scenarios")

func (d *document) add(section, name string) *element {
	e := &element{name: name}
	d.sections[section] = append(d.sections[section], e)
	return e
}

func (e *element) set(key, value string) *element {
	e.keys = append(e.keys, key+": "+value)
	return e
}

func (e *element) between(from, to string) *element {
	return e.set("from", reference(from)).set("to", reference(to))
}

func (d *document) String() string {
	var text strings.Builder
	for _, section := range sectionOrder {
		if len(d.sections[section]) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", section)
		}
		for _, e := range d.sections[section] {
			remark := ""
			if e.comment != "" {
				remark = "  # " + printable(e.comment)
			}
			if e.block {
				fmt.Fprintf(&text, "  %s:%s\n    %s\n", quote(e.name), remark, strings.Join(e.keys, "\n    "))
			} else {
				fmt.Fprintf(&text, "  %s: {%s}%s\n", quote(e.name), strings.Join(e.keys, ", "), remark)
			}
		}
	}
	return text.String()
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]*$`)
	keyword   = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null|nan|inf)$`)
)

// quote writes a name so that any YAML reader takes it for text.
func quote(name string) string {
	if plainName.MatchString(name) && !keyword.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

var environment = regexp.MustCompile(`\$\{[A-Za-z_]\w*(:-[^}]*)?\}`)

// reference writes a name as a value, where ${NAME} would read the environment.
func reference(name string) string { return quote(environment.ReplaceAllString(name, "$$$0")) }

// printable drops what YAML does not allow in a comment.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || unicode.IsPrint(r) {
			return r
		}
		return -1
	}, text)
}

// figure keeps seven digits, which hold a head to a tenth of a millimetre.
func figure(value float64) string { return rounded(value, 7) }

func rounded(value float64, digits int) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	if math.Abs(value) < 1e-14 {
		return "0"
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func (d *document) quantity(value, metricSize float64, metric string, usSize float64, us string) string {
	if d.us {
		return figure(value/usSize) + " " + us
	}
	return figure(value/metricSize) + " " + metric
}

func (d *document) length(metres float64) string { return d.quantity(metres, 1, "m", foot, "ft") }
func (d *document) bore(metres float64) string   { return d.quantity(metres, 1e-3, "mm", inch, "in") }
func (d *document) flow(flow float64) string     { return d.quantity(flow, 1e-3, "L/s", gallon/60, "gpm") }

// points writes a curve, four points to a line.
func points(curve solver.Curve, x, y func(float64) string) string {
	var text strings.Builder
	for i, point := range curve {
		switch {
		case i == 0:
		case i%4 == 0:
			text.WriteString(",\n      ")
		default:
			text.WriteString(", ")
		}
		fmt.Fprintf(&text, "[%s, %s]", x(point[0]), y(point[1]))
	}
	return "[" + text.String() + "]"
}
