package table

import (
	"slices"
	"strings"
	"unicode"

	"ariete/io/internal/suggest"
)

// mention is a header's cell that holds one of a field's names, alone or among other words.
type mention struct {
	column int
	cell   string
	unit   string
	alone  bool
}

// mentions finds the cells that may head a field, such as "Invert Elev. (ft)". One that has no other words stands alone.
func mentions(field Field, cells []string) []mention {
	const shortest = 3 // letters of a name that counts among other words
	var list []mention
	for column, cell := range cells {
		found := mention{column: absent}
		for _, h := range headings(cell) {
			name := strings.ToLower(h.name)
			parts := strings.FieldsFunc(name, func(c rune) bool { return !unicode.IsLetter(c) })
			alone := slices.Contains(field.Names, name)
			among := slices.ContainsFunc(parts, func(word string) bool { return len(word) >= shortest && slices.Contains(field.Names, word) })
			if _, known := field.Convert(h.unit); (alone || among) && (known || h.bracketed) {
				found = mention{column, cell, h.unit, alone}
			}
		}
		if found.alone {
			return []mention{found}
		}
		if found.column != absent {
			list = append(list, found)
		}
	}
	return list
}

// guessHeader takes a row as the header if just one of its cells mentions each field.
func (t *pointTable) guessHeader(r record) (warnings []string, ok bool) {
	cells := cut(nil, strings.TrimLeft(r.text, "# "), t.separator)
	if t.separator == ' ' || countNumbers(cells) > 0 {
		return nil, false
	}
	t.columns, t.units, t.width = nil, nil, len(cells)
	for _, field := range t.fields {
		list := mentions(field, cells)
		if len(list) != 1 || slices.Contains(t.columns, list[0].column) {
			return nil, false
		}
		t.columns, t.units = append(t.columns, list[0].column), append(t.units, list[0].unit)
		if !list[0].alone {
			warnings = append(warnings, t.errorf(r.line, "the column %.40q is taken as %s", list[0].cell, field.Names[0]).Error())
		}
	}
	return warnings, true
}

// faultOfHeader says why a row that names some of the fields does not serve as a header. It gives nil for any other row.
func (t *pointTable) faultOfHeader(r record) error {
	cells := cut(nil, r.text, t.separator)
	if !slices.ContainsFunc(t.fields, func(field Field) bool { return mentions(field, cells) != nil }) {
		return nil
	}
	for _, field := range t.fields {
		switch list := mentions(field, cells); {
		case len(list) == 0:
			return t.errorf(r.line, "the header has no column for %s; name one %s", field.Names[0], suggest.Or(field.Names))
		case len(list) > 1:
			return t.errorf(r.line, "both %.40q and %.40q could be the %s; name the right one just %[3]q, with its unit", list[0].cell, list[1].cell, field.Names[0])
		}
	}
	return nil
}
