package table

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"ariete/io/internal/suggest"
	"ariete/io/internal/unit"
	"ariete/solver"
)

// headerSearch is how many rows of titles and export details may stand above a header.
const headerSearch = 200

const absent = -1

// layout says where a log keeps what. A wide log has a column for each signal, and a long one a row for each reading.
type layout struct {
	separator byte
	header    record
	cells     []string
	dataFrom  int // the first line that can hold data

	time, date, millis int
	timeUnit           string // such as "ms" or "UTC+1"

	signals []signalColumn // of a wide log

	tag, value, unit, quality int // of a long log
}

type signalColumn struct {
	column, signal int
	heading
	conversion unit.Conversion
}

func (l *layout) isLong() bool { return l.tag != absent && l.value != absent }

// needed is the least number of cells in a row.
func (l *layout) needed() int {
	last := max(l.time, l.date, l.millis)
	if l.isLong() {
		return max(last, l.tag, l.value) + 1
	}
	for _, s := range l.signals {
		last = max(last, s.column)
	}
	return last + 1
}

// The names of columns, folded.
var (
	timeNames = strings.Fields("time timestamp time.stamp datetime date.time date.&.time date.and.time .time t.stamp ts t epoch unix.time unixtime utc " +
		"elapsed elapsed.time seconds local.time zeit uhrzeit zeitstempel hora fecha.hora tiempo heure temps horodatage tempo tijd")
	isDateName    = words("date|day|datum|fecha|data")
	isMillisName  = words("ms|msec|millis|millitm|milliseconds")
	isTagName     = words("tag|tagname|tag.name|name|variable|signal|point|item|channel|.field")
	isValueName   = words("value|val|.value|reading|wert|valor|valeur")
	isUnitName    = words("unit|units|uom")
	isQualityName = words("quality|status")
)

// names finds signals by the spellings that exports give them.
type names struct {
	columns []Column
	exact   map[string]int
	folded  map[string]int // absent where two signals fold alike
}

func newNames(columns []Column) names {
	n := names{columns, map[string]int{}, map[string]int{}}
	for i, c := range columns {
		n.exact[c.Name] = i
		if _, taken := n.folded[foldName(c.Name)]; taken {
			i = absent
		}
		n.folded[foldName(c.Name)] = i
	}
	return n
}

// find gives the signal that a header's cell or a tag names, or absent.
func (n names) find(cell string) (int, heading) {
	for _, h := range headings(cell) {
		i, ok := n.exact[h.name]
		if !ok {
			i, ok = n.folded[foldName(h.name)]
		}
		if !ok || i == absent {
			continue
		}
		if _, known := n.columns[i].conversion(h.unit); h.unit == "" || h.bracketed || known && !n.columns[i].Boolean {
			return i, h
		}
	}
	return absent, heading{}
}

// readHeader tries a row as the header. Its score says how well it serves.
func readHeader(r record, separator byte, signals names) (l *layout, score int) {
	text := strings.TrimLeft(r.text, " ")
	if comment := strings.TrimLeft(text, "#; "); separator != ';' || text[0] == '#' {
		if first, _ := signals.find(cut(nil, text, separator)[0]); first == absent {
			text = comment
		}
	}
	if separator == ' ' {
		text = strings.NewReplacer(" (", "(", " [", "[").Replace(text)
	}
	l = &layout{
		separator: separator, header: r, cells: cut(nil, text, separator), dataFrom: r.line + 1,
		time: absent, date: absent, millis: absent, tag: absent, value: absent, unit: absent, quality: absent,
	}
	timeRank := len(timeNames)
	for column, cell := range l.cells {
		if signal, h := signals.find(cell); signal != absent {
			l.signals = append(l.signals, signalColumn{column: column, signal: signal, heading: h})
			continue
		}
		for _, h := range headings(cell) {
			name := foldName(h.name)
			if rank := slices.Index(timeNames, name); rank >= 0 && rank < timeRank && (h.unit == "" || h.bracketed || isTimeUnit(h.unit)) {
				timeRank, l.time, l.timeUnit = rank, column, h.unit
			}
			for place, is := range map[*int]func(string) bool{
				&l.date: isDateName, &l.millis: isMillisName, &l.tag: isTagName, &l.value: isValueName, &l.unit: isUnitName, &l.quality: isQualityName,
			} {
				if *place == absent && is(name) && (h.unit == "" || h.bracketed) {
					*place = column
				}
			}
		}
	}
	if l.time == absent {
		l.time, l.date = l.date, absent
	}
	if len(l.signals) > 0 {
		l.tag, l.value = absent, absent
	}
	if score = 2 * len(l.signals); l.isLong() {
		score = 4 // above a row of its data, which names one signal
	}
	if l.time != absent {
		score++
	}
	return l, score
}

func isTimeUnit(name string) bool {
	_, ok := unit.Time.Find(name, solver.Site{})
	return ok || zoneOffset.MatchString(name)
}

// findLayout looks for the header among the first rows, with each separator.
func (s *scan) findLayout() error {
	reader, err := s.rewind()
	if err != nil {
		return err
	}
	var head []record
	best, at := 0, 0
	for len(head) < headerSearch {
		r, err := reader.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for _, separator := range separators {
			if l, score := readHeader(r, separator, s.names); score > best && len(l.cells) > 1 {
				s.layout, best, at = l, score, len(head)
			}
		}
		head = append(head, r)
	}
	s.guessed = reader.guessed
	switch l := s.layout; {
	case len(head) == 0:
		return s.errorf(0, "the file is empty")
	case l == nil:
		return s.errorf(head[0].line, "there is no header; the first row must name the columns: time, %s", strings.Join(s.signalNames(), ", "))
	case l.time == absent && (l.tag == 0 || l.value == 0 || slices.ContainsFunc(l.signals, func(c signalColumn) bool { return c.column == 0 })):
		return s.errorf(l.header.line, `there is no column of times; name it "time"`)
	case l.time == absent && len(l.signals) == 1 && slices.ContainsFunc(l.cells, isNumber):
		return s.errorf(l.header.line, "there is no header; for a log with a row to each reading, the first row must name the columns: time, tag, value")
	case l.time == absent:
		l.time = 0
		if readings := headings(l.cells[0]); readings[len(readings)-1].bracketed {
			l.timeUnit = readings[len(readings)-1].unit
		}
	}
	if s.isLong() {
		return nil
	}
	s.takeUnitRows(head[:at], head[at+1:])
	return s.settleColumns()
}

func (s *scan) signalNames() []string {
	list := make([]string, len(s.columns))
	for i, c := range s.columns {
		list[i] = c.Name
	}
	return list
}

// takeUnitRows reads units from a row next to the header. Below the header, the first row without data is one of
// units whatever it holds, so that a unit that is not known is refused and never passed over.
func (s *scan) takeUnitRows(above, below []record) {
	take := func(r record, surely bool) bool {
		cells := cut(nil, r.text, s.separator)
		if len(cells) < s.needed() || strings.ContainsAny(cells[s.time], "0123456789") {
			return false
		}
		for _, c := range s.signals {
			_, known := s.columns[c.signal].conversion(plainUnit(cells[c.column]))
			if !known && (!surely || isNumber(cells[c.column])) {
				return false
			}
		}
		for i, c := range s.signals {
			s.signals[i].unit = cmp.Or(c.unit, plainUnit(cells[c.column]))
		}
		if name := plainUnit(cells[s.time]); isTimeUnit(name) {
			s.timeUnit = cmp.Or(s.timeUnit, name)
		}
		return true
	}
	switch {
	case len(below) > 0 && below[0].text != s.header.text && !strings.HasPrefix(below[0].text, "#") && take(below[0], true):
		s.dataFrom = below[0].line + 1
	case len(above) > 0:
		take(above[len(above)-1], false)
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
		if !found[c.signal] { // and not a column beside it, such as "V1.position (quality)"
			return s.errorf(s.header.line, "the header gives %s the unit %.40q, which does not fit it; mend the unit, or leave it out for the signal's own",
				s.columns[c.signal].Name, c.unit)
		}
	}
	s.signals = kept
	for column, cell := range s.cells {
		used := slices.ContainsFunc(kept, func(c signalColumn) bool { return c.column == column })
		if cell != "" && !used && column != s.time && column != s.date && column != s.millis {
			s.noteUnused(cell)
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
		if nearest := suggest.Nearest(c.Name, s.unused); nearest != "" {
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
