package modbus

import (
	"encoding/binary"
	"math"
	"os"
	"strings"
	"testing"

	"ariete/io/config"
)

// riverLiftPLC holds the steady state of the reference station, by function code and address, but with P2 stopped.
// Its header pressure is 8.35 bar, with the low word first.
var riverLiftPLC = map[byte]map[int]uint16{
	1: {0: 1, 1: 0},
	3: {0: 1000, 1: 1480, 2: 0, 3: 300, 10: 0x999A, 11: 0x4105, 20: 0xFFFF},
	4: {30: 0xFFFE},
}

// inspect reads that PLC with the reference station's file, after some replacements in its text.
func inspect(t *testing.T, f framing, replacements ...string) map[string]Reading {
	t.Helper()
	bus := f.serve(t, func(request []byte) ([]byte, bool) {
		body := f.body(request)
		first, count := int(binary.BigEndian.Uint16(body[2:])), int(binary.BigEndian.Uint16(body[4:]))
		if body[0] != 1 {
			return nil, false
		}
		var data []byte
		for address := first; address < first+count; address++ {
			word, ok := riverLiftPLC[body[1]][address]
			if !ok {
				return f.wrap(request, []byte{1, body[1] | 0x80, 2}), false
			}
			data = binary.BigEndian.AppendUint16(data, word)
		}
		if body[1] == 1 {
			data = data[1:]
		}
		return f.wrap(request, append([]byte{1, body[1], byte(len(data))}, data...)), false
	})
	const path = "../testdata/logs/station.yaml"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	replacer := strings.NewReplacer(append(replacements, `tcp://127.0.0.1:5020"`, bus.URL+`", timeout: 700 ms`)...)
	station, err := config.Parse(path, []byte(replacer.Replace(string(text))))
	if err != nil {
		t.Fatal(err)
	}
	readings, err := Inspect(t.Context(), station)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]Reading{}
	for _, r := range readings {
		byName[r.Variable] = r
	}
	return byName
}

func TestInspectShowsARightMapRawAndDecodedWithNoHint(t *testing.T) {
	t.Parallel()
	for _, f := range framings {
		readings := inspect(t, f)
		for _, r := range readings {
			if r.Fault != "" || len(r.Hints) > 0 {
				t.Errorf("%s: %s: %q, %q", f.scheme, r.Variable, r.Fault, r.Hints)
			}
		}
		level, pressure := readings["sump.level"], readings["header.pressure"]
		if *level.Raw != 300 || *level.Value != 102 || math.Abs(*pressure.SI-85.3) > 0.1 || math.Abs(*pressure.Steady-8.35) > 0.02 {
			t.Errorf("%s: %+v, %+v", f.scheme, level, pressure)
		}
		var table strings.Builder
		if err := PrintReadings(&table, []Reading{pressure}); err != nil || !strings.Contains(table.String(), "holding 10  999A 4105  8.35  8.35 bar") {
			t.Errorf("%s: %v\n%s", f.scheme, err, &table)
		}
	}
}

func TestInspectHintsAtTheLikelyMistake(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		replacements []string
		signal, hint string
	}{
		"swapped words":   {[]string{"order: CDAB", "order: ABCD"}, "header.pressure", "with order: CDAB it reads 8.35 bar"},
		"swapped bytes":   {[]string{"order: CDAB", "order: DCBA"}, "header.pressure", "with order: CDAB it reads 8.35 bar"},
		"one register's":  {[]string{"holding: 0,", "holding: 0, order: BADC,"}, "V1.position", "with order: ABCD it reads 100 %"},
		"one too high":    {[]string{"holding: 10", "holding: 11"}, "header.pressure", "with holding: 10 it reads 8.35 bar: the address is probably off by one"},
		"one too low":     {[]string{"holding: 10", "register: 40010"}, "header.pressure", "with holding: 10 it reads 8.35 bar"},
		"40001 against 0": {[]string{"holding: 0", "holding: 40001"}, "V1.position", "with register: 40001 it reads 100 %"},
		"the other table": {[]string{"holding: 1,", "input: 1,"}, "P1.speed", "with holding: 1 it reads 1480 rpm"},
		"no sign":         {[]string{"holding: 2,", "input: 30,"}, "P2.speed", "with type: int16 it reads -2 rpm"},
		"no scale":        {[]string{"scale: 0.1, ", ""}, "V1.position", "check its type, scale and unit"},
		"a depth":         {[]string{"offset: 99, unit: m", "unit: ft"}, "sump.level", "if this is a depth, give the floor's elevation as offset, which by the file is about 324.803 ft"},
		"a depth in SI":   {[]string{", offset: 99, unit: m", ""}, "sump.level", "which by the file is about 99 m"},
		"another unit":    {[]string{"holding: 3,", "holding: 3, unit_id: 2,"}, "sump.level", "check unit_id"},
		"the whole map": {
			[]string{"holding: 0,", "holding: 1,", "holding: 1,", "holding: 2,", "holding: 2,", "holding: 3,", "holding: 3,", "holding: 4,", "holding: 10", "holding: 11"},
			"P1.speed", "with holding: 1 it reads 1480 rpm: all the unit's addresses"},
	} {
		t.Run(name, func(t *testing.T) {
			r := inspect(t, framings[0], c.replacements...)[c.signal]
			if len(r.Hints) != 1 || !strings.Contains(r.Hints[0], c.hint) {
				t.Errorf("fault %q, hints %q", r.Fault, r.Hints)
			}
		})
	}
}

func TestInspectNamesANoValueCodeAndABrokenRange(t *testing.T) {
	t.Parallel()
	readings := inspect(t, framings[0], "holding: 2,", "holding: 20, no_value: [0xFFFF],", "holding: 3,", "holding: 3, range: [99, 101],")
	for signal, want := range map[string]string{"P2.speed": "no-value code 0xFFFF", "sump.level": "outside its range of 99 to 101 m"} {
		if got := readings[signal].Fault; got != want {
			t.Errorf("%s: %q, want %q", signal, got, want)
		}
	}
}

func TestInspectNamesASignalWithNoAddressAndARunBitAtOddsWithItsSpeed(t *testing.T) {
	readings := inspect(t, framings[0], "V1.position: {bus: plc, holding: 0, type: uint16, scale: 0.1,", "V1.position: {", "coil: 0}", "coil: 0, invert: true}")
	if fault := readings["V1.position"].Fault; fault != noAddress {
		t.Errorf("the fault is %q", fault)
	}
	if hints := strings.Join(readings["P1.running"].Hints, " "); !strings.Contains(hints, "it is off while P1.speed reads high") {
		t.Errorf("the hints are %q", hints)
	}
}
