package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// separators are tried in this order. A space stands for any run of blanks.
var separators = []byte{'\t', ';', '|', ',', ' '}

// record is the text of one row, which takes several lines where a quoted cell holds a line end.
type record struct {
	line int
	text string
}

// place words errors and warnings about one file.
type place string

func (p place) errorf(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf("%s: %s", p, fmt.Sprintf(format, args...))
	}
	return fmt.Errorf("%s:%d: %s", p, line, fmt.Sprintf(format, args...))
}

// recordReader gives the rows that hold anything.
type recordReader struct {
	place
	*lineReader
}

func newRecordReader(name place, r io.Reader, encodingName string) (*recordReader, error) {
	lines, err := newLineReader(r, encodingName)
	if err != nil {
		return nil, name.errorf(0, "%v", err)
	}
	return &recordReader{name, lines}, nil
}

// openQuote matches text that ends inside a quoted cell. A quote within a cell, as in 12" main, opens nothing.
var openQuote = regexp.MustCompile(`(?:^|[,;\t|]) *"(?:[^"]|"")*$`)

// next gives io.EOF after the last row.
func (r *recordReader) next() (record, error) {
	const mostLines = 50 // in one cell
	var row record
	for {
		line, err := r.lineReader.next()
		switch {
		case row.line > 0 && r.number-row.line > mostLines:
			return row, r.errorf(row.line, "a quote is never closed")
		case errors.Is(err, io.EOF) && row.line > 0 && r.number == row.line+1: // the file was cut off
			return row, nil
		case errors.Is(err, io.EOF) && row.line > 0:
			return row, r.errorf(row.line, "a quote is never closed")
		case errors.Is(err, io.EOF):
			return row, err
		case err != nil:
			return row, r.errorf(r.number, "%v", err)
		case row.line > 0:
			row.text += " " + line
		case strings.Trim(line, " \t,;|\"") == "":
			continue
		default:
			row = record{r.number, line}
		}
		if strings.Count(row.text, `"`)%2 == 0 || !openQuote.MatchString(row.text) {
			return row, nil
		}
	}
}

// cut appends a row's cells to dst, without their quotes and outer blanks.
func cut(dst []string, text string, separator byte) []string {
	if separator == ' ' {
		text = strings.Join(strings.Fields(text), " ")
	}
	for more := true; more; {
		var quoted, cell string
		if rest, ok := strings.CutPrefix(strings.TrimLeft(text, " "), `"`); ok {
			quoted, text = unquote(rest)
		}
		cell, text, more = strings.Cut(text, string(rune(separator)))
		dst = append(dst, strings.TrimSpace(quoted+cell))
	}
	return dst
}

// unquote reads up to the closing quote.
func unquote(text string) (content, rest string) {
	for end := 0; end < len(text); end++ {
		if text[end] != '"' {
			continue
		}
		if !strings.HasPrefix(text[end+1:], `"`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:]
		}
		end++
	}
	return text, ""
}

var bracketedUnit = regexp.MustCompile(`^(.*?)\s*(?:[\[{]\s*([^\[\]{}]*?)\s*[\]}]|\(\s*([^()]*?)\s*\))$`)

// heading is one way to read a header's cell.
type heading struct {
	name, unit string
	bracketed  bool // the unit is surely meant as one
}

// headings lists the readings of a cell such as "flow (L/s)", "flow in L/s" or "length_km": first as a name alone, then with a unit.
func headings(cell string) []heading {
	const longest = 400
	list := []heading{{name: cell}}
	if len(cell) > longest {
		return list
	}
	if match := bracketedUnit.FindStringSubmatch(cell); match != nil {
		return append(list, heading{match[1], plainUnit(match[2] + match[3]), true})
	}
	for i := len(cell) - 2; i > 0; i-- {
		if strings.IndexByte(" _/", cell[i]) >= 0 {
			list = append(list, heading{name: strings.TrimSuffix(strings.TrimRight(cell[:i], " ,/"), " in"), unit: strings.TrimSpace(cell[i+1:])})
		}
	}
	return list
}

// plainUnit strips a unit of its brackets, and gives "" for a dash.
func plainUnit(text string) string {
	if match := bracketedUnit.FindStringSubmatch(text); match != nil && match[1] == "" {
		text = match[2] + match[3]
	}
	if strings.Trim(text, "-–—") == "" {
		return ""
	}
	return text
}

var nameSpelling = strings.NewReplacer("_", ".", " ", ".", "/", ".", ":", ".")

// foldName drops what varies between spellings of one column's name.
func foldName(name string) string { return nameSpelling.Replace(strings.ToLower(name)) }

// isNumber says whether a cell starts with a number.
func isNumber(cell string) bool {
	digits, _ := unit.Split(cell)
	return digits != ""
}

// marks finds a file's decimal mark from its numbers.
type marks struct {
	mark     unit.Mark
	proof    record // the first number that shows it
	doubtful record // the first that needs it
}

// observe takes in a cell. A file that is cut at semicolons may come from where a point groups thousands.
func (m *marks) observe(line int, cell string, separator byte) {
	digits, _ := unit.Split(cell)
	switch shown := unit.Shows(digits); {
	case m.mark != unit.Either:
	case shown != unit.Either:
		m.mark, m.proof = shown, record{line, cell}
	case m.doubtful.line == 0 && (strings.Contains(digits, ",") || separator == ';' && strings.Contains(digits, ".")):
		m.doubtful = record{line, cell}
	}
}

// settle reports numbers whose value the file leaves open.
func (m *marks) settle(name place, advice string) error {
	if m.mark != unit.Either || m.doubtful.line == 0 {
		return nil
	}
	digits, _ := unit.Split(m.doubtful.text)
	return name.errorf(m.doubtful.line, "%q could mean %s or %s, and no other number shows which; %s", m.doubtful.text,
		strings.NewReplacer(",", "", ".", "").Replace(digits), strings.Replace(digits, ",", ".", 1), advice)
}

// converter gives the conversion to SI of a unit. The empty name is that of a bare number.
type converter = func(name string) (unit.Conversion, bool)

// number reads a cell in SI. It may carry a unit of its own, such as "45 %"; otherwise bare applies.
// grouped says that a point or a comma was taken to mark thousands.
func (m *marks) number(cell string, bare unit.Conversion, convert converter) (value float64, grouped bool, err error) {
	digits, suffix := unit.Split(cell)
	value, ok := unit.Parse(digits, m.mark)
	if shown := unit.Shows(digits); !ok && shown != unit.Either && shown != m.mark && m.mark != unit.Either {
		if _, valid := unit.Parse(digits, shown); valid && m.proof.line > 0 {
			return 0, false, fmt.Errorf("%.40q has another decimal mark than %q on line %d; use one throughout", cell, m.proof.text, m.proof.line)
		} else if valid {
			return 0, false, fmt.Errorf("%.40q has another decimal mark than --decimal says", cell)
		}
	}
	if ok && suffix != "" {
		bare, ok = convert(suffix)
	}
	if !ok {
		return 0, false, fmt.Errorf("%.40q is not a number", cell)
	}
	if math.IsInf(bare.ToSI(value), 0) {
		return 0, false, fmt.Errorf("%.40q is too large", cell)
	}
	grouped = m.mark == unit.Point && strings.Contains(digits, ",") || m.mark == unit.Comma && strings.Contains(digits, ".")
	return bare.ToSI(value), grouped, nil
}

// filled counts the cells up to the last that holds anything.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func words(list string) func(string) bool {
	all := strings.Split(list, "|")
	return func(word string) bool { return slices.Contains(all, word) }
}
