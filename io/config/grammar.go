package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"ariete/io/internal/suggest"
	"ariete/solver"
)

// form is a kind of value. The tables of keys are made of forms, and both the reader and the JSON Schema follow them.
type form interface {
	// read gives nil after recording a mistake.
	read(r *reader, at spot, n *node) any
	schema() object
}

// key is one row of a block's table.
type key struct {
	name     string
	form     form
	help     string
	fallback string // the default, as a file would write it
	required bool
	before   func(*record) // called before the key is read, given or not
}

func need(name string, f form, help string) key {
	return key{name: name, form: f, help: help, required: true}
}

func may(name string, f form, help string) key { return key{name: name, form: f, help: help} }

func (k key) or(fallback string) key {
	k.fallback = fallback
	return k
}

// group is a set of keys that exclude each other.
type group struct {
	keys     []string
	required bool
}

func oneOf(keys ...string) group     { return group{keys, true} }
func atMostOne(keys ...string) group { return group{keys, false} }

// block is a mapping with fixed keys. They are read in the order of the table, whatever the file's.
type block struct {
	keys   []key
	groups []group
	// build checks the keys against each other and files the result. It runs after mistakes too, so that all are found at once.
	build func(*record)
	// private keeps the file's own text out of messages, since a slip may have put a password anywhere in the block.
	private bool
	// lacks answers keys that people expect here, and that are no other name for one of the block's.
	lacks map[string]string
	// sharedAs names the block in the JSON Schema, if several sections have it.
	sharedAs string
}

// record is a block as read.
type record struct {
	*reader
	spot
	name    string            // of the element
	values  map[string]any    // those that were given and valid, and the defaults
	lines   map[string]int    // of all that were given
	written map[string]string // their text, as a message may quote it
}

func (b *block) read(r *reader, at spot, n *node) any {
	if rec := b.readNamed(r, at, "", n); rec != nil {
		return rec
	}
	return nil
}

func (b *block) readNamed(r *reader, at spot, name string, n *node) *record {
	if n.shape != mapShape && !n.null {
		r.fail(at, "must hold keys, as in {%s: …}; put a space after each colon", b.keys[0].name)
		r.spoilt = r.spoilt || r.inNetwork
		return nil
	}
	rec := &record{r, at, name, make(map[string]any, len(b.keys)), make(map[string]int, len(n.entries)), make(map[string]string, len(n.entries))}
	given := b.match(rec, n)
	for i, k := range b.keys {
		if k.before != nil {
			k.before(rec)
		}
		mistakes := r.mistakes
		switch {
		case given[i] != nil:
			rec.written[k.name] = given[i].written
			if value := r.value(k.form, rec.spotOf(k.name), given[i]); value != nil {
				rec.values[k.name] = value
			}
		case k.required && !rec.has(k.name):
			rec.fail(k.name, "is missing; give %s", strings.ToLower(k.help[:1])+strings.TrimSuffix(firstSentence(k.help)[1:], "."))
		case k.fallback != "":
			rec.values[k.name] = k.form.read(r, at, &node{text: k.fallback})
		}
		r.judge(mistakes, k.name)
	}
	mistakes := r.mistakes
	for _, g := range b.groups {
		rec.choose(g)
	}
	if b.build != nil {
		b.build(rec)
	}
	r.judge(mistakes, "")
	return rec
}

func firstSentence(help string) string {
	first, _, _ := strings.Cut(help, ". ")
	return first
}

var keywordSpelling = strings.NewReplacer("-", "_", " ", "_", "vapor", "vapour", "aluminum", "aluminium")

// keyword is the usual spelling of a key or a named choice.
func keyword(text string) string {
	return keywordSpelling.Replace(strings.ToLower(norm.NFKC.String(strings.TrimSpace(text))))
}

func (b *block) index(name string) int {
	return slices.IndexFunc(b.keys, func(k key) bool { return k.name == name })
}

// match finds the file's node for each key of the table. A misspelt key stands in for the one that was meant,
// so that one slip makes one message.
func (b *block) match(rec *record, n *node) []*node {
	given := make([]*node, len(b.keys))
	var unknown []entry
	for _, e := range n.entries {
		i := b.index(e.name)
		if i < 0 {
			i = b.index(keyword(e.name))
		}
		switch {
		case i < 0:
			unknown = append(unknown, e)
		case given[i] != nil:
			name := b.keys[i].name
			rec.reader.fail(rec.spotOf(name).at(e.line), "is given twice, here and on line %d; keep one", rec.lines[name])
			rec.spoilt = rec.spoilt || rec.inNetwork
		default:
			given[i], rec.lines[b.keys[i].name] = e.value, e.line
		}
	}
	for _, e := range unknown {
		if answer, expected := b.lacks[keyword(e.name)]; expected {
			rec.reader.fail(rec.spotOf(keyword(e.name)).at(e.line), "is not a key; %s", answer)
			continue
		}
		var free []string
		for i, k := range b.keys {
			if given[i] == nil {
				free = append(free, k.name)
			}
		}
		if meant := rec.refuseKey(e, free, b.private); meant != "" {
			given[b.index(meant)], rec.lines[meant] = e.value, e.line
		}
	}
	return given
}

var plainKey = regexp.MustCompile(`^[A-Za-z_]+$`)

// refuseKey reports an unknown key, and gives the one that was probably meant.
func (rec *record) refuseKey(e entry, free []string, private bool) (meant string) {
	at := rec.at(e.line)
	before, _, joined := strings.Cut(e.name, ":")
	if at.key != "" {
		at.key += ":"
	}
	switch bare := e.value.null && e.value.text == ""; {
	case joined && slices.Contains(free, before):
		rec.reader.fail(at, "put a space after %q", before+":")
		rec.lines[before] = e.line
	case private && (bare || !plainKey.MatchString(e.name)), strings.ContainsAny(e.name, "@=:"):
		rec.reader.fail(at, "something here is neither a key nor its value; write key: value, and put a value with a comma in quotes")
	case bare && e.name != "" && e.name[0] >= '0' && e.name[0] <= '9':
		rec.reader.fail(at, "a comma cuts a number in two before %q; write decimals with a point, and thousands without a mark", e.name)
	default:
		rec.reader.fail(at, "unknown key %q%s", e.name, rec.advice(keyword(e.name), free))
		return cmp.Or(synonymOf(keyword(e.name), free), suggest.Nearest(keyword(e.name), free))
	}
	rec.spoilt = rec.spoilt || rec.inNetwork
	return ""
}

func (rec *record) choose(g group) {
	var given []string
	for _, name := range g.keys {
		if rec.has(name) {
			given = append(given, name)
		}
	}
	switch {
	case len(given) > 1:
		rec.fail(given[1], "and %s are both given; keep one", given[0])
	case len(given) == 0 && g.required:
		rec.reader.fail(rec.spot, "needs %s", suggest.Or(g.keys))
	}
}

// spotOf is the place of a key, or of the record where the key is absent.
func (rec *record) spotOf(name string) spot {
	at := rec.spot
	if line, ok := rec.lines[name]; ok {
		at.line = line
	}
	switch {
	case at.owner == "" && at.key != "":
		at.owner, at.key = at.key, name
	case at.key != "" && name != "":
		at.key += "." + name
	case name != "":
		at.key = name
	}
	return at
}

func (rec *record) fail(name, format string, args ...any) {
	rec.reader.fail(rec.spotOf(name), format, args...)
}

func (rec *record) warn(name, format string, args ...any) {
	rec.reader.warn(rec.spotOf(name), format, args...)
}

// has says whether the file gives a key, rightly or not.
func (rec *record) has(name string) bool {
	_, ok := rec.lines[name]
	return ok
}

// known says whether all these keys have a value to go by.
func (rec *record) known(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return rec.values[name] == nil })
}

// faulty says whether a key is given, but wrongly.
func (rec *record) faulty(name string) bool { return rec.has(name) && !rec.known(name) }

// needs reports a key that is given without the others that it depends on.
func (rec *record) needs(name string, others ...string) {
	for _, other := range others {
		if rec.has(name) && !rec.has(other) {
			rec.fail(name, "needs %s as well", other)
		}
	}
}

// forbid reports those of the keys that are given.
func (rec *record) forbid(reason string, names ...string) {
	for _, name := range names {
		if rec.has(name) {
			rec.fail(name, "%s", reason)
		}
	}
}

// get gives a key's value, or the zero value where it is absent, wrong, or of another form.
func get[T any](rec *record, name string) T {
	value, _ := rec.values[name].(T)
	return value
}

func (rec *record) number(name string) float64 { return get[float64](rec, name) }
func (rec *record) integer(name string) int    { return get[int](rec, name) }
func (rec *record) flag(name string) bool      { return get[bool](rec, name) }
func (rec *record) text(name string) string    { return get[string](rec, name) }
func (rec *record) block(name string) *record  { return get[*record](rec, name) }

func (rec *record) optional(name string) *float64 {
	if value, ok := rec.values[name].(float64); ok {
		return &value
	}
	return nil
}

func (rec *record) duration(name string) time.Duration {
	return time.Duration(rec.number(name)*float64(time.Second) + 0.5)
}

func (rec *record) curve(name string) solver.Curve { return get[rowList](rec, name).curve() }

// section maps names of the user's choosing to blocks.
type section struct {
	noun  string // such as "pipe"
	block *block
	most  int // entries, or 0 where only the file's size limits them
}

func (s section) read(r *reader, at spot, n *node) any {
	if n.shape != mapShape && !n.null {
		r.fail(at, "must map each %s's name to its keys, as in NAME: {%s: …}, without a leading dash", s.noun, s.block.keys[0].name)
		r.lostSection = r.lostSection || r.inNetwork
		return nil
	}
	if s.most > 0 && len(n.entries) > s.most {
		r.fail(at, "has %d entries, more than the limit of %d", len(n.entries), s.most)
		return nil
	}
	seen := make(map[string]int, len(n.entries))
	for _, e := range n.entries {
		here := spot{line: e.line, owner: fmt.Sprintf("%s %q", s.noun, e.name)}
		if line, twice := seen[e.name]; twice {
			r.fail(here, "the name is used on line %d too; rename one", line)
			r.unread[e.name] = true
			continue
		}
		seen[e.name] = e.line
		if len(e.name) > maxNameBytes {
			r.fail(spot{line: e.line}, "a %s's name is longer than the limit of %d bytes", s.noun, maxNameBytes)
			continue
		}
		if e.value.shape == scalarShape && !e.value.null && s.block.index(keyword(e.name)) >= 0 {
			r.fail(at.at(e.line), "needs a name for the %s, as in NAME: {%s: …}, with its keys indented below the name", s.noun, e.name)
			r.lostSection = r.lostSection || r.inNetwork
			return nil
		}
		r.checkName(here, e.name)
		if s.block.readNamed(r, here, e.name, e.value) == nil {
			r.unread[e.name] = true
		}
	}
	return true
}
