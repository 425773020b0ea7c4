package epanet_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ariete/io/config"
	"ariete/io/epanet"
	"ariete/solver"
)

const public = "../../../shared/public"

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(string(readFile(t, path)))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// imported is a network that has been imported, and loaded as any station file is.
type imported struct {
	*epanet.Result
	*config.Station
	t     *testing.T
	state *solver.State
}

func load(t *testing.T, text string, options epanet.Options) imported {
	t.Helper()
	result, err := epanet.Import("net.inp", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	station, err := config.Parse("net.yaml", result.File)
	if err != nil {
		t.Fatalf("%v\n%s", err, result.File)
	}
	return imported{result, station, t, station.Model.NewState()}
}

func (n imported) value(variable string) float64 {
	n.t.Helper()
	id, ok := n.Model.Lookup(variable)
	if !ok {
		n.t.Fatalf("the station has no %s", variable)
	}
	return n.state.Value(id)
}

func (n imported) expect(variable string, want, tolerance float64) {
	n.t.Helper()
	if got := n.value(variable); !(math.Abs(got-want) <= tolerance) {
		n.t.Errorf("%s is %.6f, want %.6f ± %v", variable, got, want, tolerance)
	}
}

func (n imported) says(phrase string) {
	n.t.Helper()
	if !strings.Contains(strings.Join(strings.Fields(n.Notes), " "), phrase) {
		n.t.Errorf("the notes do not say %q:\n%s", phrase, n.Notes)
	}
}

// drift is the widest range of any head over some steps in which nothing is operated.
func (n imported) drift(steps int) float64 {
	for range steps {
		if err := n.state.Step(); err != nil {
			n.t.Fatal(err)
		}
	}
	low, high := make([]float64, len(n.Model.Places())), make([]float64, len(n.Model.Places()))
	n.state.HeadEnvelope(low, high)
	widest := 0.0
	for i := range low {
		widest = max(widest, high[i]-low[i])
	}
	return widest
}

func TestOwnNetworksAgreeWithEPANET(t *testing.T) { agree(t, "testdata/*.inp", 0.005) }

func TestPublicNetworksAgreeWithEPANET(t *testing.T) { agree(t, public+"/epanet/*.inp", 0.05) }

func agree(t *testing.T, pattern string, tolerance float64) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Skipf("%s holds other people's files, which are not part of the repository", pattern)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			n := load(t, string(readFile(t, path)), epanet.Options{})
			worst := 0.0
			for _, row := range readCSV(t, strings.TrimSuffix(path, ".inp")+".steady.csv")[1:] {
				if row[0] == "head_m" {
					worst = max(worst, math.Abs(n.value(row[1]+".head")-number(t, row[2])))
				} else if _, isNode := n.Model.Lookup(row[1] + ".head"); !isNode && strings.HasPrefix(path, "testdata") {
					n.expect(row[1]+".flow", number(t, row[2]), 1e-5)
				}
			}
			drift := n.drift(300)
			t.Logf("heads within %.4f m; drift %.0e m", worst, drift)
			if !(worst <= tolerance && drift <= 1e-6) {
				t.Errorf("the heads are up to %.4f m from EPANET's, and drift by %g m", worst, drift)
			}
		})
	}
}

// Two other programs, TSNet and PTSNet, are within 5.4 m and 7.2 m of HAMMER's extremes.
func TestPumpStopBesideHAMMER(t *testing.T) {
	data, err := os.ReadFile(public + "/epanet/ptsnet_tnet3.inp")
	if err != nil {
		t.Skip("TNET3 and HAMMER's trace are other people's files, which are not part of the repository")
	}
	n := load(t, string(data), epanet.Options{WaveSpeed: 1200})
	playback, err := n.state.Play(solver.Scenario{Duration: 20, Actions: []solver.Action{{Variable: "PUMP-172.speed", Law: solver.Ramp{Over: 1}}}})
	if err != nil {
		t.Fatal(err)
	}
	trace := readCSV(t, public+"/traces/hammer_tnet3_pump_stop.csv")
	nodes := trace[0][1:]
	ours, theirs := make([][]float64, len(nodes)), make([][]float64, len(nodes))
	for !playback.Done() {
		if err := playback.Step(); err != nil {
			t.Fatal(err)
		}
		for i, node := range nodes {
			ours[i] = append(ours[i], n.value(node+".head"))
		}
	}
	for i, node := range nodes {
		for _, row := range trace[1:] {
			theirs[i] = append(theirs[i], number(t, row[i+1]))
		}
		low, high, hammerLow, hammerHigh := slices.Min(ours[i]), slices.Max(ours[i]), slices.Min(theirs[i]), slices.Max(theirs[i])
		t.Logf("| %s | %.1f | %.1f | %.1f | %.1f |", node, low, hammerLow, high, hammerHigh)
		if max(math.Abs(low-hammerLow), math.Abs(high-hammerHigh)) > 7.2 {
			t.Errorf("%s is further from HAMMER than the other programs are", node)
		}
	}
}

func BenchmarkImportNet6(b *testing.B) {
	data, err := os.ReadFile(public + "/epanet/Net6.inp")
	if err != nil {
		b.Skip("Net6 is not part of the repository")
	}
	for b.Loop() {
		if _, err := epanet.Import("Net6.inp", data, epanet.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

// One pipe of 1 km, 300 mm and C = 120 loses 2.0646 m at 50 L/s, whatever the units.
func TestEveryFlowUnit(t *testing.T) {
	for unit, flow := range map[string]float64{
		"LPS": 50, "LPM": 3000, "MLD": 4.32, "CMS": 0.05, "CMH": 180, "CMD": 4320,
		"CFS": 1.765733, "GPM": 792.5162, "MGD": 1.141223, "IMGD": 0.950267, "AFD": 3.502281,
	} {
		t.Run(unit, func(t *testing.T) {
			sizes := "[RESERVOIRS]\nR 100\n[PIPES]\np R J 1000 300 120"
			if strings.Contains("CFS GPM MGD IMGD AFD", unit) {
				sizes = "[RESERVOIRS]\nR 328.084\n[PIPES]\np R J 3280.84 11.811024 120"
			}
			n := load(t, fmt.Sprintf("[OPTIONS]\nUNITS %s\n%s\n[JUNCTIONS]\nJ 0 %v\n", unit, sizes, flow), epanet.Options{})
			n.expect("p.flow", 0.05, 1e-5)
			n.expect("J.head", 100-2.0646, 0.001)
		})
	}
}

// line is a reservoir at 100 m, a short wide pipe to A, and a demand of 10 L/s at B, which each test joins to A in its own way.
const line = "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\nR 100\n[JUNCTIONS]\nA 0\nB 0 10\n[PIPES]\np R A 100 1000 140\n"

const toB = "q A B 100 1000 140\n"

func TestOddNetworksAreImportedAndExplained(t *testing.T) {
	for name, c := range map[string]struct {
		text, note, variable string
		want                 float64
	}{
		"an island":                {toB + "i X Y 10 100 100\n[JUNCTIONS]\nX 0 1\nY 0\nZ 0\n[RESERVOIRS]\nS 5", "junction X, junction Y, junction Z, reservoir S, pipe i", "B.head", 100},
		"a demand that is cut off": {"q A B 100 300 100 0 CLOSED", "demands are left out; EPANET draws them through the closed links: B", "B.demand", 0},
		"a starving FCV":           {"[VALVES]\nv A B 100 FCV 4", "cannot hold their setting and meet the demands beyond them, and are left open: v", "v.flow", 0.01},
		"a starving PSV":           {"[VALVES]\nv A B 100 PSV 120", "are left open: v", "v.flow", 0.01},
		"PRVs in parallel":         {"[VALVES]\nv A B 100 PRV 30\nw A B 100 PRV 40", "frozen", "B.head", 40},
		"a PBV in reverse":         {"[VALVES]\nv B A 100 PBV 5", "flows backwards", "v.flow", -0.01},
		"a steady vacuum":          {toB + "r B C 500 100 100\n[JUNCTIONS]\nC 130", "cavitation is none", "C.pressure", -30},
		"power in kilowatts":       {"[PUMPS]\nv A B POWER 5", "read as kilowatts", "v.head_rise", 51.008},
		"power with no outlet":     {toB + "r C D 100 100 100\n[JUNCTIONS]\nC 0\nD 0\n[PUMPS]\nv A C POWER 5", "are stopped: v", "v.flow", 0},
		"left of a pump's curve":   {"[PUMPS]\nv A B HEAD c\n[CURVES]\nc 20 50\nc 40 40", "on its extension", "v.head_rise", 55},
		"right of a pump's curve":  {"[PUMPS]\nv A B HEAD c\n[CURVES]\nc 4 20", "beyond zero head", "v.flow", 0.01},
		"a name taken twice":       {"A A B 100 300 100\npipe-A A B 100 300 100", "A to pipe-A-2", "pipe-A-2.flow", 0.005},
		"a misspelt section":       {toB + "[PUMPZ]\nv A B POWER 5", "[PUMPZ] on line 11", "B.head", 100},
		"an unknown option":        {toB + "[OPTIONS]\nUNTIS GPM", "UNTIS GPM", "q.flow", 0.01},
		"a range of links":         {toB + "7 A B 9 100 100\n8 A B 9 100 100\n[STATUS]\n7 8 CLOSED", "shut valve at one end: 7, 8", "q.flow", 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			n := load(t, line+c.text, epanet.Options{})
			n.says(c.note)
			n.expect(c.variable, c.want, 1e-3*max(math.Abs(c.want), 1e-3))
			if drift := n.drift(100); drift > 1e-6 {
				t.Errorf("the heads drift by %g m", drift)
			}
		})
	}
}

func TestAnyNameSurvives(t *testing.T) {
	for _, name := range []string{"007", "1e3", "no", "~", "a.b", "x:y", "#1", "*a", "a,b", "{a}", `a\b`, "it's", "50%", "Süd", "水", `"two words"`, "${HOME}", "a$$b"} {
		t.Run(name, func(t *testing.T) {
			text := line + toB + fmt.Sprintf("[JUNCTIONS]\n%[1]s 0 2\n[PUMPS]\n%[1]s B %[1]s HEAD c\n[CURVES]\nc 2 10", name)
			load(t, text, epanet.Options{}).expect(strings.Trim(name, `"`)+".head", 110, 0.001)
		})
	}
}

func TestTheOptionsReachTheStation(t *testing.T) {
	n := load(t, line+toB, epanet.Options{WaveSpeed: 400, FixedDemands: true, Station: "north"})
	if n.Name != "north" || n.Network.Pipes[0].WaveSpeed != 400 || n.Network.Junctions[1].PressureDependent {
		t.Errorf("the options were not followed:\n%s", n.File)
	}
	n.says("wave_speed of 400 m/s")
	if n = load(t, line+toB, epanet.Options{}); n.Name != "net" || !n.Network.Junctions[1].PressureDependent {
		t.Errorf("the defaults were not followed:\n%s", n.File)
	}
}

func TestThePowerFailureStopsEveryPump(t *testing.T) {
	n := load(t, string(readFile(t, "testdata/pumps.inp")), epanet.Options{})
	n.says("inertia")
	scenario, err := n.Scenario("power-failure")
	if err != nil {
		t.Fatal(err)
	}
	playback, err := n.state.Play(scenario)
	for err == nil && !playback.Done() {
		err = playback.Step()
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range n.Network.Pumps {
		n.expect(p.Name+".running", 0, 0)
	}
}
