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

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/table"
	"ariete/solver"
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

// The figures here are worked from the file by hand. They are version 1's meaning, and may never change.
func TestVersion1FilesKeepTheirMeaning(t *testing.T) {
	s, err := config.Load("testdata/version1/everything.yaml")
	if err != nil {
		t.Fatal(err)
	}
	n, a := s.Network, s.Agent
	const bar = 1e5 / 9810
	for name, pair := range map[string][2]float64{
		"barometric head in kPa": {n.Site.BarometricHead, 10},
		"viscosity in cSt":       {n.Site.Viscosity, 1.1e-6},
		"merged elevation":       {n.Junctions[2].Elevation, 6},
		"inches":                 {n.Pipes[0].Diameter, 0.6096},
		"PN16":                   {*n.Pipes[0].Rating, 16 * bar},
		"negative pressure":      {*n.Pipes[0].MinPressure, -0.5 * bar},
		"thin wall":              {n.Pipes[1].WaveSpeed, 1 / math.Sqrt(1000*(1/2.2e9+0.6/(207e9*0.008)))},
		"steel-lined tunnel":     {n.Pipes[3].WaveSpeed, 1329.8},
		"m3/h":                   {n.Pumps[0].RatedFlow, 0.1},
		"GD2":                    {n.Pumps[0].Inertia, 5},
		"WR2":                    {n.Pumps[1].Inertia, 4.21401},
		"gpm":                    {n.Pumps[1].RatedFlow, 0.0630902},
		"speed in rpm":           {n.Pumps[0].Speed, 0.975},
		"loss coefficient":       {n.Valves[0].RatedLoss / math.Pow(n.Valves[0].RatedFlow, 2), 0.4 / (2 * 9.81 * math.Pow(math.Pi/16, 2))},
		"cv, as 0.865 kv":        {n.Valves[1].RatedFlow * 3600 * math.Sqrt(bar/n.Valves[1].RatedLoss), 2000 * 0.86498},
		"kv":                     {n.CheckValves[1].RatedFlow * 3600 * math.Sqrt(bar/n.CheckValves[1].RatedLoss), 500},
		"plain bypass":           {n.CheckValves[0].RatedFlow, 0.2},
		"round tank":             {n.Tanks[1].Area[0][1], 7.0686},
		"litres":                 {n.AirVessels[0].GasVolume, 2.5},
		"air curve":              {n.AirValves[1].InletCurve[0][0], 0.1 * bar},
		"position from raw":      {s.Signals[0].ToSI(455*s.Signals[0].Scale + s.Signals[0].Offset), 0.455},
		"rpm signal":             {s.Signals[3].ToSI(740), 0.5},
		"absolute signal":        {s.Signals[7].ToSI(3), 3*bar - 10},
		"tolerance in bara":      {a.Signals[7].Tolerance, 0.2 * bar},
		"rate":                   {a.Signals[0].MaxRate, 0.1},
		"range":                  {a.Signals[0].Range[1], 1.02},
		"resolution":             {a.Signals[0].Resolution, 0.001},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 5e-5 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	place := func(s config.Signal) string {
		return fmt.Sprint(s.Bus, " ", s.UnitID, " ", s.Table, " ", s.Address, " ", s.Type)
	}
	for name, pair := range map[string][2]any{
		"warnings":          {len(s.Warnings), 0},
		"numeric name":      {n.Pipes[0].To, "10"},
		"profile from file": {n.Pipes[0].Profile, solver.Curve{{400, 7.5}}},
		"reversed table":    {n.Valves[1].Table, solver.Curve{{0, 0}, {0.1, 0.02}, {0.5, 0.3}, {1, 1}}},
		"bypass":            {n.CheckValves[0].Name + n.CheckValves[0].From + n.CheckValves[0].To, "P1-bypasssumpnozzle"},
		"feed tank":         {n.Tanks[1].OneWay, true},
		"connection":        {*n.Tanks[0].Connection, solver.Connection{Diameter: 0.3, Length: 4, FrictionFactor: 0.02, InflowLoss: 3, OutflowLoss: 1}},
		"laws": {s.Scenarios[0], solver.Scenario{Name: "trip", Duration: 60, Actions: []solver.Action{
			{Variable: "P1.running", Law: solver.Constant(0)},
			{Variable: "P2.running", Law: solver.Points{{5, 1}, {20, 0}}},
			{Variable: "V1.position", Law: solver.Ramp{Over: 30, Start: 2, Exponent: 1.5}},
			{Variable: "T1.position", Law: solver.Polynomial{Coefficients: []float64{0.8, -0.02}, Over: 40}},
			{Variable: "10.demand", Law: solver.Points{{0, 0.005}, {10, 0}}},
		}}},
		"leading zero": {place(s.Signals[0]), "plc 1 holding 100 int16"},
		"six digits":   {place(s.Signals[1]), "plc 1 holding 101 uint16"},
		"discrete":     {place(s.Signals[2]), "plc 1 discrete 3 bool"},
		"five digits":  {place(s.Signals[3]), "drives 3 input 10 uint16"},
		"bit":          {*s.Signals[5].Bit, 3},
		"log only":     {s.Signals[6].Bus, ""},
		"no value":     {s.Signals[0].NoValue, []float64{-32768}},
		"staleness":    {[]time.Duration{a.Signals[0].StaleAfter, a.Signals[3].StaleAfter, a.Signals[4].StaleAfter}, []time.Duration{3e9, 5e9, 10e9}},
		"serial bus": {s.Buses[1], config.Bus{
			Name: "drives", URL: "rtu:///dev/ttyUSB0", Poll: time.Second, Timeout: 300e6, Pause: 20e6, MaxRead: 125, Baud: 9600, Parity: "none", DataBits: 8, StopBits: 1,
		}},
		"ports": {s.Buses[0].URL + " " + s.MQTT.URL, "tcp://127.0.0.1:502 tcp://127.0.0.1:1883"},
		"forecast": {a.Forecast, agent.ForecastSettings{
			Horizon: 90e9, Every: 250e6, Contingencies: s.Scenarios, ContingencyEvery: 10e9, Ensemble: 16, EnsembleEvery: 20e9, CPUBudget: 0.25,
		}},
		"alarms": {a.Alarms, agent.AlarmSettings{
			VapourMargin: 3, NPSHMargin: 1, StorageMargin: 0.05, VapourProbability: 0.2, Deadband: 1, OnDelay: 1e9, OffDelay: 5e9, MaxShelve: 2 * time.Hour,
			Priorities: map[agent.AlarmKind]agent.Priority{agent.NPSH: agent.High},
		}},
		"events":      {a.Events, agent.EventSettings{Threshold: 5, Before: 10e9}},
		"uncertainty": {a.Uncertainty, agent.Uncertainty{WaveSpeed: 0.05, Friction: 0.2, Inertia: 0.1}},
		"publish":     {a.PublishEvery, 2 * time.Second},
		"secrets":     {s.MQTT.Password.Reveal() + s.InfluxDB.Token.Reveal() + s.HTTP.Password.Reveal(), "mqtt secretinflux secretpage secret"},
		"storage":     {s.Storage.MaxSize, int64(500e6)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s: got %+v, want %+v", name, pair[0], pair[1])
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
		"quoted numbers":         replaced("version: 1", `version: "1"`, "83.5", `"83,5"`, "9000", "9 000", "4 km", "4km"),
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
