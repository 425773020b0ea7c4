package report

import (
	"cmp"
	"embed"
	"html/template"
	"io"
	"path/filepath"
	"regexp"
	"slices"

	"ariete/io/internal/plot"
	"ariete/solver"
)

//go:embed assets
var assets embed.FS

// render writes one of the templates with its styles and scripts inside it. script reads data, and the template reads view.
func render(w io.Writer, name, script string, data, view any) error {
	files, err := plot.Files(assets)
	if err != nil {
		return err
	}
	scripts, err := plot.ImportMap(files, script)
	if err != nil {
		return err
	}
	page, err := template.New("").Funcs(template.FuncMap{"unbroken": unbroken}).ParseFS(assets, "assets/*.html")
	if err != nil {
		return err
	}
	//nolint:gosec // the styles and scripts are the program's own
	return page.ExecuteTemplate(w, name, map[string]any{
		"Style":   template.CSS(slices.Concat(files["plot.css"], files["report.css"])),
		"Scripts": template.HTML(`<script type="importmap">` + string(scripts) + `</script><script type="module">import "` + script + `";</script>`),
		"Data":    data,
		"View":    view,
	})
}

var figureAndUnit = regexp.MustCompile(`(\d) (m|s|L|ft|psi)\b`)

// unbroken keeps each figure on one line with its unit.
func unbroken(text string) string { return figureAndUnit.ReplaceAllString(text, "$1\u00a0$2") }

// reportData is what report.js reads.
type reportData struct {
	Units     Units          `json:"units"`
	Summary   *Summary       `json:"summary"`
	Layout    plot.Layout    `json:"layout"`
	Envelope  envelopeCurves `json:"envelope"`
	Film      *film          `json:"film"`
	Histories []history      `json:"histories"`
	Omitted   int            `json:"omitted"` // variables that moved and have no history here
	Results   []table        `json:"results"`
	Inputs    []table        `json:"inputs"`
	Grid      []table        `json:"grid"`
}

func (r *Recorder) writeHTML(w io.Writer, s *Summary) error {
	brief := *s
	brief.Variables = nil
	data := reportData{
		Units: cmp.Or(r.options.Units, SI), Summary: &brief,
		Layout:   plot.NewLayout(r.model.Network(), r.options.Station.Agent.Alarms.VapourMargin),
		Envelope: r.envelopeCurves(),
		Results:  r.resultTables(s), Inputs: r.inputTables(), Grid: r.gridTables(),
	}
	data.Histories, data.Omitted = r.histories()
	if s.Lowest != nil {
		data.Film = new(r.pictures.develop(s.Lowest.Pressure, s.Highest.Pressure))
	}
	return render(w, "report.html", "report.js", data, map[string]any{
		"Summary": s, "Subject": s.subject(), "Units": data.Units, "Wordings": []wording{s.words(SI), s.words(US)},
		"File": filepath.Base(r.options.Station.Path), "Warnings": s.Warnings[:min(len(s.Warnings), maxNotes)], "MoreWarnings": max(len(s.Warnings)-maxNotes, 0),
	})
}

// envelopeCurves holds heads.
type envelopeCurves struct {
	Places  plot.Places  `json:"places"`
	Initial plot.Numbers `json:"initial"`
	Low     plot.Numbers `json:"low"`
	High    plot.Numbers `json:"high"`
}

// envelopeCurves keeps, of each stretch of pipe, the places with its lowest and its highest pressure.
func (r *Recorder) envelopeCurves() envelopeCurves {
	const stretches = 1500
	curves := envelopeCurves{Places: plot.Places{Pipes: []int{}}}
	places := r.envelope.places
	if places == nil {
		return curves
	}
	for _, cell := range plot.Sample(r.model, stretches).Cells {
		low, high := cell.First, cell.First
		for i := cell.First; i < cell.End; i++ {
			if lowestPressure(places[i]) < lowestPressure(places[low]) {
				low = i
			}
			if highestPressure(places[i]) > highestPressure(places[high]) {
				high = i
			}
		}
		for _, i := range slices.Compact(slices.Sorted(slices.Values([]int{cell.Shown, low, high}))) {
			curves.Places.Add(places[i].Place)
			curves.Initial = append(curves.Initial, places[i].InitialHead)
			curves.Low = append(curves.Low, places[i].MinHead.Value)
			curves.High = append(curves.High, places[i].MaxHead.Value)
		}
	}
	return curves
}

// history is one variable against time.
type history struct {
	Name   string       `json:"name"`
	Kind   solver.Kind  `json:"kind"` // empty for the extremes along all pipes, and for a sensor's columns
	Times  plot.Numbers `json:"times"`
	Values plot.Numbers `json:"values"`
	Room   plot.Numbers `json:"room,omitempty"` // the bottom and the top, for the level of a tank or vessel
}

// histories gives the extremes along all pipes, the sensors, and as many of the variables that moved as the report has room for.
func (r *Recorder) histories() (list []history, omitted int) {
	const room, share = 80, 12 // in all, and of each quantity where not all fit
	rooms := map[int]plot.Numbers{}
	for _, storage := range r.model.Storages() {
		rooms[firstVariableColumn+storage.Level] = plot.Numbers{storage.Bottom, storage.Top}
	}
	add := func(name string, kind solver.Kind, column int) {
		if times, values := r.pictures.histories.line(column); len(times) > 0 {
			list = append(list, history{name, kind, times, values, rooms[column]})
		}
	}
	list = []history{}
	add("lowest_pressure", "", lowestColumn)
	add("highest_pressure", "", highestColumn)
	for _, s := range r.sensors {
		add(r.columns[s.column], "", firstVariableColumn+s.column)
	}
	moved, taken := r.moved(), map[string]int{}
	for _, id := range moved {
		variable := r.model.Variables()[id]
		if taken[variable.Quantity]++; len(moved) > room && taken[variable.Quantity] > share {
			omitted++
			continue
		}
		add(r.columns[id], variable.Kind, firstVariableColumn+id)
	}
	return list, omitted
}

// moved lists the variables that changed or have a sensor. Those with sensors come first, then those of devices
// and probes, and then the pressures at junctions and the flows in pipes, by the size of their swing.
func (r *Recorder) moved() []int {
	variables := r.model.Variables()
	rank := make([]int, len(variables))
	swing := func(id int) float64 { return r.extremes[id].high.Value - r.extremes[id].low.Value }
	var ids []int
	for id, v := range variables {
		const trace = 1e-5 // m³: the free gas that every node holds is less
		switch {
		case slices.ContainsFunc(r.sensors, func(s *sensor) bool { return s.variable == id }):
		case swing(id) < 1e-7 || v.Quantity == "cavity_volume" && swing(id) < trace:
			continue
		case v.Kind != solver.KindJunction && v.Kind != solver.KindPipe || v.Input:
			rank[id] = 1
		case v.Quantity == "pressure":
			rank[id] = 2
		default:
			rank[id] = 3
		}
		ids = append(ids, id)
	}
	slices.SortStableFunc(ids, func(a, b int) int {
		if rank[a] == rank[b] && rank[a] > 1 {
			return cmp.Compare(swing(b), swing(a))
		}
		return rank[a] - rank[b]
	})
	return ids
}
