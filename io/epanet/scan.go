package epanet

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"ariete/io/table"
)

// sectionNames are EPANET's sections. Each is told by its first four letters.
var sectionNames = strings.Fields(`TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE CURVES PATTERNS
	ENERGY STATUS CONTROLS RULES DEMANDS QUALITY REACTIONS SOURCES MIXING OPTIONS TIMES REPORT ROUGHNESS TAGS
	COORDINATES VERTICES LABELS BACKDROP END`)

// source is an input file cut into sections and rows. It gathers the mistakes that reading them finds.
type source struct {
	path     string
	sections map[string][]row
	title    string
	guessed  bool // the encoding was not declared, and is not UTF-8
	mistakes []mistake

	// What the numbers read so far say about the decimal mark.
	sawComma, sawPoint bool
	doubtful           *mistake // the first number, such as 1,500, that two readings fit
}

type mistake struct {
	line    int
	message string
}

// row is one line of data, without its comment.
type row struct {
	source *source
	line   int
	fields []string
}

func scan(path string, data []byte, encoding string, notes *notebook) (*source, error) {
	text, err := table.Decode(data, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &source{path: path, sections: map[string][]row{}, guessed: len(text.Guessed) > 0}
	section := ""
	for i, whole := range strings.Split(text.Content, "\n") {
		line, _, _ := strings.Cut(whole, ";")
		r := row{s, i + 1, split(line)}
		switch {
		case len(r.fields) == 0:
		case isHeading(line):
			section = sectionOf(line)
			if section == "END" {
				return s, nil
			}
			if section == "" {
				notes.add(unknownSection, fmt.Sprintf("%s on line %d", strings.TrimSpace(line), r.line))
			}
		case section == "TITLE" && s.title == "":
			s.title = strings.Join(r.fields, " ")
		case len(r.fields) == 1 && slices.Contains(elementSections, section) && separated.MatchString(whole):
			return nil, fmt.Errorf("%s:%d: the columns are separated by semicolons or commas, as a spreadsheet saves them; "+
				"separate them with spaces or tabs, since a semicolon starts a comment", path, r.line)
		default:
			s.sections[section] = append(s.sections[section], r)
		}
	}
	return s, nil
}

var (
	elementSections = strings.Fields("JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES")
	separated       = regexp.MustCompile(`[;,]\s*"?-?\d`)
)

var heading = regexp.MustCompile(`^[\s"]*\[\s*([^\]]*)\][\s",]*$`)

func isHeading(line string) bool { return strings.Contains(line, "[") && heading.MatchString(line) }

func sectionOf(line string) string {
	name := strings.ToUpper(strings.TrimSpace(heading.FindStringSubmatch(line)[1]))
	for _, known := range sectionNames {
		if name == known || len(name) >= 4 && strings.HasPrefix(known, name) {
			return known
		}
	}
	return ""
}

// split cuts a line at white space, and keeps what stands in double quotes together.
func split(line string) []string {
	var fields []string
	for {
		line = strings.TrimLeftFunc(line, isBlank)
		if line == "" {
			return fields
		}
		var field string
		if line[0] == '"' {
			field, line, _ = strings.Cut(line[1:], `"`)
		} else if end := strings.IndexFunc(line, isBlank); end >= 0 {
			field, line = line[:end], line[end:]
		} else {
			field, line = line, ""
		}
		if field = strings.TrimFunc(field, isBlank); field != "" {
			fields = append(fields, field)
		}
	}
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }

// mostMistakes is how many are shown.
const mostMistakes = 25

// err lists the mistakes in the order of the file, or is nil.
func (s *source) err() error {
	if s.doubtful != nil && (!s.sawComma || s.sawPoint) {
		s.mistakes = append(s.mistakes, *s.doubtful)
	}
	slices.SortStableFunc(s.mistakes, func(a, b mistake) int { return a.line - b.line })
	var all []error
	for _, m := range s.mistakes[:min(len(s.mistakes), mostMistakes)] {
		all = append(all, fmt.Errorf("%s:%d: %s", s.path, m.line, m.message))
	}
	if more := len(s.mistakes) - mostMistakes; more > 0 {
		all = append(all, fmt.Errorf("%s: and %d more mistakes", s.path, more))
	}
	return errors.Join(all...)
}

func (r row) fail(format string, args ...any) {
	r.source.mistakes = append(r.source.mistakes, mistake{r.line, fmt.Sprintf(format, args...)})
}

// needs checks that the row has a field for each of the named columns.
func (r row) needs(kind string, columns ...string) bool {
	if len(r.fields) < len(columns) {
		r.fail("%s %q has no %s; the line must give %s", kind, r.fields[0], columns[len(r.fields)], strings.Join(columns, ", "))
	}
	return len(r.fields) >= len(columns)
}

// text is field i, or empty beyond the end of the row.
func (r row) text(i int) string {
	if i < len(r.fields) {
		return r.fields[i]
	}
	return ""
}

// is says whether field i starts with a keyword's stem, in any letter case, as EPANET matches them.
func (r row) is(i int, stem string) bool { return strings.HasPrefix(strings.ToUpper(r.text(i)), stem) }

var (
	numeral   = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

func (r row) isNumber(i int) bool { return numeral.MatchString(r.text(i)) }

// number reads field i, which is 0 where the row ends before it.
func (r row) number(i int, what string) float64 {
	const largest = 1e15
	if i >= len(r.fields) {
		return 0
	}
	text, s := r.fields[i], r.source
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case !r.isNumber(i):
		r.fail("%s: the %s is %q, which is not a number", r.fields[0], what, text)
		return math.NaN()
	case err != nil || math.Abs(value) > largest:
		r.fail("%s: the %s is %s, which is too large", r.fields[0], what, text)
		return math.NaN()
	case strings.Contains(text, "."):
		s.sawPoint = true
	case !strings.Contains(text, ","):
	case !thousands.MatchString(text):
		s.sawComma = true
	case s.doubtful == nil:
		s.doubtful = &mistake{r.line, fmt.Sprintf("%s: the %s %q may be %v or %s; write numbers with a decimal point and no thousands separator",
			r.fields[0], what, text, value, strings.Replace(text, ",", "", 1))}
	}
	return value
}

func (r row) positive(i int, what string) float64 {
	value := r.number(i, what)
	if value <= 0 {
		r.fail("%s: the %s is %v, and must be above zero", r.fields[0], what, value)
	}
	return value
}

func (r row) notNegative(i int, what string) float64 {
	value := r.number(i, what)
	if value < 0 {
		r.fail("%s: the %s is %v, and cannot be negative", r.fields[0], what, value)
	}
	return value
}

// seconds reads a time from field i on: decimal hours or h:mm[:ss], then perhaps a unit, AM or PM.
func (r row) seconds(i int) int64 {
	const hour = 3600.0
	parts := row{r.source, r.line, append([]string{r.fields[0]}, strings.Split(r.text(i), ":")...)}
	value := parts.notNegative(1, "time") + parts.notNegative(2, "time")/60 + parts.notNegative(3, "time")/hour
	switch {
	case r.text(i+1) == "", r.is(i+1, "HOU"), r.is(i+1, "HR"), r.is(i+1, "DISABLED"):
		value *= hour
	case r.is(i+1, "SEC"):
	case r.is(i+1, "MIN"):
		value *= 60
	case r.is(i+1, "DAY"):
		value *= 24 * hour
	case r.is(i+1, "AM") && value < 13:
		value = math.Mod(value, 12) * hour
	case r.is(i+1, "PM") && value < 13:
		value = (math.Mod(value, 12) + 12) * hour
	default:
		r.fail("%q is not a time; write hours, or h:mm, or add SECONDS, MINUTES, HOURS, DAYS, AM or PM", r.text(i)+" "+r.text(i+1))
	}
	if !(value > 0) {
		return 0
	}
	return int64(math.Round(min(value, 1e15)))
}
