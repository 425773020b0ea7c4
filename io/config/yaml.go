package config

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// The limits on a file, each far above what a real station needs.
const (
	maxFileSize   = 8 << 20
	maxValues     = 1_000_000 // with every alias expanded and every CSV file read
	maxNesting    = 20
	maxAliases    = 50_000
	maxValueBytes = 8192
	maxNameBytes  = 256
	maxSignals    = 10_000
	maxBuses      = 1000
)

type shape int

const (
	scalarShape shape = iota
	listShape
	mapShape
)

// node is a piece of YAML with its aliases and merges resolved. A scalar stays text, since only its key says
// whether 0100 is a name, a register or a number.
type node struct {
	shape   shape
	line    int
	text    string
	written string // text before ${NAME} was replaced, which is all that a message may show
	null    bool
	items   []*node
	entries []entry
	size    int // of the tree below it, with aliases expanded
}

type entry struct {
	name  string
	line  int
	value *node
}

// tree converts the parser's nodes. An aliased node is converted once, and shared.
type tree struct {
	*findings
	anchored map[*yaml.Node]*node
	aliases  int
}

// parseYAML gives nil after recording why the text cannot be read.
func parseYAML(text string, f *findings) *node {
	separators := 0
	for _, separator := range []string{"\n", ",", "[", "{", "- "} {
		separators += strings.Count(text, separator)
	}
	if separators > maxValues {
		f.fail(spot{}, "the file holds more than the limit of %d values and lines", maxValues)
		return nil
	}
	documents, err := decodeDocuments(text)
	switch {
	case err != nil:
		line, message := explainSyntax(text, err)
		f.fail(spot{line: line}, "%s", message)
		return nil
	case len(documents) == 0:
		f.fail(spot{}, `the file is empty; "ariete init" writes one to start from`)
		return nil
	case len(documents) > 1:
		f.fail(spot{line: documents[1].Line}, `a second document starts here; remove the "---" above it, since a file describes one station`)
		return nil
	}
	t := tree{findings: f, anchored: map[*yaml.Node]*node{}}
	return t.convert(documents[0], 0)
}

// decodeDocuments gives the contents of the first two documents that have any.
func decodeDocuments(text string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); len(documents) < 2; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && document.Content[0].ShortTag() != "!!null" {
			documents = append(documents, document.Content[0])
		}
	}
	return documents, nil
}

// convert gives nil after recording a mistake.
func (t *tree) convert(from *yaml.Node, depth int) *node {
	at := spot{line: from.Line}
	switch {
	case depth > maxNesting:
		t.fail(at, "the nesting is deeper than the limit of %d levels", maxNesting)
		return nil
	case from.Kind == yaml.AliasNode:
		return t.follow(from)
	case from.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(from.Tag, "!!"):
		t.fail(at, `a value starts with "!"; put it in quotes`)
		return nil
	case len(from.Value) > maxValueBytes:
		t.fail(at, "a value is longer than the limit of %d bytes", maxValueBytes)
		return nil
	}
	n := &node{line: from.Line, text: from.Value, written: from.Value, null: from.Tag == "!!null", size: 1}
	children := make([]*node, len(from.Content))
	for i, child := range from.Content {
		if children[i] = t.convert(child, depth+1); children[i] == nil {
			return nil
		}
		if n.size += children[i].size; n.size > maxValues {
			t.fail(at, "with its aliases expanded, the file holds more than the limit of %d values", maxValues)
			return nil
		}
	}
	if from.Kind == yaml.SequenceNode {
		n.shape, n.items = listShape, children
	}
	if from.Kind == yaml.MappingNode && !t.pair(n, from, children) {
		return nil
	}
	if from.Anchor != "" {
		t.anchored[from] = n
	}
	return n
}

func (t *tree) follow(alias *yaml.Node) *node {
	n := t.anchored[alias.Alias]
	if t.aliases++; t.aliases > maxAliases {
		t.fail(spot{line: alias.Line}, "the file has more than the limit of %d aliases", maxAliases)
		return nil
	}
	if n == nil {
		t.fail(spot{line: alias.Line}, "an alias refers to something that contains it")
	}
	return n
}

// pair makes n a mapping of its children. Its own keys override those that "<<" merges in.
func (t *tree) pair(n *node, from *yaml.Node, children []*node) bool {
	n.shape = mapShape
	var merged []*node
	for i := 0; i+1 < len(children); i += 2 {
		key, value := children[i], children[i+1]
		switch isMerge := from.Content[i].Tag == "!!merge"; {
		case key.shape != scalarShape:
			t.fail(spot{line: key.line}, "a list or mapping stands where a name belongs; put a name with brackets or braces in quotes")
			return false
		case isMerge && value.shape == mapShape:
			merged = append(merged, value)
		case isMerge && value.shape == listShape:
			merged = append(merged, value.items...)
		default:
			n.entries = append(n.entries, entry{key.text, from.Content[i].Line, value})
		}
	}
	if len(merged) == 0 {
		return true
	}
	own := map[string]bool{}
	for _, e := range n.entries {
		own[e.name] = true
	}
	for _, source := range merged {
		if source.shape != mapShape {
			t.fail(spot{line: n.line}, `"<<" can merge only mappings`)
			return false
		}
		for _, e := range source.entries {
			if !own[e.name] {
				own[e.name] = true
				n.entries = append(n.entries, e)
			}
		}
	}
	return true
}

var (
	syntaxError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	// syntaxAdvice words the parser's errors. The parser's own text is never shown, since it may quote a password.
	syntaxAdvice = []struct{ parser, advice string }{
		{"max depth", "the nesting is deeper than the limit of " + strconv.Itoa(maxNesting) + " levels"},
		{"unknown anchor", `a value starts with "*", but no "&" anchor of that name comes before it; put it in quotes if it is text`},
		{"',' or '}'", `a "," or the closing "}" is missing`},
		{"',' or ']'", `a "," or the closing "]" is missing`},
		{"end of stream", "a quote is never closed"},
		{"escape", `a backslash in double quotes starts an escape; use single quotes`},
		{"hexdecimal", `a backslash in double quotes starts an escape; use single quotes`},
		{"cannot start any token", `a value starts with "%", "@" or a backtick; put it in quotes, as in unit: "%"`},
		{"mapping values are not allowed", `a ":" is out of place; check the indentation and the ": " of this line and the one above, and put text with ": " in quotes`},
		{"expected ':'", `a ": " is missing after the key`},
		{"expected key", "the indentation does not match the lines above, or something follows a finished value"},
		{"control characters", "the line holds a control character; remove it"},
		{"node content", `a value is missing, or a "}" or "]" is out of place or never comes`},
	}
	tabIndent        = regexp.MustCompile(`^ *\t`)
	unquotedVariable = regexp.MustCompile(`[{,\[][^"']*\$\{`)
)

// explainSyntax finds the line of a syntax error, and words it. The parser names only the start of the enclosing
// block, so the line is found as the end of the shortest beginning of the text that fails in the same way.
func explainSyntax(text string, err error) (line int, message string) {
	lines := strings.SplitAfter(text, "\n")
	first, problem := 0, ""
	if match := syntaxError.FindStringSubmatch(err.Error()); match != nil {
		first, _ = strconv.Atoi(match[1])
		problem = match[2]
	}
	first = min(max(first-1, 0), len(lines)-1)
	fails := func(more int) bool {
		_, other := decodeDocuments(strings.Join(lines[:min(first+more+1, len(lines))], ""))
		return other != nil && other.Error() == err.Error()
	}
	reach := 1
	for reach < len(lines)-first && !fails(reach-1) {
		reach *= 2
	}
	index := min(first+reach/2+sort.Search(reach-1-reach/2, func(i int) bool { return fails(reach/2 + i) }), len(lines)-1)

	switch {
	case tabIndent.MatchString(lines[index]):
		return index + 1, "the line is indented with a tab; use spaces"
	case unquotedVariable.MatchString(lines[index]):
		return index + 1, `between braces or brackets, a variable needs quotes, as in "${NAME}"`
	}
	for _, known := range syntaxAdvice {
		if strings.Contains(problem, known.parser) {
			return index + 1, known.advice
		}
	}
	return index + 1, "this is not valid YAML; check the indentation, and put text that starts with punctuation in quotes"
}
