package config_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ariete/io/config"
)

func TestDataSheetsWordsAreAnswered(t *testing.T) {
	for text, want := range map[string]string{
		onPump("NPSHr: 4"): `did you mean "npsh_required"?`,
		with("friction_factor: 0.016", "c_factor: 130"):                                   `did you mean "hazen_williams"?`,
		with("friction_factor: 0.016", "roughness: 130"):                                  `did you mean hazen_williams: 130?`,
		walled("material: DIP, thickness: 8 mm"):                                          `did you mean "ductile_iron"?`,
		walled("material: pvc, thickness: 20 mm, SDR: 18"):                                `wall.sdr is not a key; give thickness`,
		vessel("height: 3, volume: 9, precharge: 3 bar"):                                  `volume is not a key; the whole volume follows from diameter`,
		with("4 km", "131+20"):                                                            `length needs a unit; write 131+20 ft or 131+20 m`,
		with("P1: {", "P1: &p {", "80 %", "80", "valves:", "  P2: *p\nvalves:"):           `did you mean 80 %? (pump "P2" too)`,
		with("P1: {", "P1: &p {", "80 %", "80", "valves:", "  P2: *p\n  P3: *p\nvalves:"): `(and 2 more that share this line)`,
	} {
		if got := linesOfMistakes(text); strings.Contains(got, " ") {
			t.Errorf("one slip earns mistakes on lines %s, want only %s", got, want)
		}
		if _, err := config.Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s\ngot %v", want, err)
		}
	}
}

func TestLengthsAsUSDrawingsWriteThem(t *testing.T) {
	for written, want := range map[string]float64{
		"3/4 in": 0.01905, `1-1/8"`: 0.028575, "19 11/16 inches": 0.5000625, "2'": 0.6096, "2 LF": 0.6096, "Sta. 0+01.5 ft": 0.4572,
	} {
		if got := parse(t, with("500 mm", written)).Network.Pipes[0].Diameter; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %v m, want %v", written, got, want)
		}
	}
}

func TestABareLengthAmongFeetIsDoubted(t *testing.T) {
	const inFeet = `version: 1
station: test
reservoirs:
  high: {level: 420 ft, elevation: 400 ft}
  low: {level: 400 ft, elevation: %s}
pipes:
  main: {from: high, to: low, length: 5000 ft, diameter: 12 in, wave_speed: 1000, hazen_williams: 130, profile: %q}
signals:
  high.level: {%s}
`
	for _, c := range []struct{ elevation, header, signal, want string }{
		{"100 ft", "x (ft),z (ft)", "unit: ft", ""},
		{"30 m", "x (m),z (m)", "unit: m", ""},
		{"100", "x (ft),z (ft)", "unit: ft", `:5: warning: reservoir "low": elevation has no unit, so it is read in metres`},
		{"100 ft", "x (ft),z", "unit: ft", `p.csv:2: elevation has no unit`},
		{"100 ft", "x (ft),z (ft)", "", `signal "high.level": has no unit`},
	} {
		profile := filepath.Join(t.TempDir(), "p.csv")
		if err := os.WriteFile(profile, []byte(c.header+"\n900,100\n1200,90\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		warnings := parse(t, fmt.Sprintf(inFeet, c.elevation, profile, c.signal)).Warnings
		if len(warnings) != min(len(c.want), 1) || !strings.Contains(fmt.Sprint(warnings), c.want) {
			t.Errorf("want %q, got %v", c.want, warnings)
		}
	}
}

func TestEveryBareQuantityAmongFeetIsDoubted(t *testing.T) {
	const inFeet = `version: 1
station: test
site: {water_temperature: 15 °C, density: 999 kg/m3, viscosity: 1.1e-5 m2/s, bulk_modulus: 2.1e9 Pa}
reservoirs:
  sump: {level: 335 ft, elevation: 325 ft}
  top: {level: 560 ft, elevation: 490 ft}
junctions:
  header: {elevation: 330 ft}
pipes:
  main: {from: header, to: top, length: 13000 ft, diameter: 20 in, wave_speed: 1200 m/s, friction_factor: 0.016}
pumps:
  P1: {from: sump, to: header, rated_flow: 0.15 m3/s, rated_head: 275 ft, rated_speed: 1480 rpm, rated_torque: 1000 N m, inertia: 15 kg m2, start_time: 5}
check_valves:
  C: {from: sump, to: header, diameter: 8 in, loss_coefficient: 2, reverse_velocity: [[5 m/s2, 1 ft/s]]}
air_vessels:
  AV: {at: header, diameter: 6 ft, height: 14 ft, gas_volume: 4 m3}
feed_tanks:
  T: {at: header, area: 5 m2, level: 340 ft}
signals:
  main.flow: {unit: gpm, tolerance: 50}
`
	expectWarning(t, inFeet, "")
	for _, name := range []string{"°C", "kg/m3", "m2/s", "m/s2", "Pa", "m/s", "m3/s", "N m", "kg m2", "m3", "m2"} {
		bare := regexp.MustCompile(`(\d) `+name+`([,}])`).ReplaceAllString(inFeet, "$1$2")
		expectWarning(t, bare, "has no unit, so it is read in "+name+", while this file uses feet")
	}
	expectWarning(t, strings.Replace(inFeet, "unit: gpm, ", "", 1), `signal "main.flow": has no unit, so it is read in m3/s`)
	expectWarning(t, strings.NewReplacer("1.1e-5 m2/s", "1.02e-6, gravity: 9.81456", "1200 m/s", "1000").Replace(inFeet), "") // as imported
	expectWarning(t, with("500 mm", "20 in", "4 km", "13000 ft"), "")                                                         // a file in metres, with one figure from elsewhere
}
