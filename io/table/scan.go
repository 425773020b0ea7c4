package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"ariete/io/internal/suggest"
	"ariete/io/internal/unit"
)

// reading is one value of one signal, as the log gives it.
type reading struct {
	At     moment
	Line   int64
	Value  float64
	Signal int32
	Fault  bool
}

// scan holds what is known of a log's form, and goes through its rows.
type scan struct {
	place
	file     io.ReaderAt
	size     int64 // a log that is still being written is read up to here in every pass
	encoding string
	names
	*layout
	marks
	clock clock // as it is before the first row

	guessed      bool  // the code page
	oddTimeUnit  bool  // the header gives the times a unit that is not known
	opcDA        *bool // see followsDA
	unused       []string
	warnedAbsent map[int]bool
	warnings     []string
}

func (s *scan) warn(line int, format string, args ...any) {
	s.warnings = append(s.warnings, s.errorf(line, "warning: "+format, args...).Error())
}

func (s *scan) rewind() (*recordReader, error) {
	return newRecordReader(s.place, io.NewSectionReader(s.file, 0, s.size), s.encoding)
}

// pass is one trip through the rows.
type pass struct {
	*scan
	reader  *recordReader
	clock   clock
	row     []string
	pending []reading
	tags    map[string]signalColumn // of a long log, as they are met
	trends  []trend                 // by signal

	// footer is the first row that is not data, with the reason. It is an error only if data follows.
	footer         record
	footerProblem  error
	grouped, blank record // the first number with a thousands mark, and the first cell that says "no value"
	blanks         int
	oddQuality     record // the first that is not understood
	oddQualities   int
}

func (s *scan) newPass() (*pass, error) {
	reader, err := s.rewind()
	return &pass{scan: s, reader: reader, clock: s.clock, tags: map[string]signalColumn{}, trends: make([]trend, len(s.columns))}, err
}

// nextRow cuts the next row below the header into p.row. It passes over comments, and the header where joined files repeat it.
func (p *pass) nextRow() (record, error) {
	for {
		r, err := p.reader.next()
		if err != nil {
			return r, err
		}
		if r.line < p.dataFrom || r.text == p.header.text || slices.Contains(p.headRows, r.text) {
			continue
		}
		p.row = cut(p.row[:0], r.text, p.separator)
		if i := p.time; p.separator == ' ' && len(p.row) > len(p.cells) && clockAlone.MatchString(p.row[i+1]) { // a blank between date and time
			p.row = slices.Replace(p.row, i, i+2, p.row[i]+" "+p.row[i+1])
		}
		if r.text[0] != '#' || len(p.row) >= p.needed() && strings.ContainsAny(p.row[p.time], "0123456789") && p.time > 0 {
			return r, nil
		}
	}
}

// timeCell joins a date and a time that stand in columns of their own.
func (p *pass) timeCell() string {
	cell := p.row[p.time]
	if p.date != absent && p.row[p.date] != "" && cell != "" && splitDate(cell) == nil && strings.Contains(cell, ":") {
		return p.row[p.date] + " " + cell
	}
	return cell
}

// next gives the readings in the file's order, and then io.EOF.
func (p *pass) next() (reading, error) {
	for len(p.pending) == 0 {
		r, err := p.nextRow()
		if err != nil {
			return reading{}, err
		}
		if err := p.readRow(r); err != nil {
			return reading{}, err
		}
	}
	next := p.pending[0]
	p.pending = p.pending[1:]
	return next, nil
}

func (p *pass) readRow(r record) error {
	var problem error
	switch {
	case len(p.row) < p.needed():
		problem = p.errorf(r.line, "the row has %d cells, and the header on line %d has %d", len(p.row), p.header.line, filled(p.cells))
	case !strings.ContainsAny(p.row[p.time], "0123456789") || isFooterWord(strings.ToLower(p.row[0])):
		problem = p.errorf(r.line, "%.40q %v", p.row[p.time], errNoTime)
	case p.footerProblem != nil:
		return p.footerProblem
	case filled(p.row) > len(p.cells):
		return p.errorf(r.line, "the row has %d cells, and the header on line %d has %d; %s", filled(p.row), p.header.line, len(p.cells), commaAdvice)
	default:
		return p.readCells(r.line)
	}
	if p.footerProblem == nil {
		p.footer, p.footerProblem = r, problem
	}
	const mostRows = 20 // below the data
	if r.line-p.footer.line > mostRows {
		return p.footerProblem
	}
	return nil
}

func (p *pass) readCells(line int) error {
	cell := p.timeCell()
	at, err := p.clock.read(cell, &p.marks)
	if err != nil {
		return p.errorf(line, "%.40q %v", cell, err)
	}
	if p.millis != absent && p.clock.kind != counted && at%1e6 == 0 {
		at += moment(atoi(p.row[p.millis])%1000) * 1000
	}
	columns := p.signals
	if p.isLong() {
		column, err := p.tagged(line)
		if err != nil || column.signal == absent {
			return err
		}
		columns = []signalColumn{column}
	}
	for _, c := range columns {
		cell, signal, good := p.row[c.column], p.columns[c.signal], p.isGood(line, c.signal)
		if cell == "" && good {
			continue
		}
		r := reading{At: at, Line: int64(line), Signal: int32(c.signal), Fault: !good}
		if good {
			signal.Boolean = signal.Boolean && c.derive == nil
			if r.Value, err = p.readValue(line, cell, signal, c.conversion); err != nil && !isNoValue(cell) {
				return p.errorf(line, "%s: %v", signal.Name, err)
			}
			if r.Fault = err != nil; c.derive != nil && !r.Fault {
				r.Value = c.derive(r.Value, p.row)
			}
			if last := cell[len(cell)-1]; signal.Share && !r.Fault && last >= '0' && last <= '9' {
				p.trends[c.signal].add(line, r.Value, c.conversion)
			}
		}
		if r.Fault {
			if p.blanks++; p.blanks == 1 {
				p.blank = record{line, signal.Name}
			}
		}
		p.pending = append(p.pending, r)
	}
	return nil
}

func (p *pass) optional(column int) string {
	if column == absent || column >= len(p.row) {
		return ""
	}
	return p.row[column]
}

// tagged finds the signal of a long log's row.
func (p *pass) tagged(line int) (signalColumn, error) {
	const mostTags = 100_000 // remembered
	tag, unitName := p.row[p.tag], plainUnit(p.optional(p.unit))
	c, seen := p.tags[tag+"\n"+unitName]
	if seen {
		return c, nil
	}
	c.column = p.value
	if c.signal, c.heading = p.find(tag); c.signal == absent {
		p.noteUnused(tag)
	} else {
		if _, fits := p.columns[c.signal].conversion(p.valueUnit); fits && c.unit == "" {
			c.unit = p.valueUnit
		}
		c.unit = cmp.Or(unitName, c.unit)
		var known bool
		if c.conversion, known = p.columns[c.signal].conversion(c.unit); !known {
			return c, p.errorf(line, "%s has the unit %.40q, which does not fit it", p.columns[c.signal].Name, c.unit)
		}
	}
	if len(p.tags) < mostTags {
		p.tags[tag+"\n"+unitName] = c
	}
	return c, nil
}

var noValueWord = words("nan|-nan|inf|+inf|-inf|infinity|+infinity|-infinity|∞|-∞|n/a|na|n.a.|null|none|nil|-|--|---|?|???|no data|nodata|i/o timeout|comm fail|error|err|invalid")

// isNoValue knows the words by which loggers and spreadsheets say that there was no reading.
func isNoValue(cell string) bool {
	word := strings.ToLower(cell)
	return noValueWord(word) || strings.HasPrefix(word, "bad") && !strings.ContainsAny(word, "0123456789") || word[0] == '#' && len(word) > 1 && !isNumber(word[1:])
}

var (
	isRunning = words("run|running|started|marcha|marche|active")
	isStopped = words("stop|stopped|paro|arrêt|inactive")
)

func (p *pass) readValue(line int, cell string, signal Column, conversion unit.Conversion) (float64, error) {
	if !signal.Boolean {
		value, grouped, err := p.number(cell, conversion, signal.conversion)
		if grouped && p.grouped.line == 0 {
			p.grouped = record{line, cell}
		}
		return value, err
	}
	state, ok := unit.Boolean(cell)
	if word := strings.ToLower(cell); !ok && (isRunning(word) || isStopped(word)) {
		state, ok = isRunning(word), true
	}
	if digits, rest := unit.Split(cell); !ok && rest == "" { // 1.0, or the −1 of Visual Basic
		value, valid := unit.Parse(strings.Replace(digits, ",", ".", 1), unit.Point)
		state, ok = value != 0, valid && slices.Contains([]float64{0, 1, -1}, value)
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("%.40q is neither true nor false; write 1 or 0", cell)
	case state:
		return 1, nil
	}
	return 0, nil
}

// survey goes through the rows until it knows the decimal mark, the order of dates and the unit of numeric times.
func (s *scan) survey() error {
	p, err := s.newPass()
	if err != nil {
		return err
	}
	var times timeSurvey
	for s.mark == unit.Either || !times.done(&s.clock) {
		r, err := p.nextRow()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if len(p.row) < s.needed() || filled(p.row) > len(s.cells) || isFooterWord(strings.ToLower(p.row[0])) {
			continue // the next pass says what is wrong
		}
		if cell := p.timeCell(); times.observe(record{r.line, cell}, &s.clock) {
			s.observe(r.line, cell, s.separator)
		}
		for _, c := range s.signals {
			s.observe(r.line, p.row[c.column], s.separator)
		}
		if s.isLong() {
			if c, _ := p.tagged(r.line); c.signal != absent {
				s.observe(r.line, p.row[s.value], s.separator)
			}
		}
	}
	if err := s.settle(s.place, "give --decimal point or --decimal comma"); err != nil {
		return err
	}
	return times.settle(s)
}

// timeSurvey gathers what the first rows leave open about the times.
type timeSurvey struct {
	plain   bool     // a time was seen that needs nothing settled
	counts  []string // the first two different numeric times
	first   record   // the first date whose order is open
	day     string
	days    bool // there are several such dates
	morning bool // they have AM or PM
}

func (t *timeSurvey) done(c *clock) bool {
	return t.plain || len(t.counts) == 2 || t.first.line > 0 && c.orderSure
}

// observe says whether the cell is a number.
func (t *timeSurvey) observe(r record, c *clock) bool {
	if t.plain {
		return false
	}
	parts := splitDate(r.text)
	switch {
	case parts != nil && parts.openOrder():
		day := parts[1] + "/" + parts[3] + "/" + parts[4]
		if t.first.line == 0 {
			t.first, t.day, t.morning = r, day, parts[9] != ""
		}
		t.days = t.days || day != t.day
		if first, second := atoi(parts[1]), atoi(parts[3]); !c.orderSure && (first > 12 || second > 12) {
			c.dayFirst, c.orderSure = first > 12, true
		}
	case parts != nil && parts[5] != "" || strings.Contains(r.text, ":"):
		t.plain = true
	case isNumber(r.text):
		if len(t.counts) < 2 && !slices.Contains(t.counts, r.text) {
			t.counts = append(t.counts, r.text)
		}
		return true
	}
	return false
}

func (t *timeSurvey) settle(s *scan) error {
	if len(t.counts) > 0 && s.oddTimeUnit {
		return s.errorf(s.header.line, "%.40q is not a unit of time; use %s", s.timeUnit, suggest.Or(unit.Time.Units()))
	}
	var counts [2]float64
	for i, cell := range t.counts {
		counts[i], _, _ = s.number(cell, unit.Conversion{Factor: 1}, inSeconds) // the next pass says what is wrong
	}
	if s.clock.settleUnit(counts[0], math.Abs(counts[1]-counts[0])); s.clock.serial && s.timeUnit == "" {
		s.warn(0, `times such as %s are taken as a spreadsheet's days since 1900; if they are seconds, head the column "time [s]"`, t.counts[0])
	}
	const advice = "give --dates dmy or --dates mdy"
	switch {
	case t.first.line == 0 || s.clock.orderSure:
	case t.days:
		return s.errorf(t.first.line, "%q could be day/month or month/day, and no other date shows which; %s", t.day, advice)
	default: // within one day the order changes only the date in the results
		s.clock.dayFirst = !t.morning
		if parts := strings.Split(t.day, "/"); atoi(parts[0]) != atoi(parts[1]) {
			s.warn(t.first.line, "%q is taken as %s; if that is wrong, %s", t.day, map[bool]string{true: "day/month", false: "month/day"}[s.clock.dayFirst], advice)
		}
	}
	return nil
}
