package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"ariete/io/internal/unit"
	"ariete/io/table"
	"ariete/solver"
)

// rows is a table whose first column rises: a list of lists, or the name of a CSV file.
type rows struct {
	columns    []column
	fewest     int
	repeats    bool // the first column may stand still, to make a step
	reversible bool // it may fall throughout instead
}

type column struct {
	names string // the usual one, then others by which a CSV file's header may know it
	form  form
}

func (c column) name() string { return strings.Fields(c.names)[0] }

// rowList is a table as read.
type rowList []row

type row struct {
	values []float64
	at     spot
}

func (list rowList) curve() solver.Curve {
	var curve solver.Curve
	for _, r := range list {
		curve = append(curve, [2]float64(r.values))
	}
	return curve
}

func (t rows) heading() string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.name()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

func namesTableFile(text string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt", ".dat"}, strings.ToLower(filepath.Ext(text)))
}

func (t rows) read(r *reader, at spot, n *node) any {
	mistakes := r.mistakes
	var list rowList
	switch {
	case n.shape == listShape:
		list = t.readList(r, at, n)
	case n.shape == scalarShape && namesTableFile(n.text):
		list = t.readFile(r, at, n)
	default:
		r.fail(at, "must be a list of %s rows, or the name of a .csv file", t.heading())
	}
	if r.mistakes > mistakes {
		return nil
	}
	if len(list) < t.fewest {
		r.fail(at, "needs at least %d of its %s rows, and has %d", t.fewest, t.heading(), len(list))
		return nil
	}
	if t.reversible && list[0].values[0] > list[len(list)-1].values[0] {
		slices.Reverse(list)
	}
	for i := 1; i < len(list); i++ {
		if x, before := list[i].values[0], list[i-1].values[0]; x < before || x == before && !t.repeats {
			r.fail(list[i].at, "has %s %s after %s; put the rows in rising order of %[1]s", t.columns[0].name(), figure(x), figure(before))
		}
	}
	if r.mistakes > mistakes {
		return nil
	}
	return list
}

func (t rows) readList(r *reader, at spot, n *node) rowList {
	list := make(rowList, len(n.items))
	for i, item := range n.items {
		here := spot{item.line, at.owner, fmt.Sprintf("%s row %d", at.key, i+1)}
		if item.shape != listShape || len(item.items) != len(t.columns) {
			r.fail(here, "must be %s, in brackets of its own, with a point as the decimal mark", t.heading())
			if item.shape == scalarShape {
				break // a flat list is one mistake
			}
			continue
		}
		list[i] = row{make([]float64, len(t.columns)), here}
		for j, c := range t.columns {
			list[i].values[j], _ = r.value(c.form, spot{here.line, here.owner, here.key + ": " + c.name()}, item.items[j]).(float64)
		}
	}
	return list
}

func (t rows) readFile(r *reader, at spot, n *node) rowList {
	if r.size > maxValues {
		r.fail(at, "takes the station past the limit of %d values", maxValues)
		return nil
	}
	data, err := readRegularFile(r.resolve(strings.ReplaceAll(n.text, `\`, "/")), maxFileSize)
	if err != nil {
		r.fail(at, "file %s %v; a relative path starts at the station file's folder", n.shown(), err)
		return nil
	}
	r.size += len(data) / 16 // so that many pipes cannot each name one long file of no rows
	fields := make([]table.Field, len(t.columns))
	for i, c := range t.columns {
		fields[i] = table.Field{Names: strings.Fields(c.names), Convert: func(name string) (unit.Conversion, bool) {
			if q, ok := c.form.(quantity); ok {
				return q.find(r, name)
			}
			return unit.Number.Find(name, r.station.Network.Site)
		}}
	}
	points, warnings, err := table.ReadPoints(n.written, data, fields)
	if err != nil {
		r.fail(at, "file %v", err)
		return nil
	}
	for _, warning := range warnings {
		r.warn(at, "file %s", warning)
	}
	r.size += len(points) * len(t.columns)
	list := make(rowList, len(points))
	noted := make([]bool, len(t.columns)) // a column without a unit is one slip
	for i, point := range points {
		list[i] = row{point.Values, spot{at.line, at.owner, fmt.Sprintf("%s file %s:%d:", at.key, n.written, point.Line)}}
		for j, c := range t.columns {
			if q, ok := c.form.(quantity); ok {
				here := list[i].at
				here.key += " " + c.name()
				r.habits.note(here, q.dimension, point.Values[j], unit.Conversion{}, point.Bare[j] && !noted[j])
				noted[j] = noted[j] || point.Bare[j] && point.Values[j] != 0
				q.judge(r, here, point.Values[j], q.inSI(point.Values[j]), "")
			}
		}
	}
	return list
}
