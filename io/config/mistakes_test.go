package config_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"ariete/io/config"
)

func onPipe(keys string) string   { return with("wave_speed", keys+", wave_speed") }
func walled(keys string) string   { return with("wave_speed: 1000", "wall: {"+keys+"}") }
func onPump(keys string) string   { return with("inertia", keys+", inertia") }
func onValve(keys string) string  { return with("kv", keys+", kv") }
func added(section string) string { return base + section + "\n" }
func vessel(keys string) string {
	return added("air_vessels: {AV: {at: header, diameter: 2, " + keys + "}}")
}
func tank(keys string) string { return added("surge_tanks: {T: {at: header, " + keys + "}}") }
func input(law string) string { return added("scenarios: {x: {duration: 9, inputs: {" + law + "}}}") }

func signal(entry string) string {
	return added(`modbus: {plc: {url: "rtu:///dev/ttyS0"}}` + "\nsignals: {" + entry + "}")
}

func inCyrillic(text string) string {
	encoded, _ := charmap.Windows1251.NewEncoder().String(text)
	return encoded
}

// mistakes holds files with one slip each, which must earn one message.
var mistakes = []struct{ text, want string }{
	{"", `s.yaml: the file is empty`},
	{"time,V1.position\n0,1\n", `:1: this is not a station file`},
	{with("version: 1", "version: 2\nfuture: {}"), `:1: version 2 is newer than this release`},
	{with("version: 1\n", ""), `:1: version is missing`},
	{with("test", "north/1"), `:2: station has "/" in its name`},
	{inCyrillic(with("test", "Насос")), `:2: station holds text that is not UTF-8`},
	{base + "---\nversion: 1\n", `:16: a second document`},
	{with("  header: {", "\theader: {"), `:8: the line is indented with a tab`},
	{with("  header: {", "   header: {"), `:8: the indentation does not match`},
	{with("0.016}", "0.016"), `:10: a "," or the closing "}" is missing`},
	{with("test", `"test`), `:2: a quote is never closed`},
	{signal("V1.position: {unit: %}"), `:16: a value starts with "%"`},
	{added("storage: {dir: ${DIR}}"), `:15: between braces or brackets, a variable needs quotes`},
	{added(`storage: {dir: "${ARIETE_TEST_UNSET}"}`), `:15: storage: dir reads the environment variable ARIETE_TEST_UNSET, which is not set`},
	{with("valves", "valvs"), `:13: unknown key "valvs"; did you mean "valves"?`},
	{with("  main:", "  - main:"), `:9: pipes must map each pipe's name to its keys`},
	{with("nozzle: {elevation: 100}", "nozzle: 100"), `:7: junction "nozzle": must hold keys`},
	{with("length", "lenght"), `:10: pipe "main": unknown key "lenght"; did you mean "length"?`},
	{with("friction_factor", "friction"), `did you mean "friction_factor"?`},
	{with("length: 4 km", "length:4000"), `:10: pipe "main": put a space after "length:"`},
	{with("length: 4 km, ", ""), `:10: pipe "main": length is missing`},
	{with("4 km", ""), `length has no value`},
	{onPipe("length: 3"), `length is given twice`},
	{with("83.5", "83,5"), `a comma cuts a number in two`},
	{with("4 km", `"4,000"`), `could mean 4000 or 4.000`},
	{with("4 km", "4 kg"), `length is "4 kg", which is not in a unit of length; use m, mm`},
	{with("4 km", ".nan"), `length must be a number`},
	{with("4 km", "1e999"), `length must be a number`},
	{with("4 km", "[4]"), `length must be a number, and not a list`},
	{with("500 mm", "-500 mm"), `diameter is -500 mm, but must be above 0`},
	{with("80 %", "80"), `efficiency is 80, but must be at most 1; did you mean 80 %?`},
	{with("1480 rpm", "1480"), `rated_speed needs a unit; write 1480 rpm`},
	{onPipe("rating: 16"), `rating needs a unit; write 16 m, 16 bar`},
	{onPipe("rating: 5 m, min_pressure: 1 bar"), `must be below the rating`},
	{onPipe("min_pressure: -2 bar"), `below a full vacuum`},
	{onPipe("manning: 0.01"), `manning and friction_factor are both given`},
	{with(", friction_factor: 0.016", ""), `needs friction_factor, roughness, hazen_williams or manning`},
	{onPipe("profile: [[2000, 120], [1000, 110]]"), `profile row 2 has chainage 1000 after 2000`},
	{onPipe("profile: [[5 km, 120]]"), `beyond the pipe's length`},
	{onPipe("profile: [1000, 120]"), `must be [chainage, elevation]`},
	{onPipe("profile: nowhere.csv"), `profile file "nowhere.csv" does not exist`},
	{onPipe("profile: [[2000, 200]]"), `:10: pipe "main": the steady pressure at chainage 2000 m`},
	{walled("material: steal, thickness: 8 mm"), `wall.material cannot be "steal"; did you mean "steel"?`},
	{walled("material: steel"), `wall needs thickness`},
	{walled("thickness: 8 mm, modulus: 207"), `did you mean 207 GPa?`},
	{walled("tunnel: concrete, rock_modulus: 20 GPa"), `wall.tunnel needs concrete_thickness`},
	{with("from: header", "from: haeder"), `from names "haeder", which is not a junction, reservoir or outlet of this file; did you mean "header"?`},
	{with("from: nozzle", "from: P1"), `must name a junction, reservoir or outlet, and not a pump`},
	{with("from: nozzle", "from: header"), `:14: valve "V1": to is the same node as from`},
	{with("V1:", "main:"), `:14: valve "main": the name "main" is that of the pipe on line 10 too`},
	{with("pipes:", "  header: {elevation: 1}\npipes:"), `:9: junction "header": the name is used on line 8 too`},
	{with("pipes:", "  spare: {elevation: 1}\npipes:"), `:9: junction "spare": is joined to nothing`},
	{with("pipes:", "  a: {elevation: 1}\n  b: {elevation: 1}\npipes:") + "  V2: {from: a, to: b, kv: 1}\n", `:9: junction "a": nothing sets the head`},
	{with("V1:", `"V\n1":`), `a name must be printable`},
	{with("efficiency: 80 %", "rated_torque: 100"), `rated_torque is 100 N m, but the rated flow and head take 791`},
	{onPump("count: 1.5"), `count must be a whole number`},
	{onPump("gd2: 60"), `gd2 and inertia are both given`},
	{onPump("curve: [[0, 100], [540, 83], [700, 60]]"), `give each flow its unit`},
	{onPump("curve: [[0, 60], [0.2, 90]]"), `curve must fall`},
	{onPump("characteristic: radical"), `did you mean "radial"?`},
	{onPump("bypass: {closing_time: 1}"), `bypass needs rated_flow, loss_coefficient, kv or cv`},
	{onValve("position: 50"), `did you mean 50 %?`},
	{onValve("characteristic: [[0, 0], [0.5, 0.6], [0.7, 0.4], [1, 1]]"), `row 3 has tau 0.4 after 0.6`},
	{with("kv: 9000", "rated_flow: 1"), `rated_flow needs rated_loss as well`},
	{tank("area: 9, bottom: 110, top: 105"), `top is 105 m, but must be above the bottom`},
	{tank("area: 9, level: 4"), `and not a depth`},
	{tank("area: 9, top: 120"), `:15: surge tank "T":`},
	{tank("area: 9, weir_length: 2"), `weir_length needs top`},
	{tank("area: 9, connection: {length: 2}"), `connection.diameter is missing`},
	{added("feed_tanks: {T: {at: header, area: 9}}"), `level is missing`},
	{added("air_valves: {A: {at: top, inlet_diameter: 0.1}}"), `must name a junction, and not a reservoir`},
	{added("relief_valves: {R: {at: header, diameter: 0.1, set_pressure: 9 bar, full_open_pressure: 8 bar}}"), `must be above the set pressure`},
	{vessel("height: 3, gas_volume: 10"), `the whole vessel holds 9.425 m3`},
	{vessel("height: 3"), `needs gas_volume, level, precharge or vent_level`},
	{vessel("height: 3, level: 1.5"), `outside the vessel, which reaches from 100 m to 103 m`},
	{vessel("height: 3, precharge: 3"), `precharge needs a unit`},
	{vessel("shape: horizontal, height: 3, gas_volume: 1"), `give a horizontal one its length`},
	{added("probes: {x: {pipe: main, chainage: 4001}}"), `beyond the 4000 m of pipe "main"`},
	{added("site: {vapour_head: 11}"), `the water would boil`},
	{added("solver: {time_step: 1e-6}"), `:15: solver: a time step of`},
	{added(`scenarios: {"a#b": {duration: 1}}`), `has "#" in its name`},
	{added("scenarios: {x: {duration: 1e9}}"), `within the limit of 30 days`},
	{added("solver: {time_step: 1 ms}\nscenarios: {x: {duration: 20 d}}"), `:16: scenario "x": duration takes 1.73e+09 steps`},
	{input("V1.postion: 0"), `did you mean "V1.position"?`},
	{input("V2.position: 0"), `names no element of this file; did you mean "V1.position"?`},
	{input("V1.flow: 0"), `is a result`},
	{input("V1.target: 0"), `is only a live signal`},
	{input("V1.position: [[5, 1], [2, 0]]"), `has time 2 after 5`},
	{input("V1.position: {over: 5}"), `V1.position.to is missing`},
	{input("V1.position: {polynomial: []}"), `needs 1 to 20 coefficients`},
	{input("P1.running: {to: false, over: 5}"), `has no meaning for what is either true or false`},
	{input("P1.running: maybe"), `must be true or false`},
	{signal("P1.running: {coil: 1.7}"), `must be a whole number from 0 to 65535`},
	{signal("P1.running: {register: 20001}"), `must have 5 or 6 digits`},
	{signal("P1.running: {register: 40000}"), `must have 5 or 6 digits`},
	{signal("P1.running: {bus: plx, coil: 1}"), `did you mean "plc"?`},
	{signal("P1.running: {bus: plc}"), `needs holding, input, coil, discrete or register`},
	{signal("P1.running: {coil: 1, holding: 1}"), `are both given`},
	{signal("P1.running: {coil: 1, type: float32}"), `is one bit`},
	{signal("P1.running: {holding: 1, bit: 16}"), `bit is 16`},
	{signal("P1.running: {coil: 1, unit_id: 0}"), `broadcast`},
	{signal("P1.running: {coil: 1, stale_after: 50 ms}"), `longer than the bus's poll`},
	{signal("P1.running: {coil: 1}, p1.running: {coil: 2}"), `is mapped on line 16 too`},
	{signal("sump.level: {holding: 65535, type: float32}"), `run past the last address`},
	{signal("sump.level: {holding: 1, unit: bar}"), `unit is "bar", which does not fit level`},
	{signal("sump.level: {holding: 1, use: correct}"), `use is for a sensor`},
	{signal("sump.level: {holding: 1, scale: 0}"), `scale is 0`},
	{signal("sump.level: {holding: 1, invert: true}"), `invert is for a bit`},
	{signal("sump.level: {holding: 1, range: [5, 1]}"), `range must be [lowest, highest]`},
	{signal("sump.level: {holding: 1, no_value: 70000}"), `not a value of type uint16`},
	{added("signals: {P1.running: {coil: 1}}"), `the file has no modbus section`},
	{added(`modbus: {plc: {url: "udp://127.0.0.1"}}`), `must start with tcp://, tcp+tls://, rtu:// or rtuovertcp://`},
	{added(`modbus: {plc: {url: "rtu://dev/ttyS0"}}`), `three slashes`},
	{added(`modbus: {a: {url: "rtu:///dev/ttyS0"}, b: {url: "rtu:///dev/ttyS0"}}`), `is the serial line of bus "a" too`},
	{added(`modbus: {url: "tcp://127.0.0.1", poll: 1 s}`), `:15: modbus needs a name for the bus`},
	{added("storage: {dir: ~/data}"), `which only a shell knows`},
	{with("inertia: 15", "inertia: 0"), `inertia is 0 kg m2, but must be above 0`},
	{with("version: 1", "version: 0"), `version must be 1,`},
	{added(`modbus: {plc: {url: "rtu:///dev/ttyS0", baud: 1920}}`), `not a standard rate of a serial port; did you mean 19200?`},
	{added(`modbus: {plc: {url: "rtu:///dev/ttyS0", baud: 56000}}`), `did you mean 57600?`},
	{added("forecast: {contingencies: [trip]}"), `not a scenario of this file`},
	{added("forecast: {ensemble: 1}"), `must be auto, off, or 2 to`},
	{added("alarms: {priorities: {vapor_forcast: low}}"), `did you mean "vapour_forecast"?`},
	{added("storage: {max_size: 500}"), `did you mean 500 MB?`},
	{added(`mqtt: {url: "tcp://127.0.0.1", prefix: a/#}`), `must be a topic without + or #`},
	{added(`mqtt: {url: "tcp://127.0.0.1", tls: {}}`), `the url is not encrypted`},
	{added(`influxdb: {url: "http://127.0.0.1:99999", bucket: b}`), `port above 65535`},
	{added(`http: {listen: ":8080"}`), `the page needs a password`},
}

func TestOneSlipEarnsOneMessage(t *testing.T) {
	for _, c := range mistakes {
		_, err := config.Parse("s.yaml", []byte(c.text))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("want only %s\ngot %v", c.want, err)
		}
	}
}

func TestUnlikelyValuesAreWarnings(t *testing.T) {
	for text, want := range map[string]string{
		with("500 mm", "600"):                                                `s.yaml:10: warning: pipe "main": diameter is 600 m; did you mean 600 mm?`,
		with("1000,", "3300,"):                                               `did you mean 3300 ft/s?`,
		with("4 km", "40"):                                                   `the elevation changes by 50 m in 40 m of pipe`,
		with("0.016", "0.004"):                                               `outside the usual 0.005 to 0.2`,
		with(", inertia: 15", ""):                                            `:12: warning: pump "P1": no inertia is given`,
		onPipe("profile: [[0, 90], [1000, 110]]"):                            `but "header" is at 100 m`,
		onPump("curve: [[0, 120], [0.15, 100], [0.2, 80]]"):                  `gives 100 m at the rated flow`,
		onValve("characteristic: [[0, 0.1], [1, 1]]"):                        `never shuts`,
		onPipe("rating: 5 bar"):                                              `rating is 51.1 m, and the steady pressure is above it already: 74.9 m at chainage 0 m`,
		onPipe("min_pressure: 3 bar"):                                        `below it already: 20.0 m at chainage 4000 m`,
		with("level: 102", "level: 3"):                                       `:4: warning: reservoir "sump": level is 3 m, below the pipe at 99 m`,
		with("83.5", "8.35"):                                                 `runs but delivers nothing: it reaches 16.4 m, and faces 68.0 m`,
		with("from: sump, to: nozzle", "from: nozzle, to: sump"):             `runs but adds no head`,
		with("inertia: 15", "inertia: 15000"):                                `inertia would take the pump to half speed in 2.35e+03 s`,
		with("0.016", "0", "500 mm", "50 mm"):                                `the steady velocity is`,
		vessel("height: 3, bottom: 1, gas_volume: 4"):                        `bottom is 1 m, far below its junction at 100 m`,
		input("V1.position: {to: 0, at: 30}"):                                `the run ends before V1.position moves at 30 s`,
		signal("V1.opened: {coil: 1}, V1.closed: {coil: 2}"):                 `:14: warning: valve "V1": stroke_time is missing`,
		added("site: {water_temperature: 68}"):                               `did you mean 68 °F?`,
		signal("sump.level: {holding: 40001}"):                               `looks like a manual's number`,
		signal("header.pressure: {holding: 1}"):                              `taken in metres of water`,
		signal("V1.position: {holding: 1}"):                                  `a raw value of 1 means 100 %`,
		added(`modbus: {plc: {url: "tcp://127.0.0.1", poll: 100}}`):          `did you mean 100 ms?`,
		signal("sump.level: {input: 1, type: int32}, top.level: {input: 2}"): `overlap those of sump.level`,
	} {
		if got := fmt.Sprint(parse(t, text).Warnings); !strings.Contains(got, want) {
			t.Errorf("want %s\ngot %s", want, got)
		}
	}
}

func linesOfMistakes(text string) string {
	var found config.Diagnostics
	_, err := config.Parse("s.yaml", []byte(text))
	errors.As(err, &found)
	var lines []int
	for _, d := range found {
		if !d.Warning {
			lines = append(lines, d.Line)
		}
	}
	return fmt.Sprint(lines)
}

func TestEveryMistakeComesAtOnce(t *testing.T) {
	text := with("level: 102", "levl: 102", "pipes:", "  spare: {elevation: 1}\npipes:", "to: top", "rating: 16, to: tpo", "80 %", "180 %") + "publish: {every: soon}\n"
	if got := linesOfMistakes(text); got != "[4 9 11 11 13 16]" {
		t.Error(got)
	}
	// Mistakes that leave the steady state alone do not hide one in it.
	if got := linesOfMistakes(with("level: 102", "levl: 102", "wave_speed", "rating: 16, profile: [[2000, 200]], wave_speed") + "publish: {every: soon}\n"); got != "[4 10 10 15]" {
		t.Error(got)
	}
}

func TestRepeatedMessagesAreCounted(t *testing.T) {
	s := parse(t, strings.ReplaceAll(string(chain(50)), "williams: 130", "williams: 200"))
	if len(s.Warnings) != 10 || !strings.HasSuffix(s.Warnings[9].Message, "(and 40 more like it)") {
		t.Error(s.Warnings)
	}
	_, err := config.Parse("s.yaml", []byte(strings.ReplaceAll(string(chain(500)), "length", "lenght")))
	if err == nil || !strings.HasSuffix(err.Error(), "and 300 more mistakes") {
		t.Error(err)
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for _, c := range []struct{ text, want string }{
		{base + strings.Repeat("#", 9<<20), "larger than the limit of 8 MB"},
		{"a: [" + strings.Repeat("1,", 2e6) + "]", "limit of 1000000 values"},
		{"a: " + strings.Repeat("[", 30) + strings.Repeat("]", 30), "limit of 20 levels"},
		{"a: " + strings.Repeat("[", 1e5), "limit of 20 levels"},
		{bomb, "with its aliases expanded"},
		{"a: &a 1\nb: [" + strings.Repeat("*a, ", 6e4) + "]", "limit of 50000 aliases"},
		{"a: &a [*a]", "refers to something that contains it"},
		{with("test", strings.Repeat("x", 1e4)), "limit of 8192 bytes"},
		{with("V1", strings.Repeat("x", 300)), "limit of 256 bytes"},
		{added("signals: {" + strings.Repeat("a: {}, ", 10001) + "}"), "limit of 10000"},
		{added("solver: {time_step: 0.1 ms}\nforecast: {horizon: 1 d}"), "forecast: horizon takes 8.64e+08 steps"},
		{with("4 km", "9000 km") + "solver: {time_step: 1 ms}", "the limit is 2000000"},
	} {
		if _, err := config.Parse("s.yaml", []byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %s\ngot %.300v", c.want, err)
		}
	}
}

func TestASignalWithNoAddressIsDoubtedBesideABus(t *testing.T) {
	expectWarning(t, signal(`V1.position: {unit: "%"}`), `:16: warning: signal "V1.position": has no address, so "ariete run" cannot read it`)
	expectWarning(t, signal("P1.running: {coil: 0}, header.pressure: {unit: bar}"), `signal "header.pressure": has no address`)
	expectWarning(t, added(`signals: {V1.position: {unit: "%"}}`), "")
}

func TestALoneLimitSwitchIsDoubted(t *testing.T) {
	for switches, want := range map[string]string{
		"V1.closed: {coil: 0}":                       "its closing is seen when it is over",
		"V1.opened: {coil: 0}":                       "add V1.closed",
		"V1.opened: {coil: 0}, V1.closed: {coil: 1}": "",
	} {
		expectWarning(t, strings.Replace(signal(switches), "V1: {", "V1: {stroke_time: 60 s, ", 1), want)
	}
}
