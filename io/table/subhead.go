package table

import (
	"cmp"
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// mostSubheads is how many rows of units, descriptions and the like may stand between a header and its data.
const mostSubheads = 10

// subhead is one such row.
type subhead struct {
	record
	cells []string
}

func (h subhead) cell(column int) string {
	if column >= len(h.cells) {
		return ""
	}
	return plainUnit(h.cells[column])
}

// isProcessing knows the words by which a data logger says how it took each column.
var isProcessing = words("|smp|avg|min|max|tot|std")

// unitRow picks the row of units: the first that has a unit of any column, or else the first that says anything of them,
// so that a unit that is not known is refused and never passed over. It has no line if there is none.
// The other rows that say anything come back too.
func unitRow(rows []subhead, columns []int, isUnit func(i int, name string) bool) (units subhead, others []subhead) {
	hasUnit := func(h subhead) bool {
		for i, column := range columns {
			if h.cell(column) != "" && isUnit(i, h.cell(column)) {
				return true
			}
		}
		return false
	}
	for _, h := range rows {
		if units.line == 0 && hasUnit(h) {
			units = h
		} else if slices.ContainsFunc(columns, func(column int) bool { return !isProcessing(strings.ToLower(h.cell(column))) }) {
			others = append(others, h)
		}
	}
	if units.line == 0 && len(others) > 0 {
		return others[0], others[1:]
	}
	return units, others
}

const subheadLeftOut = "the row %.40q is taken for part of the header, and is left out"

// takeSubheads passes over the rows below a log's header that have no time. One with a number among the values needs a
// label in the time's place, as in "Channel,1,2": without one it is data that has lost its time.
func (s *scan) takeSubheads(above, below []record, values []int) (rows []subhead) {
	for _, r := range below {
		if r.text == s.header.text || strings.HasPrefix(r.text, "#") {
			continue
		}
		h := subhead{r, cut(nil, r.text, s.separator)}
		label := h.cell(s.time)
		if len(rows) == mostSubheads || strings.ContainsAny(label, "0123456789") && (isNumber(label) || !isTimeUnit(label)) ||
			label == "" && h.hasNumber(values) || len(h.cells) <= s.time {
			break
		}
		rows, s.dataFrom = append(rows, h), r.line+1
		if isTimeUnit(label) && !h.hasNumber(values) && !isStatistic(strings.ToLower(label), len(rows)) {
			s.timeUnit = cmp.Or(s.timeUnit, label)
		}
		s.headRows = append(s.headRows, r.text)
	}
	for _, r := range above[max(len(above)-mostSubheads, 0):] {
		s.headRows = append(s.headRows, r.text)
	}
	return slices.DeleteFunc(rows, func(h subhead) bool {
		if h.hasNumber(values) {
			s.warn(h.line, subheadLeftOut, h.text)
		}
		return h.hasNumber(values)
	})
}

// isStatistic says that a word such as "Min" in a later row tells how the column was taken, and is no unit.
func isStatistic(word string, row int) bool { return row > 1 && isProcessing(word) }

func (h subhead) hasNumber(columns []int) bool {
	return slices.ContainsFunc(columns, func(column int) bool {
		_, rest := unit.Split(h.cell(column))
		return isNumber(h.cell(column)) && !strings.HasPrefix(rest, "/") // 1/min is a unit
	})
}
