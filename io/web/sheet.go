package web

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// sheet is a CSV file for a spreadsheet, in which numbers are numbers and text stays text.
type sheet struct {
	name   string
	buffer *bytes.Buffer
	writer *csv.Writer
}

func newSheet(name string, headings ...string) *sheet {
	// Without the byte-order mark, Excel reads UTF-8 as the system's code page.
	s := &sheet{name: name, buffer: bytes.NewBufferString("\ufeff")}
	s.writer = csv.NewWriter(s.buffer)
	row := make([]any, len(headings))
	for i, heading := range headings {
		row[i] = heading
	}
	s.add(row...)
	return s
}

func (s *sheet) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = formatCell(cell)
	}
	_ = s.writer.Write(row) // bytes reports it
}

func (s *sheet) bytes() ([]byte, error) {
	s.writer.Flush()
	return s.buffer.Bytes(), s.writer.Error()
}

func formatCell(cell any) string {
	switch value := cell.(type) {
	case string:
		return asText(value)
	case float64:
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return ""
		}
		return strconv.FormatFloat(value, 'g', 8, 64)
	case *time.Time:
		if value == nil {
			return ""
		}
		return formatCell(*value)
	case time.Time:
		return value.UTC().Format("2006-01-02T15:04:05.000Z")
	}
	return strings.Trim(fmt.Sprint(cell), "[]") // whole numbers, booleans and lists of the program's own words
}

var (
	// misread matches the start of what a spreadsheet would take for a formula, a number, a sum of money, a date,
	// a truth value or an error.
	misread = regexp.MustCompile(`(?i)^(\s*[-=+@＝＋－＠0-9.(#\p{Sc}]|[\t\r\n]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?[0-9]+$)`)
	// laterFormula matches a formula that would begin a cell where the list separator is a semicolon or a tab.
	laterFormula = regexp.MustCompile(`([;\t\r\n][ "]*)([-=+@])`)
)

// asText puts an apostrophe before whatever a spreadsheet would not leave alone.
func asText(text string) string {
	if misread.MatchString(text) {
		text = "'" + text
	}
	return laterFormula.ReplaceAllString(text, "$1'$2")
}
