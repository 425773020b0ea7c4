package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Diagnostic is one mistake or doubt in a file.
type Diagnostic struct {
	Path    string
	Line    int // 0 where it concerns the whole file
	Message string
	Warning bool
}

func (d Diagnostic) String() string {
	where := d.Path
	if d.Line > 0 {
		where = fmt.Sprintf("%s:%d", d.Path, d.Line)
	}
	if d.Warning {
		return where + ": warning: " + d.Message
	}
	return where + ": " + d.Message
}

// Diagnostics is the error of Load: every mistake, with the warnings that may explain them, in the order of the file.
type Diagnostics []Diagnostic

func (ds Diagnostics) Error() string {
	lines := make([]string, len(ds))
	for i, d := range ds {
		lines[i] = d.String()
	}
	return strings.Join(lines, "\n")
}

const (
	maxMistakes     = 200
	maxLikeWarnings = 10 // of one kind: an imported network may earn the same one thousands of times
)

// spot is what a message is about.
type spot struct {
	line  int
	owner string // such as `pipe "main"`
	key   string // such as "wall.thickness"
}

func (s spot) at(line int) spot {
	s.line = line
	return s
}

// findings gathers the diagnostics of one file.
type findings struct {
	path     string
	list     Diagnostics
	mistakes int
	kinds    map[string]int // how many warnings there were of each kind
	lastKind map[string]int // where in list the last one shown is
	echoes   map[echo]*sharers
}

// echo is what the messages about a line have in common, when an alias gives that line to several elements.
type echo struct {
	line    int
	text    string
	warning bool
}

// sharers are the elements that earned one message.
type sharers struct {
	index  int // in the list
	owners []string
}

// repeats says whether another element has earned the same message on the same line, and otherwise expects it next in the list.
func (f *findings) repeats(at spot, warning bool, message string) bool {
	if f.echoes == nil {
		f.echoes = map[echo]*sharers{}
	}
	e := echo{at.line, at.key + " " + message, warning}
	if first := f.echoes[e]; first != nil && at.owner != first.owners[0] {
		first.owners = append(first.owners, at.owner)
		return true
	}
	if at.line > 0 && at.owner != "" {
		f.echoes[e] = &sharers{len(f.list), []string{at.owner}}
	}
	return false
}

func (f *findings) diagnostic(at spot, warning bool, message string) Diagnostic {
	if at.key != "" {
		message = at.key + " " + message
	}
	if at.owner != "" {
		message = at.owner + ": " + message
	}
	return Diagnostic{f.path, at.line, message, warning}
}

// fail records a mistake. The message follows the key, as in "diameter" + "must be above 0".
func (f *findings) fail(at spot, format string, args ...any) {
	if f.mistakes++; f.mistakes > maxMistakes {
		return
	}
	if message := fmt.Sprintf(format, args...); !f.repeats(at, false, message) {
		f.list = append(f.list, f.diagnostic(at, false, message))
	}
}

func (f *findings) warn(at spot, format string, args ...any) {
	if f.kinds == nil {
		f.kinds, f.lastKind = map[string]int{}, map[string]int{}
	}
	kind := at.key + format
	if f.kinds[kind] >= maxLikeWarnings {
		f.kinds[kind]++
	} else if message := fmt.Sprintf(format, args...); !f.repeats(at, true, message) {
		f.kinds[kind]++
		f.lastKind[kind] = len(f.list)
		f.list = append(f.list, f.diagnostic(at, true, message))
	}
}

// sorted gives the diagnostics by line, and says how many were left out.
func (f *findings) sorted() Diagnostics {
	list := slices.Clone(f.list)
	for _, shared := range f.echoes {
		switch others := shared.owners[1:]; {
		case len(others) == 1:
			list[shared.index].Message += fmt.Sprintf(" (%s too)", others[0])
		case len(others) > 1:
			list[shared.index].Message += fmt.Sprintf(" (and %d more that share this line)", len(others))
		}
	}
	for kind, count := range f.kinds {
		if count > maxLikeWarnings {
			list[f.lastKind[kind]].Message += fmt.Sprintf(" (and %d more like it)", count-maxLikeWarnings)
		}
	}
	slices.SortStableFunc(list, func(a, b Diagnostic) int { return cmp.Compare(a.Line, b.Line) })
	if f.mistakes > maxMistakes {
		list = append(list, Diagnostic{Path: f.path, Message: fmt.Sprintf("and %d more mistakes", f.mistakes-maxMistakes)})
	}
	return list
}
