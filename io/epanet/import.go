// Package epanet turns an EPANET input file into a station file.
//
// The file is cut into rows, read into a model in SI, and set as it stands at time zero. Package snapshot
// balances that model with its valves regulating. Each element is then frozen as a station's element and written
// as text. Last, that text is read back as any station file is, and its steady heads are compared with the balance,
// so that what cannot be modelled is named and never passes in silence.
package epanet

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"

	"ariete/io/config"
	"ariete/io/table"
	"ariete/solver"
)

// DefaultWaveSpeed, in m/s, is typical of a buried metal main.
const DefaultWaveSpeed = 1000

// Options supplies what an EPANET file does not hold. The zero value is usable.
type Options struct {
	WaveSpeed    float64 // m/s, for every pipe; 0 means DefaultWaveSpeed
	FixedDemands bool    // demands stay constant during a transient, and do not follow the pressure
	Station      string  // the station's name; empty takes the file's
	Encoding     string  // the code page of a file that is not UTF-8 or UTF-16
}

// Result is an imported network.
type Result struct {
	File    []byte // the station file
	Summary string // what it holds, and how well its steady state agrees, in a sentence or two
	Notes   string // what was assumed, changed and left out; the file's first comment repeats it
	// Refused says that the station file does not load as it stands. Loading it tells what to mend by hand.
	Refused bool
}

// maxFileSize is more than the model of the largest station that can be loaded takes, with its map.
const maxFileSize = 64 << 20

// ImportFile is Import for the file at a path.
func ImportFile(path string, options Options) (*Result, error) {
	data, err := table.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, fmt.Errorf("%s: the file %w", path, err)
	}
	return Import(path, data, options)
}

// Import converts the bytes of an input file. Its error lists the mistakes in them, each with path and line.
func Import(path string, data []byte, options Options) (*Result, error) {
	options.WaveSpeed = cmp.Or(options.WaveSpeed, DefaultWaveSpeed)
	options.Station = cmp.Or(options.Station, stationName(path))
	m, err := read(path, data, options.Encoding)
	if err != nil {
		return nil, err
	}
	if err := m.balance(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f := freeze(m, options)
	result := &Result{Summary: f.inventory()}
	station, err := f.readBack(path)
	if err == nil {
		result.Summary += " " + f.compare(station.Model)
		f.showInertias(station.Model)
	}
	result.File, result.Notes, result.Refused = f.text(path), f.notes.String(), err != nil
	return result, nil
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

func stationName(path string) string {
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(stem, "-"), "-_"), "network")
}

// readBack loads the station. EPANET allows any negative pressure, and the solver does so only without cavities.
func (f *freezer) readBack(path string) (*config.Station, error) {
	station, err := config.Parse("station", f.text(path))
	if err == nil {
		return station, nil
	}
	f.noCavities = true
	if station, err = config.Parse("station", f.text(path)); err != nil {
		f.noCavities = false
		return nil, err
	}
	network, heads := station.Model.Network(), steadyHeads(station.Model)
	f.notes.add(noCavitation, "")
	for _, j := range network.Junctions {
		if heads[j.Name]-j.Elevation < network.Site.VapourPressure()+solver.VapourTolerance {
			f.notes.add(noCavitation, j.Name)
		}
	}
	return station, nil
}

func steadyHeads(model *solver.Model) map[string]float64 {
	heads, state := map[string]float64{}, model.NewState()
	for id, v := range model.Variables() {
		if v.Quantity == "head" {
			heads[v.Element] = state.Value(id)
		}
	}
	return heads
}

// compare notes the junctions at which the station departs from the balance, and sums up the agreement.
func (f *freezer) compare(model *solver.Model) string {
	const tolerance = 0.02 // m
	heads := steadyHeads(model)
	worst, where := 0.0, ""
	for _, n := range f.nodes {
		switch gap := math.Abs(heads[n.name] - n.head); {
		case n.isolated && gap > tolerance:
			f.notes.add(isolated, n.name)
		case gap > worst:
			worst, where = gap, n.name
		}
	}
	if worst > tolerance {
		f.notes.add(topic{differs, fmt.Sprintf("The steady heads depart from the model's by up to %.2f m, at %s.", worst, where)}, "")
	}
	return fmt.Sprintf("Its steady heads are within %.3f m of the model's at time zero.", math.Ceil(worst*1000)/1000)
}

// showInertias writes each estimate where the real figure belongs, as a comment, so that the warning stays until it is entered.
func (f *freezer) showInertias(model *solver.Model) {
	for _, p := range model.Network().Pumps {
		f.pumps[p.Name].set("# inertia", rounded(p.Inertia, 3)+"  # kg·m², estimated")
	}
}

func (f *freezer) inventory() string {
	var parts []string
	for _, section := range sectionOrder {
		noun := strings.ReplaceAll(section, "_", " ")
		switch count := len(f.doc.sections[section]); {
		case count == 0, section == "scenarios":
		case count == 1:
			parts = append(parts, "1 "+strings.TrimSuffix(noun, "s"))
		default:
			parts = append(parts, fmt.Sprintf("%d %s", count, noun))
		}
	}
	return strings.Join(parts, ", ") + "."
}

func (f *freezer) text(path string) []byte {
	var text strings.Builder
	preamble := fmt.Sprintf("Imported from %s, as it stands at time zero.\n", filepath.Base(path))
	if f.title != "" {
		preamble += "Title: " + f.title + "\n"
	}
	for line := range strings.Lines(printable(preamble + "\n" + f.notes.String())) {
		text.WriteString(strings.TrimSpace("# "+line) + "\n")
	}
	fmt.Fprintf(&text, "version: 1\nstation: %s\nsite: {gravity: %s", reference(f.asked.Station), figure(gravity))
	if f.formula == darcyWeisbach {
		fmt.Fprintf(&text, ", viscosity: %s", figure(f.viscosity))
	}
	text.WriteString("}  # as EPANET has it\n")
	if f.noCavities {
		text.WriteString("solver: {cavitation: none}\n")
	}
	return []byte(text.String() + f.doc.String())
}
