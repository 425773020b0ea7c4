package modbus

import (
	"fmt"
	"strings"
	"testing"

	"ariete/io/config"
)

// at makes a signal of bus "plc" whose SI value is its raw one.
func at(unit uint8, table config.Table, address uint16, kind string) config.Signal {
	return config.Signal{
		Variable: fmt.Sprintf("u%d-%s%d.flow", unit, table, address), Bus: "plc",
		UnitID: unit, Table: table, Address: address, Type: kind, Order: "ABCD", Scale: 1, Factor: 1,
	}
}

func holding(unit uint8, address uint16) config.Signal {
	return at(unit, config.Holding, address, "uint16")
}

func TestPlan(t *testing.T) {
	run := func(table config.Table, count, stride int, kind string) (signals []config.Signal) {
		for i := range count {
			signals = append(signals, at(1, table, uint16(i*stride), kind))
		}
		return signals
	}
	elsewhere := holding(1, 1)
	elsewhere.Bus = "drives"
	for name, c := range map[string]struct {
		bus     config.Bus
		signals []config.Signal
		want    string
	}{
		"neighbours merge in any order": {
			signals: []config.Signal{holding(1, 3), at(1, config.Holding, 1, "float32"), holding(1, 0)},
			want:    "1 holding 0–3"},
		"never across an unmapped register": {
			signals: []config.Signal{holding(1, 0), elsewhere, holding(1, 2)},
			want:    "1 holding 0; 1 holding 2"},
		"unless the file allows it": {
			bus:     config.Bus{MaxGap: 2},
			signals: []config.Signal{holding(1, 0), holding(1, 3), holding(1, 7)},
			want:    "1 holding 0–3; 1 holding 7"},
		"units and tables stay apart, with bits last": {
			signals: []config.Signal{holding(2, 1), at(1, config.Coil, 0, "bool"), at(1, config.Input, 1, "int16"), holding(1, 0)},
			want:    "1 holding 0; 1 input 1; 1 coil 0; 2 holding 1"},
		"bits of one register share a read": {
			bus:     config.Bus{MaxRead: 1},
			signals: []config.Signal{holding(1, 5), holding(1, 5), at(1, config.Holding, 5, "uint32")},
			want:    "1 holding 5–6"},
		"no value is cut at the protocol's limit": {
			signals: run(config.Holding, 64, 2, "float32"),
			want:    "1 holding 0–123; 1 holding 124–127"},
		"nor at the file's": {
			bus:     config.Bus{MaxRead: 3},
			signals: run(config.Holding, 2, 2, "float32"),
			want:    "1 holding 0–1; 1 holding 2–3"},
		"bits have their own limit": {
			signals: run(config.Coil, 2001, 1, "bool"),
			want:    "1 coil 0–1999; 1 coil 2000"},
		"the last address": {
			signals: []config.Signal{holding(1, 65535), holding(1, 65534), holding(1, 0)},
			want:    "1 holding 0; 1 holding 65534–65535"},
	} {
		c.bus.Name = "plc"
		var got []string
		for _, r := range plan(c.bus, c.signals) {
			got = append(got, fmt.Sprint(r.unit, " ", r.span))
		}
		if got := strings.Join(got, "; "); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
