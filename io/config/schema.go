package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

// object is a piece of JSON Schema.
type object = map[string]any

// definition is a piece of schema that many keys share. It is written once, under $defs.
type definition struct {
	name   string
	schema object
}

// shared refers to a definition. Draft 7, which editors know best, ignores what stands beside a bare $ref.
func shared(name string, schema object) object {
	return object{"allOf": []any{definition{name, schema}}}
}

// Schema is the JSON Schema of the station file, for editors. It knows the keys, the choices and the ranges in their
// usual spelling; only Load knows the rest.
func Schema() []byte {
	schema, definitions := stationFile.schema(), object{}
	schema["$schema"], schema["title"] = "http://json-schema.org/draft-07/schema#", "Ariete station file"
	hoist(schema, definitions)
	schema["$defs"] = definitions
	return []byte(layOut(schema, "") + "\n")
}

// hoist moves each definition within a piece of schema out of it, and leaves a reference.
func hoist(value any, definitions object) any {
	switch v := value.(type) {
	case definition:
		definitions[v.name] = hoist(v.schema, definitions)
		return object{"$ref": "#/$defs/" + v.name}
	case object:
		for name, inner := range v {
			v[name] = hoist(inner, definitions)
		}
	case []any:
		for i, inner := range v {
			v[i] = hoist(inner, definitions)
		}
	}
	return value
}

// layOut writes JSON with a line to each key of the station file.
func layOut(value any, indent string) string {
	var flat strings.Builder
	encoder := json.NewEncoder(&flat)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // the tables hold only text and finite numbers
	}
	const longestLine = 400
	o, isObject := value.(object)
	if !isObject || flat.Len() < longestLine {
		return strings.TrimSpace(flat.String())
	}
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(o)) {
		lines = append(lines, fmt.Sprintf("%s %q: %s", indent, name, layOut(o[name], indent+" ")))
	}
	return "{\n" + strings.Join(lines, ",\n") + "\n" + indent + "}"
}

func anyOf(options ...any) object { return object{"anyOf": options} }

var (
	fromEnvironment = definition{"environment", object{"type": "string", "pattern": `\$\{\w+(:-[^}]*)?\}`}}
	fromFile        = definition{"file", object{"type": "string", "pattern": `\.(csv|CSV|tsv|txt|dat)$`}}
)

func (b *block) schema() object {
	properties := object{}
	schema := object{"type": []string{"object", "null"}, "properties": properties, "additionalProperties": false}
	var required []string
	for _, k := range b.keys {
		property := k.form.schema()
		property["description"] = k.help
		if k.fallback != "" {
			property["description"] = fmt.Sprintf("%s Default: %s.", k.help, k.fallback)
		}
		properties[k.name] = property
		if k.required {
			required = append(required, k.name)
		}
	}
	if required != nil {
		schema["type"], schema["required"] = "object", required
	}
	var rules []any
	for _, g := range b.groups {
		var each []any
		for _, name := range g.keys {
			each = append(each, object{"type": "object", "required": []string{name}})
		}
		rule := object{"oneOf": each}
		if !g.required {
			rule = anyOf(rule, object{"not": anyOf(each...)})
		}
		rules = append(rules, rule)
	}
	if rules != nil {
		schema["allOf"] = rules
	}
	if b.sharedAs != "" {
		return shared(b.sharedAs, schema)
	}
	return schema
}

func (s section) schema() object {
	return object{"type": []string{"object", "null"}, "additionalProperties": s.block.schema()}
}

const numberPattern = `^[-+]?[0-9.]+([eE][-+]?[0-9]+)?`

func (q quantity) schema() object {
	var units []string
	for _, name := range q.dimension.Units() {
		units = append(units, strings.NewReplacer("2", "[2²]", "3", "[3³]", " ", "[ ·.*-]?").Replace(regexp.QuoteMeta(name)))
	}
	pattern := numberPattern + " ?(" + strings.Join(units, "|") + ")"
	if q.dimension == unit.Pressure {
		pattern = "^PN ?[0-9.]+$|" + pattern
	}
	if q.needsUnit {
		return shared(q.dimension.Name+"-with-unit", anyOf(object{"type": "string", "pattern": pattern + "$"}, fromEnvironment))
	}
	number := shared(q.dimension.Name, anyOf(object{"type": []string{"number", "string"}, "pattern": pattern + "?$"}, fromEnvironment))
	switch {
	case q.positive:
		number["exclusiveMinimum"] = 0
	case q.least > -huge:
		number["minimum"] = q.least
	}
	if q.most < huge {
		number["maximum"] = q.most
	}
	return number
}

// anyQuantity describes a value whose dimension depends on its variable. Only the schema uses it.
type anyQuantity struct{ text }

func (anyQuantity) schema() object {
	return shared("value", anyOf(object{"type": []string{"number", "boolean", "string"}, "pattern": numberPattern}, fromEnvironment))
}

func (t rows) schema() object {
	var columns []any
	for _, c := range t.columns {
		columns = append(columns, c.form.schema())
	}
	row := object{"type": "array", "items": columns, "minItems": len(columns), "maxItems": len(columns)}
	return anyOf(object{"type": "array", "items": row, "minItems": t.fewest}, fromFile)
}

func (l law) schema() object {
	return anyOf(l.value.schema(), l.points().schema(), l.ramp().schema(), polynomialBlock.schema())
}

func (inputs) schema() object {
	return object{"type": []string{"object", "null"}, "additionalProperties": law{value: anyQuantity{}}.schema()}
}

func (text) schema() object { return object{"type": []string{"string", "number"}} }
func (boolean) schema() object {
	return shared("boolean", anyOf(object{"type": "boolean"}, fromEnvironment))
}
func (c choice) schema() object {
	return anyOf(object{"enum": []string(c)}, fromEnvironment)
}

func (w whole) schema() object {
	return anyOf(object{"type": "integer", "minimum": w.least, "maximum": w.most}, fromEnvironment)
}

func (l list) schema() object {
	return anyOf(object{"type": "array", "items": l.of.schema()}, l.of.schema())
}
func (e either) schema() object { return anyOf(e.single.schema(), e.compound.schema()) }
func (rawCode) schema() object  { return anyQuantity{}.schema() }

func (registerNumber) schema() object {
	return anyOf(object{"type": "integer", "minimum": 1, "maximum": 465536}, object{"type": "string", "pattern": manualNumber.String()}, fromEnvironment)
}

func (ensembleSize) schema() object {
	return anyOf(whole{0, maxEnsemble}.schema(), object{"enum": []any{"auto", "off", true, false}})
}
