package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// Field is a column that ReadPoints looks for.
type Field struct {
	// Names are those by which a header may know it, in lower case, the usual one first.
	Names []string
	// Convert looks up a unit that the header or a cell names. The empty name is that of a bare number.
	Convert func(name string) (unit.Conversion, bool)
}

// Point is one row of a small table, in SI and in the order of the fields.
type Point struct {
	Line   int
	Values []float64
	Bare   []bool // for each value, whether neither its cell nor the header gave it a unit
}

// pointTable is the layout of a small table.
type pointTable struct {
	place
	fields    []Field
	separator byte
	columns   []int    // of each field
	units     []string // of each field
	width     int      // the most cells that a row may fill
	header    int      // its line, or 0
}

// ReadPoints reads a table of numbers, such as a pipe's profile. A header finds the fields by name, in any order and among
// other columns, and may give their units. Without one the table must hold just the fields, in order. name is for messages.
func ReadPoints(name string, data []byte, fields []Field) (points []Point, warnings []string, err error) {
	t := pointTable{place: place(name), fields: fields}
	records, err := t.readAll(data)
	if err != nil {
		return nil, nil, err
	}
	if records, warnings, err = t.findLayout(records); err != nil {
		return nil, nil, err
	}
	if last := records[len(records)-1]; t.isFooter(last) {
		records = records[:len(records)-1]
		warnings = append(warnings, t.errorf(last.line, "the last row, %.40q, is not data, and is left out", last.text).Error())
	}
	if len(records) == 0 {
		return nil, nil, t.noRows()
	}
	var m marks
	rows := make([][]string, len(records))
	for i, r := range records {
		rows[i] = cut(nil, r.text, t.separator)
		if len(rows[i]) <= slices.Max(t.columns) || filled(rows[i]) > t.width {
			return nil, nil, t.errorf(r.line, "the row has %d cells, and the table %d columns; %s", filled(rows[i]), t.width, commaAdvice)
		}
		for _, column := range t.columns {
			cell, _ := unit.FromHundreds(rows[i][column])
			m.observe(r.line, cell, t.separator)
		}
	}
	if err := m.settle(t.place, "save the file without thousands marks, or with another count of decimals than three"); err != nil {
		return nil, nil, err
	}
	points = make([]Point, len(rows))
	for j, field := range fields {
		bare, ok := field.Convert(t.units[j])
		if !ok {
			return nil, nil, t.errorf(t.header, "%.40q is not a unit of %s", t.units[j], field.Names[0])
		}
		for i, row := range rows {
			cell, inHundreds := unit.FromHundreds(row[t.columns[j]])
			value, _, err := m.number(cell, bare, field.Convert)
			if err != nil {
				return nil, nil, t.errorf(records[i].line, "%s: %v", field.Names[0], err)
			}
			_, suffix := unit.Split(cell)
			isBare := t.units[j] == "" && suffix == ""
			if isBare && inHundreds {
				return nil, nil, t.errorf(records[i].line, "%s: %.40q needs a unit; name it in the header, as in Station (ft)", field.Names[0], row[t.columns[j]])
			}
			points[i] = Point{records[i].line, append(points[i].Values, value), append(points[i].Bare, isBare)}
		}
	}
	return points, warnings, nil
}

const commaAdvice = "a number with a decimal comma needs quotes, or semicolons between the columns"

func (t *pointTable) readAll(data []byte) ([]record, error) {
	reader, err := newRecordReader(t.place, bytes.NewReader(data), "")
	if err != nil {
		return nil, err
	}
	var records []record
	for {
		r, err := reader.next()
		switch {
		case errors.Is(err, io.EOF):
			return records, nil
		case err != nil:
			return nil, err
		case !strings.HasPrefix(r.text, "#") || len(records) == 0: // a header may be written as a comment
			records = append(records, r)
		}
	}
}

func countNumbers(cells []string) int {
	n := 0
	for _, cell := range cells {
		if isNumber(cell) {
			n++
		}
	}
	return n
}

// isFooter knows a row of totals or a closing remark by its first word.
func (t *pointTable) isFooter(r record) bool {
	cells := cut(nil, r.text, t.separator)
	first := cells[min(slices.Min(t.columns), len(cells)-1)]
	return !strings.ContainsAny(first, "0123456789") && !strings.ContainsAny(cells[0], "0123456789") && !strings.HasPrefix(first, "#") &&
		isFooterWord(strings.ToLower(strings.TrimRight(strings.Fields(cells[0] + " .")[0], ":")))
}

var isFooterWord = words("total|totals|sum|average|mean|end|source|note|notes")

// findLayout settles the separator and the columns, and gives the rows of data.
func (t *pointTable) findLayout(records []record) (data []record, warnings []string, err error) {
	head := records[:min(len(records), headerSearch)]
	for i, r := range head {
		for _, t.separator = range separators {
			if t.matchHeader(cut(nil, strings.TrimLeft(r.text, "# "), t.separator)) && i+1 < len(records) {
				t.header = r.line
				data, warnings = t.takeSubheads(records[i+1:], nil)
				return data, warnings, nil
			}
		}
	}
	for i, r := range head {
		for _, t.separator = range separators {
			if warnings, ok := t.guessHeader(r); ok && i+1 < len(records) {
				t.header = r.line
				data, warnings = t.takeSubheads(records[i+1:], warnings)
				return data, warnings, nil
			}
		}
	}
	for i, r := range head {
		for _, t.separator = range separators {
			if cells := cut(nil, r.text, t.separator); countNumbers(cells) >= len(t.fields) && !strings.HasPrefix(r.text, "#") {
				warnings, err = t.takeInOrder(r, filled(cells), head[:i])
				return records[i:], warnings, err
			}
		}
	}
	return nil, nil, t.noRows()
}

func (t *pointTable) noRows() error {
	return t.errorf(0, "there are no rows of numbers; each row must hold %s", t.fieldNames())
}

func (t *pointTable) fieldNames() string {
	names := make([]string, len(t.fields))
	for i, field := range t.fields {
		names[i] = field.Names[0]
	}
	return strings.Join(names, ", ")
}

// matchHeader looks for every field in a row. Where two columns could serve, the more usual name wins.
func (t *pointTable) matchHeader(cells []string) bool {
	t.columns, t.units, t.width = make([]int, len(t.fields)), make([]string, len(t.fields)), len(cells)
	for j, field := range t.fields {
		best := len(field.Names)
		for column, cell := range cells {
			for _, h := range headings(cell) {
				rank := slices.Index(field.Names, strings.ToLower(h.name))
				if _, known := field.Convert(h.unit); rank >= 0 && rank < best && (known || h.bracketed) {
					best, t.columns[j], t.units[j] = rank, column, h.unit
				}
			}
		}
		if best == len(field.Names) {
			return false
		}
	}
	return t.separator != ' ' || !slices.ContainsFunc(cells, func(cell string) bool { return strings.ContainsAny(cell[:min(len(cell), 1)], "[(") })
}

// takeSubheads reads the units from the rows without numbers below the header, and gives the rows that follow.
func (t *pointTable) takeSubheads(records []record, warnings []string) ([]record, []string) {
	var rows []subhead
	for _, r := range records[:min(len(records)-1, mostSubheads)] {
		cells := cut(nil, r.text, t.separator)
		if countNumbers(cells) > 0 || len(cells) <= slices.Max(t.columns) {
			break
		}
		rows = append(rows, subhead{r, cells})
	}
	units, others := unitRow(rows, t.columns, func(j int, name string) bool {
		_, known := t.fields[j].Convert(name)
		return known
	})
	for j, column := range t.columns {
		if name := units.cell(column); name != "" {
			t.units[j], t.header = name, units.line
		}
	}
	for _, h := range others {
		warnings = append(warnings, t.errorf(h.line, subheadLeftOut, h.text).Error())
	}
	return records[len(rows):], warnings
}

// takeInOrder lays out a table whose header, if it has one, does not name every field.
func (t *pointTable) takeInOrder(first record, width int, above []record) (warnings []string, err error) {
	if t.width = len(t.fields); width != t.width {
		if len(above) > 0 {
			if err := t.faultOfHeader(above[len(above)-1]); err != nil {
				return nil, err
			}
		}
		return nil, t.errorf(first.line, "the row has %d cells; put a header above that names the columns %s (%s)", width, t.fieldNames(), commaAdvice)
	}
	t.columns, t.units = make([]int, width), make([]string, width)
	for j := range t.columns {
		t.columns[j] = j
	}
	for _, r := range above[max(len(above)-2, 0):] { // a header, and perhaps a row of units
		text := strings.TrimLeft(r.text, "# ")
		if t.separator == ' ' {
			text = strings.NewReplacer(" (", "(", " [", "[").Replace(text)
		}
		cells := cut(nil, text, t.separator)
		if filled(cells) != width {
			continue
		}
		if countNumbers(cells) > 0 {
			return nil, t.errorf(r.line, "%.40q is neither a header nor a row of numbers", r.text)
		}
		t.header = r.line
		for j := range t.fields {
			if err := t.takeHeading(j, cells[j]); err != nil {
				return nil, err
			}
		}
	}
	if t.header > 0 {
		warnings = append(warnings, t.errorf(t.header, "the header's names are not known, so the columns are taken as %s", t.fieldNames()).Error())
	}
	return warnings, nil
}

func (t *pointTable) takeHeading(j int, cell string) error {
	for _, h := range append(headings(cell), heading{unit: plainUnit(cell)}) {
		for other, field := range t.fields {
			if other != j && slices.Contains(field.Names, strings.ToLower(h.name)) {
				return t.errorf(t.header, "column %d is %.40q, but the others have no known name; name the columns %s", j+1, cell, t.fieldNames())
			}
		}
		if _, known := t.fields[j].Convert(h.unit); h.unit != "" && (known || h.bracketed) {
			t.units[j] = h.unit
		}
	}
	return nil
}
