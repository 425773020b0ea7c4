package config_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"ariete/io/config"
	"ariete/io/table"
)

// base has one element to a line, so that a test can name the line of its mistake.
const base = `version: 1
station: test
reservoirs:
  sump: {level: 102, elevation: 99}
  top: {level: 170, elevation: 150}
junctions:
  nozzle: {elevation: 100}
  header: {elevation: 100}
pipes:
  main: {from: header, to: top, length: 4 km, diameter: 500 mm, wave_speed: 1000, friction_factor: 0.016}
pumps:
  P1: {from: sump, to: nozzle, rated_flow: 150 L/s, rated_head: 83.5, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 15}
valves:
  V1: {from: nozzle, to: header, kv: 9000}
`

func with(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(base) }

func parse(t testing.TB, text string) *config.Station {
	t.Helper()
	station, err := config.Parse("s.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return station
}

func write(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReferenceStationsLoadWithoutWarnings(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/cases/*/station.yaml")
	for _, path := range append(paths, "../testdata/logs/station.yaml") {
		station, err := config.Load(path)
		if err != nil || len(station.Warnings) > 0 {
			t.Errorf("%s: %v, %v", path, err, station)
		}
	}
}

func TestEmptySectionsHaveTheDefaults(t *testing.T) {
	plain := parse(t, base)
	empty := parse(t, base+"site: {}\nforecast: {}\nalarms:\nevents: {}\nuncertainty: {}\npublish: {}\nstorage: {}\nair_valves:\nhttp: {}\n")
	plain.Agent.Model, empty.Agent.Model = nil, nil
	if !reflect.DeepEqual(plain.Agent, empty.Agent) || plain.Network.Site != empty.Network.Site || plain.Storage != empty.Storage {
		t.Errorf("%+v\n%+v", plain, empty)
	}
	if dir, _ := filepath.Abs("data"); plain.Storage != (config.Storage{Dir: dir, MaxSize: 1e9}) || empty.HTTP.Listen != "127.0.0.1:8080" || plain.HTTP != nil {
		t.Errorf("%+v, %+v", plain.Storage, empty.HTTP)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	accented := with("header", "Estación")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(accented)
	western, _ := charmap.Windows1252.NewEncoder().String(accented)
	cyrillic, _ := charmap.Windows1251.NewEncoder().String("# Насосная станция\n")
	declared, _ := simplifiedchinese.GBK.NewEncoder().String("# encoding: cp936\n" + strings.ReplaceAll(accented, "test", "泵站"))
	want := parse(t, accented).Network
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(accented) }
	for name, text := range map[string]string{
		"byte-order mark":        "\ufeff" + accented,
		"UTF-16":                 utf16,
		"Windows-1252":           western,
		"code page in a comment": cyrillic + accented,
		"declared code page":     declared,
		"separate accents":       replaced("to: Estación", "to: Estacio\u0301n"),
		"CR LF":                  replaced("\n", "\r\n"),
		"CR":                     replaced("\n", "\r"),
		"no-break spaces":        replaced(" ", "\u00a0"),
		"code fence":             "```yaml\n" + accented + "```\n",
		"document marks":         "---\n" + accented + "---\n",
		"letter case":            replaced("pipes", "Pipes", "wave_speed", "Wave-Speed", "to: top", "TO: Top", "L/s", "l/S", "rpm", "RPM"),
		"quoted numbers":         replaced("version: 1", `version: "1"`, "83.5", `"83,5"`, "9000", "9 000 m³/h", "4 km", "4km"),
		"full-width":             replaced("4 km", "４ ㎞", "to: top", "to: ｔｏｐ"),
		"booleans":               replaced("inertia", "running: Yes, check_valve: ON, inertia"),
	} {
		if station, err := config.Parse("s.yaml", []byte(text)); err != nil || !reflect.DeepEqual(station.Network, want) {
			t.Errorf("%s: %v", name, err)
		} else if warned := len(station.Warnings) > 0; warned != (name == "Windows-1252") {
			t.Errorf("%s: warnings %v", name, station.Warnings)
		}
	}
}

func TestAnyPrintableNameWorks(t *testing.T) {
	for _, name := range []string{"10", "0100", "1e3", "1.50", "true", "null", "~", `"a.b c"`, `"x/+#, \"y\""`, "水泵", "2026-03-02", `"<<"`, `"${X}"`} {
		var bare string
		if _, err := fmt.Sscanf(name, "%q", &bare); err != nil {
			bare = name
		}
		reference := strings.Replace(name, "$", "$$", 1)
		s := parse(t, with("header:", name+":", "header", reference)+fmt.Sprintf("signals:\n  %q: {unit: m}\n", bare+".pressure"))
		if _, ok := s.Model.Lookup(s.Signals[0].Variable); !ok || s.Network.Pipes[0].From != bare {
			t.Errorf("%s is read as %q", name, s.Network.Pipes[0].From)
		}
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]time.Duration{"0": 0, "0.1": 1e8, "0,5": 5e8, "100 ms": 1e8, "100ms": 1e8, "2 min": 120e9, "1m30s": 90e9} {
		if got, err := config.ParseTime(text); got != want || err != nil {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "soon", "-1", "-1s", "3 kg", "1e300", "NaN"} {
		if got, err := config.ParseTime(text); err == nil {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestScenarioSuggestsTheNearest(t *testing.T) {
	s := parse(t, base+"scenarios:\n  power-failure: {duration: 1}\n")
	if _, err := s.Scenario("power_failure"); err == nil || !strings.Contains(err.Error(), `did you mean "power-failure"?`) {
		t.Error(err)
	}
	if scenario, err := s.Scenario("power-failure"); err != nil || scenario.Duration != 1 {
		t.Error(scenario, err)
	}
}

func TestTablesComeFromFilesBesideTheStation(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "curve.CSV", "Maker's curve\r\nQ (m³/h);H (m);eta\r\n0;105;0\r\n540;83,5;80\r\n720;64;74\r\n")
	write(t, dir, "profile.csv", "x,z\n1000,120\n900,130\n")
	s, err := config.Load(write(t, dir, "s.yaml", with("inertia", "curve: curve.CSV, inertia")))
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Network.Pumps[0].Curve; len(got) != 3 || math.Abs(got[1][0]-0.15) > 1e-12 || got[1][1] != 83.5 {
		t.Errorf("curve %v", got)
	}
	_, err = config.Load(write(t, dir, "s.yaml", with("wave_speed", "profile: profile.csv, wave_speed")))
	if err == nil || !strings.Contains(err.Error(), `s.yaml:10: pipe "main": profile file profile.csv:3: has chainage 900 after 1000`) {
		t.Error(err)
	}
}

func TestALogIsReadInEachSignalsUnit(t *testing.T) {
	s, err := config.Load("../testdata/logs/station.yaml")
	if err != nil {
		t.Fatal(err)
	}
	log, err := s.OpenLog("../testdata/logs/steady.csv", table.LogOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	if !log.Start.Equal(time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)) || log.Duration.Round(time.Second) != 2*time.Minute || len(log.Warnings) > 0 {
		t.Errorf("%+v", log)
	}
	for i, want := range []float64{1, 1, 1, 102, 8.347e5 / (998.2 * 9.80665), 1, 1} {
		if sample, err := log.Next(); err != nil || sample.Signal != i || math.Abs(sample.Value-want) > 1e-3 {
			t.Errorf("%s: %v, %v", s.Signals[i].Variable, sample, err)
		}
	}
}

// chain is a station of many pipes in series.
func chain(pipes int) []byte {
	var text strings.Builder
	text.WriteString("version: 1\nstation: chain\nsolver: {time_step: 0.01}\nreservoirs:\n  0: {level: 100, elevation: 0}\njunctions:\n")
	for i := 1; i <= pipes; i++ {
		fmt.Fprintf(&text, "  %d: {elevation: 0, demand: 0.01 L/s}\n", i)
	}
	text.WriteString("pipes:\n")
	for i := 1; i <= pipes; i++ {
		fmt.Fprintf(&text, "  p%d: {from: %d, to: %[1]d, length: 100 m, diameter: 24 in, wave_speed: 1000, hazen_williams: 130}\n", i, i-1)
	}
	return []byte(text.String())
}

func BenchmarkLoad4000Pipes(b *testing.B) {
	data := chain(4000)
	for b.Loop() {
		if _, err := config.Parse("s.yaml", data); err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzParse(f *testing.F) {
	everything, err := os.ReadFile("testdata/version1/everything.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(strings.Replace(string(everything), "profile.csv", "[[400, 7.5]]", 1))
	f.Add(base)
	f.Add(string(config.Starter()))
	for _, c := range mistakes {
		f.Add(c.text)
	}
	path := filepath.Join(f.TempDir(), "s.yaml")
	f.Fuzz(func(t *testing.T, text string) {
		station, err := config.Parse(path, []byte(text))
		if err != nil && (!strings.HasPrefix(err.Error(), path) || strings.Contains(err.Error(), "%!") && !strings.Contains(text, "%")) {
			t.Fatalf("a garbled message: %v", err)
		}
		if err != nil {
			return
		}
		state := station.Model.NewState()
		for id, variable := range station.Model.Variables() {
			if value := state.Value(id); math.IsNaN(value) || math.IsInf(value, 0) {
				t.Fatalf("%s is %v", variable.Name(), value)
			}
		}
	})
}
