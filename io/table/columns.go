package table

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"ariete/io/internal/suggest"
)

// holds says whether a column is known to hold something.
func (l *layout) holds(column int) bool {
	return slices.Contains([]int{l.time, l.date, l.millis}, column) ||
		l.isLong() && slices.Contains([]int{l.tag, l.value, l.unit}, column) ||
		slices.ContainsFunc(l.qualities, func(q qualityColumn) bool { return q.column == column }) ||
		slices.ContainsFunc(l.signals, func(c signalColumn) bool { return c.column == column })
}

// bracketedUnitOf is the unit that a header's cell surely gives.
func bracketedUnitOf(cell string) string {
	if readings := headings(cell); readings[len(readings)-1].bracketed {
		return readings[len(readings)-1].unit
	}
	return ""
}

// guessTimeColumn finds the times where no name shows them: in the first spare column that holds a clock's time or,
// if no other is spare, in the first of all. Any other choice might take a count of rows for seconds.
func (s *scan) guessTimeColumn(below []record) error {
	var sample []string
	for i, r := range below[:min(len(below), mostSubheads+1)] { // the first may hold units
		if sample = cut(nil, r.text, s.separator); i > 0 && countNumbers(sample) > 0 {
			break
		}
	}
	var spare []int
	for column, cell := range s.cells {
		if !s.holds(column) && (cell != "" || column < filled(sample)) {
			spare = append(spare, column)
		}
	}
	isClock := func(column int) bool {
		if column >= len(sample) {
			return false
		}
		parts := splitDate(sample[column])
		return parts != nil && parts[5] != "" || clockAlone.MatchString(sample[column])
	}
	switch i := slices.IndexFunc(spare, isClock); {
	case i >= 0:
		s.time = spare[i]
	case slices.Equal(spare, []int{0}) && !isCounterName(foldName(s.cells[0])):
		s.time = 0
		s.warn(s.header.line, `no column is named "time", so the first is taken for the times`)
	default:
		return s.errorf(s.header.line, `there is no column of times; name it "time"`)
	}
	s.timeUnit = bracketedUnitOf(s.cells[s.time])
	return nil
}

// settleLong passes over the rest of a long log's header, and names the columns that it leaves out.
func (s *scan) settleLong(above, below []record) {
	s.valueUnit = bracketedUnitOf(s.cells[s.value])
	s.takeSubheads(above, below, []int{s.value})
	var others []string
	for column, cell := range s.cells {
		if cell != "" && !s.holds(column) {
			others = append(others, cell)
		}
	}
	if others != nil {
		s.warn(s.header.line, "these columns are left out: %.200s", strings.Join(others, ", "))
	}
}

func (s *scan) signalNames() []string {
	list := make([]string, len(s.columns))
	for i, c := range s.columns {
		list[i] = c.Name
	}
	return list
}

// takeUnitRows reads units from a row below the header or, if there is none, from the one above where that holds nothing else.
func (s *scan) takeUnitRows(above, below []record) {
	columns := make([]int, len(s.signals))
	for i, c := range s.signals {
		columns[i] = c.column
	}
	units, others := unitRow(s.takeSubheads(above, below, columns), columns, func(i int, name string) bool {
		signal := s.columns[s.signals[i].signal]
		_, known := signal.conversion(name)
		return known && !signal.Boolean
	})
	for _, h := range others {
		s.warn(h.line, subheadLeftOut, h.text)
	}
	if units.line == 0 && len(above) > 0 {
		units.cells = cut(nil, above[len(above)-1].text, s.separator)
		if len(units.cells) < s.needed() || strings.ContainsAny(units.cells[s.time], "0123456789") || slices.ContainsFunc(s.signals, func(c signalColumn) bool {
			_, known := s.columns[c.signal].conversion(units.cell(c.column))
			return !known
		}) {
			return
		}
		if name := units.cell(s.time); isTimeUnit(name) {
			s.timeUnit = cmp.Or(s.timeUnit, name)
		}
	}
	for i, c := range s.signals {
		s.signals[i].unit = cmp.Or(c.unit, units.cell(c.column))
	}
}

// settleColumns gives each signal one column and its unit.
func (s *scan) settleColumns() error {
	var kept []signalColumn
	found := make([]bool, len(s.columns))
	for _, c := range s.signals {
		var known bool
		if c.conversion, known = s.columns[c.signal].conversion(c.unit); !known {
			continue
		}
		if found[c.signal] {
			return s.errorf(s.header.line, "two columns hold %s; remove or rename one", s.columns[c.signal].Name)
		}
		kept, found[c.signal] = append(kept, c), true
	}
	for _, c := range s.signals {
		if !found[c.signal] { // and not a column beside it, such as "V1.position (raw)"
			return s.errorf(s.header.line, "the header gives %s the unit %.40q, which does not fit it; mend the unit, or leave it out for the signal's own",
				s.columns[c.signal].Name, c.unit)
		}
	}
	s.signals = kept
	for column, cell := range s.cells {
		switch {
		case cell == "" || s.holds(column):
		case cell == s.cells[s.time] && slices.ContainsFunc(kept, func(c signalColumn) bool { return c.column == column+1 }):
			return s.errorf(s.header.line, "there are several columns named %.40q; keep one, or give each reading a row: time, tag, value", cell)
		default:
			s.noteUnused(cell)
		}
	}
	for _, c := range kept {
		if share, isShare := s.columns[c.signal].conversion("pu"); isShare && c.bracketed && c.unit == "" && share != c.conversion {
			s.warn(s.header.line, `%.40q is read in the signal's own unit; if it runs from 0 to 1, give it the unit "pu"`, s.cells[c.column])
		}
	}
	return s.checkPresent(found, s.header.line, "column")
}

func (s *scan) noteUnused(name string) {
	const most = 1000
	if len(s.unused) < most && !slices.Contains(s.unused, name) {
		s.unused = append(s.unused, name)
	}
}

// checkPresent reports the signals that a log lacks. what is "column" or "value".
func (s *scan) checkPresent(found []bool, line int, what string) error {
	var missing []error
	for i, c := range s.columns {
		if found[i] || s.warnedAbsent[i] {
			continue
		}
		advice := ""
		if nearest := suggest.Nearest(c.Name, s.unused); nearest != "" && !namesOtherQuantity(nearest, c.Name) {
			advice = `; if "` + nearest + `" is meant, rename it`
		}
		if s.guessed && !isASCII(c.Name) {
			advice += "; the file is not UTF-8, so give its code page, as in --encoding windows-1251"
		}
		if s.warnedAbsent[i] = true; c.Optional && slices.Contains(found, true) {
			s.warn(line, "there is no %s for %s%s", what, c.Name, advice)
		} else {
			missing = append(missing, s.errorf(line, "there is no %s for %s%s", what, c.Name, cmp.Or(advice, "; add it, or take the signal out of the station file")))
		}
	}
	return errors.Join(missing...)
}

// namesOtherQuantity says whether a column is of a signal's element, but of something else than it. A long element's name
// makes the two look alike.
func namesOtherQuantity(column, signal string) bool {
	dot := strings.LastIndexByte(signal, '.') + 1
	quantity, sameElement := strings.CutPrefix(column, signal[:dot])
	return sameElement && suggest.Nearest(quantity, []string{signal[dot:]}) == ""
}
