package config

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"ariete/io/internal/suggest"
	"ariete/io/internal/unit"
	"ariete/io/table"
)

var variable = regexp.MustCompile(`\$?\$\{([A-Za-z_]\w*)(:-[^}]*)?\}`)

// value reads a node by a form, after replacing each ${NAME} in it.
func (r *reader) value(f form, at spot, n *node) any {
	if n.shape != scalarShape {
		return f.read(r, at, n)
	}
	if !r.checkEncoding(at, n.line, n.text) {
		return nil
	}
	if !strings.Contains(n.text, "${") {
		return f.read(r, at, n)
	}
	expanded, unset := *n, ""
	expanded.text = variable.ReplaceAllStringFunc(n.text, func(reference string) string {
		if strings.HasPrefix(reference, "$$") {
			return reference[1:]
		}
		match := variable.FindStringSubmatch(reference)
		value := os.Getenv(match[1])
		if value == "" && match[2] == "" {
			unset = match[1]
		}
		if value == "" {
			return strings.TrimPrefix(match[2], ":-")
		}
		return value
	})
	const message = "reads the environment variable %s, which is not set"
	switch {
	case unset == "":
		return f.read(r, at, &expanded)
	case r.inLink:
		r.postpone(at, message, unset)
	default:
		r.fail(at, message, unset)
	}
	return nil
}

// checkEncoding reports text that came from bytes of an unknown code page.
func (r *reader) checkEncoding(at spot, line int, text string) bool {
	switch {
	case len(r.guessed) == 0:
	case strings.ContainsRune(text, table.Unreadable):
		r.fail(at, "holds text that is not UTF-8; %s", table.EncodingAdvice)
		return false
	case !r.warnedOfGuess && strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII }) && slices.Contains(r.guessed, line):
		r.warnedOfGuess = true
		r.warn(spot{line: at.line}, "the file is not UTF-8, and was read as Windows-1252; if that is wrong, %s", table.EncodingAdvice)
	}
	return true
}

func (r *reader) checkName(at spot, name string) {
	if r.checkEncoding(at, at.line, name) && (strings.TrimSpace(name) == "" || strings.ContainsFunc(name, unicode.IsControl)) {
		r.fail(at, "a name must be printable text on one line")
	}
}

// scalar reports a node that is not one value.
func (r *reader) scalar(at spot, n *node, want string) bool {
	switch {
	case n.shape != scalarShape:
		r.fail(at, "must be %s, and not a list or a mapping", want)
	case n.null || n.text == "":
		r.fail(at, "has no value; give %s", want)
	default:
		return true
	}
	return false
}

// shown is a value as a message may quote it.
func (n *node) shown() string { return fmt.Sprintf("%.60q", n.written) }

// nearest and advice are those of package suggest, until there are too many mistakes to show.
func (r *reader) nearest(word string, candidates []string) string {
	if r.mistakes > maxMistakes {
		return ""
	}
	return suggest.Nearest(word, candidates)
}

func (r *reader) advice(word string, candidates []string) string {
	if r.mistakes > maxMistakes {
		return ""
	}
	return suggest.Advice(cmp.Or(synonymOf(word, candidates), word), candidates)
}

// text is free text, or a name.
type text struct{}

func (text) read(r *reader, at spot, n *node) any {
	if n.null && n.text != "" { // an element may be called "null" or "~"
		return n.text
	}
	if !r.scalar(at, n, "text") {
		return nil
	}
	return n.text
}

// path is a file's name. It comes out absolute.
type path struct{ text }

func (path) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a path") {
		return nil
	}
	if strings.HasPrefix(n.text, "~/") {
		r.fail(at, `starts with "~", which only a shell knows; write the whole path, or "${HOME}/…"`)
		return nil
	}
	return r.resolve(n.text)
}

func (r *reader) resolve(name string) string {
	if !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(r.path), name)
	}
	if absolute, err := filepath.Abs(name); err == nil {
		return absolute
	}
	return name
}

type boolean struct{}

func (boolean) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "true or false") {
		return nil
	}
	value, ok := unit.Boolean(n.text)
	if !ok {
		r.fail(at, "must be true or false, and is %s", n.shown())
		return nil
	}
	return value
}

// choice is one of some words, in any letter case.
type choice []string

func (c choice) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, suggest.Or(c)) {
		return nil
	}
	word := keyword(n.text)
	if i := slices.IndexFunc(c, func(option string) bool { return strings.EqualFold(option, word) }); i >= 0 {
		return c[i]
	}
	r.fail(at, "cannot be %s%s", n.shown(), r.advice(word, c))
	return nil
}

func choiceOf[T ~string](options ...T) choice {
	c := make(choice, len(options))
	for i, option := range options {
		c[i] = string(option)
	}
	return c
}

// whole is an integer in a range. It is decimal whatever its leading zeros, or hexadecimal after 0x.
type whole struct{ least, most int }

func (w whole) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a whole number") {
		return nil
	}
	value, ok := plainNumber(n.text)
	switch {
	case ok && value == math.Trunc(value) && value >= float64(w.least) && value <= float64(w.most):
		return int(value)
	case w.least == w.most:
		r.fail(at, "must be %d, and is %s", w.least, n.shown())
	default:
		r.fail(at, "must be a whole number from %d to %d, and is %s", w.least, w.most, n.shown())
	}
	return nil
}

func plainNumber(text string) (float64, bool) {
	if bits, ok := hexadecimal(text); ok {
		return float64(bits), true
	}
	number, rest := unit.Split(text)
	value, ok := unit.Parse(number, unit.Either)
	return value, ok && rest == ""
}

func hexadecimal(text string) (uint64, bool) {
	digits, ok := strings.CutPrefix(strings.ToLower(text), "0x")
	bits, err := strconv.ParseUint(digits, 16, 64)
	return bits, ok && err == nil
}

// list is a list of one form, or a single value that stands for a list of one.
type list struct{ of form }

// item is one value of a list.
type item struct {
	value   any
	line    int
	written string
}

func (l list) read(r *reader, at spot, n *node) any {
	nodes := n.items
	if n.shape != listShape && !n.null {
		nodes = []*node{n}
	}
	items := make([]item, 0, len(nodes))
	for _, child := range nodes {
		if value := r.value(l.of, at.at(child.line), child); value != nil {
			items = append(items, item{value, child.line, child.written})
		}
	}
	if len(items) < len(nodes) {
		return nil
	}
	return items
}

// either takes one form for a single value, and another for a table or a block.
type either struct{ single, compound form }

func (e either) read(r *reader, at spot, n *node) any {
	if _, isTable := e.compound.(rows); n.shape != scalarShape || isTable && namesTableFile(n.text) {
		return e.compound.read(r, at, n)
	}
	return e.single.read(r, at, n)
}

// deferred keeps a node for its block's build to read, where its form depends on other keys. The embedded form
// describes it in the schema.
type deferred struct{ form }

func (deferred) read(_ *reader, _ spot, n *node) any { return n }

// late reads a deferred key. It gives nil where the key is absent or wrong.
func (rec *record) late(name string, f form) any {
	n := get[*node](rec, name)
	if n == nil {
		return nil
	}
	return f.read(rec.reader, rec.spotOf(name), n)
}
