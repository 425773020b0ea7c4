package table

import (
	"errors"
	"io"
	"slices"
	"strings"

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
	headRows  []string // the rows around it, which joined files repeat
	dataFrom  int      // the first line that can hold data

	time, date, millis int
	timeUnit           string // such as "ms" or "UTC+1"

	signals []signalColumn // of a wide log

	tag, value, unit int // of a long log
	valueUnit        string

	qualities []qualityColumn
}

type signalColumn struct {
	column, signal int
	heading
	conversion unit.Conversion
	derive     derivation // nil where the column holds the signal itself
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

// The names of columns, folded, the surest first. WinCC puts a Time_ms beside its TimeString, but counts millionths of a day in it.
var (
	timeNames = strings.Fields("timestring time timestamp time.stamp datetime date.time date.&.time date.and.time .time t.stamp ts t epoch unix.time unixtime utc " +
		"elapsed elapsed.time seconds local.time zeit uhrzeit zeitstempel hora fecha.hora tiempo heure temps horodatage tempo tijd")
	tagNames      = strings.Fields("tag tagname tag.name tagid tag.id varname variable signal point item channel sensor metric parameter name .field")
	isCounterName = words("no|no.|nr|nr.|n|#|id|index|row|record|sample|seq|line")
	isDateName    = words("date|day|datum|fecha|data")
	isMillisName  = words("ms|msec|millis|millitm|milliseconds")
	isValueName   = words("value|val|.value|varvalue|tag.value|tagvalue|reading|measurement|wert|valor|valeur|valore")
	isUnitName    = words("unit|units|uom|eu|engunit|engunits|eng.unit|eng.units|engineering.units|einheit|unidad|unité|unità|unidade")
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
		time: absent, date: absent, millis: absent, tag: absent, value: absent, unit: absent,
	}
	timeRank, tagRank := len(timeNames), len(tagNames)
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
			if rank := slices.Index(tagNames, name); rank >= 0 && rank < tagRank && (h.unit == "" || h.bracketed) {
				tagRank, l.tag = rank, column
			}
			for place, is := range map[*int]func(string) bool{
				&l.date: isDateName, &l.millis: isMillisName, &l.value: isValueName, &l.unit: isUnitName,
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
	if s.guessed = reader.guessed; s.layout != nil {
		s.findQualities()
	}
	switch l := s.layout; {
	case len(head) == 0:
		return s.errorf(0, "the file is empty")
	case l == nil:
		return s.errorf(head[0].line, "there is no header; the first row must name the columns: time, %s", strings.Join(s.signalNames(), ", "))
	case l.time == absent && len(l.signals) == 1 && slices.ContainsFunc(l.cells, isNumber):
		return s.errorf(l.header.line, "there is no header; for a log with a row to each reading, the first row must name the columns: time, tag, value")
	case l.time == absent:
		if err := s.guessTimeColumn(head[at+1:]); err != nil {
			return err
		}
	}
	if s.isLong() {
		s.settleLong(head[:at], head[at+1:])
		return nil
	}
	if s.takeOwnResults() {
		return s.checkPresent(s.found(), s.header.line, "column")
	}
	s.takeUnitRows(head[:at], head[at+1:])
	return s.settleColumns()
}
