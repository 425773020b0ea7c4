package config

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"ariete/io/internal/unit"
	"ariete/solver"
)

var update = flag.Bool("update", false, "rewrite the JSON Schema and the manual's tables of keys")

const (
	schemaPath = "../../configs/station.schema.json"
	wordsPath  = "testdata/version1/words.txt"
)

var manualPaths = []string{"../../docs/station-file.md", "../../docs/hydraulic-keys.md", "../../docs/live-keys.md"}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	return string(data)
}

func keepCurrent(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if read(t, path) != want {
		t.Errorf("%s is out of date; run go test ./io/config -update", path)
	}
}

func TestSchemaIsCurrent(t *testing.T) { keepCurrent(t, schemaPath, string(Schema())) }

// uncommented is the starter file with its live sections in use.
func uncommented() string {
	return regexp.MustCompile(`(?m)^#(\w|  \w)`).ReplaceAllString(starter, "$1")
}

func TestStarterWorksAsItIsAndUncommented(t *testing.T) {
	t.Setenv("MQTT_PASSWORD", "x")
	t.Setenv("INFLUX_TOKEN", "x")
	for text, signals := range map[string]int{starter: 0, uncommented(): 4} {
		s, err := Parse("s.yaml", []byte(text))
		if err != nil || len(s.Warnings) > 0 || len(s.Signals) != signals {
			t.Error(err, s)
		}
	}
}

// asJSON gives a mapping's keys as text, as an editor sees them.
func asJSON(value any) any {
	switch v := value.(type) {
	case map[any]any:
		o := object{}
		for key, inner := range v {
			o[fmt.Sprint(key)] = asJSON(inner)
		}
		return o
	case object:
		for key, inner := range v {
			v[key] = asJSON(inner)
		}
	}
	return value
}

func TestSchemaAgreesWithTheReader(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(Schema()))
	compiler := jsonschema.NewCompiler()
	if err != nil || compiler.AddResource("station.json", document) != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("station.json")
	validate := func(text string) error {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(asJSON(value))
	}
	for _, pattern := range []string{"testdata/version1/*.yaml", "../testdata/cases/*/station.yaml", "../testdata/logs/*.yaml", "../../configs/*.yaml"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			if err := validate(read(t, path)); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	good := uncommented()
	if err := validate(good); err != nil {
		t.Error(err)
	}
	for right, wrong := range map[string]string{
		"length: 2 km": "lenght: 2 km", "rating: 16 bar": "rating: 16", "350 mm": "350 kg", "efficiency: 80 %": "efficiency: 80",
		"butterfly": "buterfly", "roughness: 0.1 mm": "minor_loss: 1", "[500, 14]": "[500]", "holding: 1,": "holding: 1, coil: 1,",
		"{to: 0, over: 60 s}": "{over: 60 s}", "version: 1": "version: 2",
	} {
		bad := strings.Replace(good, right, wrong, 1)
		if _, err := Parse("s.yaml", []byte(bad)); err == nil || validate(bad) == nil {
			t.Errorf("%s: the reader says %v, and the schema %v", wrong, err, validate(bad))
		}
	}
}

// vocabularyOf gathers the keys of each block, and the choices of each key, by their paths.
func vocabularyOf(f form, path string, words map[string][]string) {
	switch f := f.(type) {
	case *block:
		for _, k := range f.keys {
			if words[path] = append(words[path], k.name); k.required {
				words[path+"(required)"] = append(words[path+"(required)"], k.name)
			}
			vocabularyOf(k.form, strings.TrimPrefix(path+"."+k.name, "file."), words)
		}
	case section:
		vocabularyOf(f.block, path, words)
	case either:
		vocabularyOf(f.single, path, words)
		vocabularyOf(f.compound, path, words)
	case choice:
		words[path] = f
	}
}

// Keys and choices may be added, but none of version 1 may go, and no block of it may come to require another key.
func TestVersion1KeepsItsWords(t *testing.T) {
	words := map[string][]string{}
	vocabularyOf(stationFile, "file", words)
	promised := map[string][]string{}
	for line := range strings.Lines(read(t, wordsPath)) {
		if path, list, ok := strings.Cut(line, ":"); ok && line[0] != '#' {
			promised[path] = strings.Fields(list)
		}
	}
	for path, list := range promised {
		required := path + "(required)"
		for _, word := range list {
			if !slices.Contains(words[path], word) && !strings.HasSuffix(path, "(required)") {
				t.Errorf("%s has lost %q", path, word)
			}
		}
		for _, word := range words[required] {
			if !slices.Contains(promised[required], word) {
				t.Errorf("%s now requires %q", path, word)
			}
		}
	}
}

// blockAt finds a table by a path such as "pipes.wall".
func blockAt(path string) (b *block, help string) {
	b = stationFile
	for name := range strings.SplitSeq(path, ".") {
		k := b.keys[b.index(name)]
		if s, ok := k.form.(section); ok {
			b, help = s.block, k.help
		} else {
			b, help = k.form.(*block), ""
		}
	}
	return b, help
}

func code(words []string) string { return "`" + strings.Join(words, "`, `") + "`" }

func describe(f form) string {
	switch f := f.(type) {
	case quantity:
		if f.needsUnit {
			return f.dimension.Name + ", with a unit"
		}
		return f.dimension.Name
	case choice:
		return code(f)
	case whole:
		return fmt.Sprintf("%d to %d", f.least, f.most)
	case either:
		return describe(f.single) + " or " + describe(f.compound)
	case deferred:
		return describe(f.form)
	case list:
		return "list"
	case rows:
		return "table"
	case boolean:
		return "`true`, `false`"
	case *block, inputs:
		return "keys"
	case text, address:
		return "text"
	case path:
		return "path"
	}
	return "number"
}

func keyTable(path string) string {
	b, help := blockAt(path)
	var out strings.Builder
	if help != "" {
		out.WriteString(help + "\n\n")
	}
	out.WriteString("| Key | Value | Default | Meaning |\n|---|---|---|---|\n")
	for _, k := range b.keys {
		if k.required {
			k.fallback = "*required*"
		}
		fmt.Fprintf(&out, "| `%s` | %s | %s | %s |\n", k.name, describe(k.form), k.fallback, k.help)
	}
	var rules []string
	for _, g := range b.groups {
		rules = append(rules, fmt.Sprintf("Give %s of %s.", map[bool]string{true: "one", false: "at most one"}[g.required], code(g.keys)))
	}
	if rules != nil {
		out.WriteString("\n" + strings.Join(rules, " ") + "\n")
	}
	return out.String()
}

func unitTable() string {
	out := "| Quantity | Bare number | Units |\n|---|---|---|\n"
	for _, d := range []*unit.Dimension{
		unit.Length, unit.Area, unit.Volume, unit.Flow, unit.Velocity, unit.Acceleration, unit.Time, unit.Head, unit.Pressure, unit.Fraction,
		unit.Rotation, unit.Torque, unit.Inertia, unit.Angle, unit.Modulus, unit.Temperature, unit.Density, unit.Viscosity, unit.Bytes,
	} {
		bare := map[*unit.Dimension]string{unit.Pressure: "refused", unit.Rotation: "refused", unit.Fraction: "0 to 1"}[d]
		if bare == "" {
			bare = d.Bare()
		}
		out += fmt.Sprintf("| %s | %s | %s |\n", d.Name, bare, code(d.Units()))
	}
	return out
}

func materialTable() string {
	out := "| Material | Modulus, GPa | Poisson's ratio |\n|---|---|---|\n"
	for _, m := range solver.Materials() {
		out += fmt.Sprintf("| `%s` | %g | %g |\n", m.Name, m.Modulus/1e9, m.Poisson)
	}
	return out
}

func TestManualIsCurrent(t *testing.T) {
	var covered []string
	generated := regexp.MustCompile(`(?s)<!-- generated: (\S+) -->\n.*?<!-- end -->`)
	refresh := func(old string) string {
		name := generated.FindStringSubmatch(old)[1]
		covered = append(covered, name)
		table := map[string]func() string{"units": unitTable, "materials": materialTable}[name]
		if table == nil {
			table = func() string { return keyTable(name) }
		}
		return "<!-- generated: " + name + " -->\n" + table() + "<!-- end -->"
	}
	for _, path := range manualPaths {
		keepCurrent(t, path, generated.ReplaceAllStringFunc(read(t, path), refresh))
	}
	for _, k := range stationFile.keys[2:] {
		if !slices.Contains(covered, k.name) && k.name != "feed_tanks" { // which has a surge tank's keys
			t.Errorf("the manual has no table for %s", k.name)
		}
	}
}
