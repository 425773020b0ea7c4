// Package config reads a station file into the solver's network and the settings of the agent and its links.
//
// The text is decoded (package table), parsed to a tree that keeps its lines (yaml.go), and read by tables of keys
// (grammar.go), one file to a family of sections. Each table checks its values and files them in SI; then the
// topology is checked and the network compiled. Nothing stops at a mistake, so that all are reported at once.
// The JSON Schema and the manual's tables of keys are generated from the same tables.
package config

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"ariete/agent"
	"ariete/io/internal/suggest"
	"ariete/io/table"
	"ariete/solver"
)

// formatVersion is the newest version of the file that this release reads. Every older one stays readable.
const formatVersion = 1

// Load reads, checks and compiles a station file. Its error is Diagnostics, and lists every mistake, one to a line.
func Load(path string) (*Station, error) {
	data, err := table.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, Diagnostics{{Path: path, Message: "the file " + err.Error()}}
	}
	return Parse(path, data)
}

// Parse is Load for a file's bytes. path names it in messages, and anchors relative paths.
func Parse(path string, data []byte) (*Station, error) {
	r := &reader{
		findings:    findings{path: path},
		station:     &Station{Path: path, Agent: agent.DefaultConfig(), Network: solver.Network{Site: solver.SiteAt(0, 20)}},
		elements:    map[string]*element{},
		alike:       map[string][]*element{},
		unread:      map[string]bool{},
		actions:     map[actionOf]spot{},
		lostActions: map[string]bool{},
	}
	r.read(data)
	if r.mistakes > 0 {
		return nil, r.sorted()
	}
	r.station.Warnings = r.sorted()
	return r.station, nil
}

// reader holds what is known so far of one file.
type reader struct {
	findings
	station *Station
	root    *record
	size    int // values read, against maxValues
	habits  unitHabits

	guessed       []int // the lines whose code page was guessed
	warnedOfGuess bool
	inLink        bool // within a section that only "run" uses
	inNetwork     bool // within a section that describes the hydraulics
	spoilt        bool // a mistake leaves the steady state unknown

	elements    map[string]*element
	alike       map[string][]*element // by folded name
	order       []*element
	unread      map[string]bool // names whose keys could not be read, and which earn no further messages
	lostSection bool            // a whole section of elements could not be read
	looseEnds   bool            // a link's end is not known
	variables   *vocabulary
	scenarios   []*record
	actions     map[actionOf]spot
	lostActions map[string]bool // the scenarios, by owner, with a law that could not be read
	mapped      []*record       // the signals, indexed like station.Signals
}

// transientKeys have no bearing on the steady state, which can be judged although one of them is wrong.
var transientKeys = strings.Fields("rating min_pressure inertia gd2 wr2 start_time npsh_required stroke_time closing_time")

// judge notes whether the mistakes since a count, made in reading a key, spoil the steady state.
func (r *reader) judge(since int, key string) {
	if r.inNetwork && r.mistakes > since && !slices.Contains(transientKeys, key) && stationFile.index(key) < 0 {
		r.spoilt = true
	}
}

// postpone records a fault that stops only the commands that use the live links.
func (r *reader) postpone(at spot, format string, args ...any) {
	r.warn(at, format+`; "ariete run" needs it`, args...)
	r.station.missing = append(r.station.missing, r.diagnostic(at, false, fmt.Sprintf(format, args...)))
}

func (r *reader) read(data []byte) {
	if len(data) > maxFileSize {
		r.fail(spot{}, "the file is larger than the limit of %d MB", maxFileSize>>20)
		return
	}
	decoded, err := table.Decode(data, "")
	if err != nil {
		r.fail(spot{}, "%v", err)
		return
	}
	r.guessed = decoded.Guessed
	tree := parseYAML(decoded.Content, &r.findings)
	if tree == nil {
		return
	}
	if tree.shape != mapShape {
		r.fail(spot{line: tree.line}, `this is not a station file, which starts with "version: 1"; "ariete init" writes one to start from`)
		return
	}
	r.size = tree.size
	for _, e := range tree.entries {
		if version, _ := plainNumber(e.value.text); keyword(e.name) == "version" && version > formatVersion {
			r.fail(spot{line: e.line}, "version %s is newer than this release of Ariete reads, which is %d; upgrade Ariete", figure(version), formatVersion)
			return
		}
	}
	r.root = stationFile.readNamed(r, spot{line: tree.line}, "", tree)
	r.doubtBareNumbers()
	if !r.spoilt {
		r.compile()
	}
}

// compile has the solver find the steady state and the grid, and gives each of its findings a line.
func (r *reader) compile() {
	model, err := solver.Compile(r.station.Network)
	if err != nil {
		problems := solver.Problems{{Message: err.Error()}}
		errors.As(err, &problems)
		for _, problem := range problems {
			r.fail(r.locate(problem), "%s", problem.Message)
		}
		return
	}
	for _, problem := range model.Warnings() {
		if e := r.elements[problem.Element]; e != nil && e.faulty(problem.Key) {
			continue // the solver never saw that key
		}
		// Warnings that differ only in their figures and names count as one kind.
		words := strings.SplitAfterN(problem.Message, " ", 3)
		opening := strings.Join(words[:len(words)-1], "")
		r.warn(r.locate(problem), strings.ReplaceAll(opening, "%", "%%")+"%s", words[len(words)-1])
	}
	r.station.Model, r.station.Agent.Model = model, model
	r.checkEffort(model)
	r.doubtSteadyState(model)
	r.doubtScenarios(model)
}

func (r *reader) locate(problem solver.Problem) spot {
	rec := r.root.block("solver")
	if e := r.elements[problem.Element]; e != nil {
		rec = e.record
	}
	if rec == nil {
		return spot{}
	}
	at := rec.spotOf(problem.Key)
	at.key = "" // the solver's messages are whole sentences
	return at
}

// Scenario finds a scenario. Its error suggests the nearest name.
func (s *Station) Scenario(name string) (solver.Scenario, error) {
	names := s.scenarioNames()
	if i := indexOfName(names, name); i >= 0 {
		return s.Scenarios[i], nil
	}
	if len(names) == 0 {
		return solver.Scenario{}, fmt.Errorf("%s: there is no scenario %q; the file has no scenarios section", s.Path, name)
	}
	return solver.Scenario{}, fmt.Errorf("%s: there is no scenario %q%s", s.Path, name, suggest.Advice(name, names))
}

func (s *Station) scenarioNames() []string {
	names := make([]string, len(s.Scenarios))
	for i, scenario := range s.Scenarios {
		names[i] = scenario.Name
	}
	return names
}

// MissingSecrets lists what the live links need and Load could not find: an environment variable, a secret's file or a
// certificate. Load only warns of these, so that a file can be studied away from its station. It gives nil or Diagnostics.
func (s *Station) MissingSecrets() error {
	if len(s.missing) == 0 {
		return nil
	}
	return s.missing
}

// readRegularFile is table.ReadFile for a file that a station file names. A device or a pipe could hold a reload up for ever.
func readRegularFile(path string, limit int) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("is not a plain file")
	}
	return table.ReadFile(path, limit)
}
