package config

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ariete/agent"
	"ariete/io/internal/suggest"
	"ariete/io/internal/unit"
	"ariete/io/table"
	"ariete/solver"
)

var (
	wireAddress = whole{0, math.MaxUint16}
	addressKeys = []string{"holding", "input", "coil", "discrete", "register"}
	// typeBits holds the width of each type.
	typeBits = map[string]int{"bool": 1, "uint16": 16, "int16": 16, "uint32": 32, "int32": 32, "float32": 32, "uint64": 64, "int64": 64, "float64": 64}
)

var signalBlock = &block{
	keys: []key{
		may("bus", text{}, "The bus, which may be left out if there is only one. A signal with no address is read only from logs."),
		may("unit_id", whole{0, 255}, "The device on the bus.").or("1"),
		may("holding", wireAddress, "A holding register's address on the wire, from 0."),
		may("input", wireAddress, "An input register's address, likewise."),
		may("coil", wireAddress, "A coil's address, likewise."),
		may("discrete", wireAddress, "A discrete input's address, likewise."),
		may("register", registerNumber{}, "The manual's 5- or 6-digit number, always decimal: 00001 is the first coil, 10001 the first discrete input, "+
			"30001 the first input register and 40001 the first holding register."),
		may("type", choice(strings.Fields("uint16 int16 uint32 int32 uint64 int64 float32 float64 bool")), "How the registers hold the value. Without it, `uint16`, or `bool` for a coil or a discrete input."),
		may("order", choice{"ABCD", "CDAB", "BADC", "DCBA"}, "The order of the bytes. A is the most significant.").or("ABCD"),
		may("bit", whole{0, 63}, "One bit of an integer, from 0, the least significant."),
		may("invert", boolean{}, "Whether a bit that is set means false.").or("false"),
		may("scale", signed(unit.Number), "The value is raw × `scale` + `offset`, in `unit`.").or("1"),
		may("offset", signed(unit.Number), "See `scale`. A level is above the datum, so one that is measured as a depth needs its floor's elevation here.").or("0"),
		may("unit", text{}, "The unit of the value, and of its column in a log. Without it, SI."),
		may("no_value", deferred{list{rawCode{}}}, "Raw codes that mean \"no reading\", such as `[0xFFFF]`."),
		may("range", deferred{list{anyQuantity{}}}, "The lowest and the highest valid value, in `unit` unless they carry their own."),
		may("max_rate", deferred{anyQuantity{}}, "The fastest possible change in one second, likewise. A faster jump is a fault."),
		may("stale_after", interval, "How long a value stays good. Without it, 3 s, or five polls if that is longer."),
		may("use", choice{"compare", "correct"}, "Whether a sensor is only compared with the model, or also corrects it.").or("compare"),
		may("tolerance", deferred{anyQuantity{}}, "The lasting difference between a sensor and the model that raises `model_mismatch`, in `unit` unless it carries its own."),
	},
	groups: []group{atMostOne(addressKeys...)},
	build:  buildSignal,
}

// location is a table and an address in it.
type location struct {
	table   Table
	address int
}

// registerNumber is an address as manuals print it.
type registerNumber struct{}

var (
	manualNumber = regexp.MustCompile(`^([0134])(\d{4,5})$`)
	tableOfDigit = map[string]Table{"0": Coil, "1": Discrete, "3": Input, "4": Holding}
)

func (registerNumber) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a number such as 40001") {
		return nil
	}
	if match := manualNumber.FindStringSubmatch(n.text); match != nil {
		if number, _ := strconv.Atoi(match[2]); number >= 1 && number <= math.MaxUint16+1 {
			return location{tableOfDigit[match[1]], number - 1}
		}
	}
	r.fail(at, "is %s, but must have 5 or 6 digits and count from 00001, 10001, 30001 or 40001; for an address on the wire, use holding, input, coil or discrete", n.shown())
	return nil
}

func buildSignal(rec *record) {
	signal := Signal{
		UnitID: uint8(rec.integer("unit_id")), Type: rec.text("type"), Order: rec.text("order"), Invert: rec.flag("invert"),
		Scale: rec.number("scale"), Offset: rec.number("offset"), Unit: rec.text("unit"), Factor: 1,
	}
	bus := placeSignal(rec, &signal)
	decodeSignal(rec, &signal)
	t, ok := rec.term(rec.spot, rec.name)
	if !ok {
		return
	}
	signal.Variable = t.Name()
	watched := agent.Signal{Variable: t.Name(), StaleAfter: max(3*time.Second, 5*bus.Poll), Correct: rec.text("use") == "correct"}
	if rec.known("stale_after") {
		if watched.StaleAfter = rec.duration("stale_after"); watched.StaleAfter <= bus.Poll {
			rec.fail("stale_after", "is %v, but must be longer than the bus's poll of %v", watched.StaleAfter, bus.Poll)
		}
	}
	if t.Input {
		rec.forbid("is for a sensor, and this signal drives the model; remove it", "use", "tolerance")
	}
	column := table.Column{Name: t.Name(), Boolean: t.isBoolean(), Optional: !t.Input || t.Quantity == "target", StaleAfter: watched.StaleAfter}
	if t.isBoolean() {
		rec.forbid("has no use for a signal that is either true or false; remove it", "unit", "scale", "offset", "range", "max_rate")
	} else {
		column.Convert = measureSignal(rec, t, &signal, &watched)
		column.Steady, column.Share = steadyShare(rec, t)
	}
	checkAgainstOthers(rec, signal)
	s := rec.station
	s.Signals, s.Agent.Signals, s.columns = append(s.Signals, signal), append(s.Agent.Signals, watched), append(s.columns, column)
	rec.mapped = append(rec.mapped, rec)
}

// steadyShare gives the file's own value of a position or a speed, and says whether a variable is one.
func steadyShare(rec *record, t term) (float64, bool) {
	switch {
	case t.Kind == solver.KindPump && (t.Quantity == "target" || strings.HasSuffix(t.Quantity, "speed")):
		return rec.station.Network.Pumps[t.Index].Speed, true
	case dimensions[t.Quantity] == unit.Fraction && rec.elements[t.Element] != nil:
		return rec.elements[t.Element].number("position"), true
	}
	return 0, false
}

// placeSignal finds a signal's bus and address. The bus is the zero value where there is none.
func placeSignal(rec *record, signal *Signal) Bus {
	i := slices.IndexFunc(addressKeys, rec.has)
	if i < 0 {
		if rec.has("bus") {
			rec.choose(oneOf(addressKeys...))
		} else if len(rec.station.Buses) > 0 {
			rec.warn("", `has no address, so "ariete run" cannot read it and only a log can; give it %s`, suggest.Or(addressKeys))
		}
		return Bus{}
	}
	key := addressKeys[i]
	place := get[location](rec, key)
	if key != "register" {
		place = location{Table(key), rec.integer(key)}
		if first := map[Table]int{Holding: 40001, Input: 30001, Discrete: 10001}[place.table]; first > 0 && place.address >= first && place.address < first+9999 {
			rec.warn(key, "is %d, which looks like a manual's number; if it is, write register: %[1]d, which is address %d", place.address, place.address-first)
		}
	}
	if rec.known(key) {
		signal.Table, signal.Address = place.table, uint16(place.address)
	}

	var names []string
	for _, bus := range rec.station.Buses {
		names = append(names, bus.Name)
	}
	switch i = indexOfName(names, rec.text("bus")); {
	case !rec.has("bus") && len(names) == 1:
		i = 0
	case rec.unread[rec.text("bus")] || rec.has("bus") && !rec.known("bus"):
		return Bus{}
	case len(names) == 0:
		rec.fail(key, "needs a bus, and the file has no modbus section; add one, or leave bus and address out for a signal that is read only from logs")
		return Bus{}
	case !rec.has("bus"):
		rec.fail("bus", "is missing; give %s", suggest.Or(names))
		return Bus{}
	case i < 0:
		rec.fail("bus", "names %.60q, which is not in the modbus section%s", rec.written["bus"], rec.advice(rec.text("bus"), names))
		return Bus{}
	}
	bus := rec.station.Buses[i]
	if signal.Bus = bus.Name; strings.HasPrefix(bus.URL, "rtu") && rec.known("unit_id") && signal.UnitID == 0 {
		rec.fail("unit_id", "is 0, which on a serial line is a broadcast that no device answers; use 1 to 247")
	}
	if words := typeBits[signal.Type] / 16; words > bus.MaxRead && bus.MaxRead > 0 {
		rec.fail("type", "takes %d registers, more than the bus's max_read of %d", words, bus.MaxRead)
	}
	return bus
}

// decodeSignal settles how the raw value is read.
func decodeSignal(rec *record, signal *Signal) {
	if signal.Table == Coil || signal.Table == Discrete {
		if signal.Type != "" && signal.Type != "bool" {
			rec.fail("type", "is %s, but a coil or a discrete input is one bit; remove it, or use holding or input", signal.Type)
		}
		rec.forbid("is for a register, and this signal is one bit already; remove it", "bit", "no_value")
		signal.Type = "bool"
		return
	}
	if signal.Type == "" || signal.Type == "bool" {
		signal.Type = "uint16"
	}
	bits := typeBits[signal.Type]
	if int(signal.Address)+bits/16 > math.MaxUint16+1 {
		rec.fail("type", "takes %d registers, which run past the last address, 65535", bits/16)
	}
	if bit := rec.integer("bit"); rec.known("bit") {
		if signal.Bit = &bit; signal.isFloat() || bit >= bits {
			rec.fail("bit", "is %d, but must be one of the bits of an integer, and the type is %s", bit, signal.Type)
		}
	}
	codes, _ := rec.late("no_value", list{rawCode{signal.Type}}).([]item)
	for _, code := range codes {
		signal.NoValue = append(signal.NoValue, code.value.(float64))
	}
}

func (s Signal) isFloat() bool { return strings.HasPrefix(s.Type, "float") }

// rawCode is a value of a register type. In hexadecimal it is the bits, so that 0x8000 as an int16 is −32768.
type rawCode struct{ kind string }

func (c rawCode) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a number") {
		return nil
	}
	value, ok := plainNumber(n.text)
	bits, isHex := hexadecimal(n.text)
	span := math.Ldexp(1, typeBits[c.kind])
	switch {
	case !ok || isHex && value > span:
	case c.kind == "float32" && isHex:
		return float64(math.Float32frombits(uint32(bits)))
	case c.kind == "float64" && isHex:
		return math.Float64frombits(bits)
	case c.kind == "float32":
		return float64(float32(value))
	case c.kind == "float64":
		return value
	case c.kind == "int64" && isHex:
		return float64(int64(bits))
	case value != math.Trunc(value) || value < -span/2 || value > span-1:
	case c.kind[0] == 'i' && value >= span/2 && c.kind != "int64":
		return value - span
	case c.kind[0] == 'u' && value < 0:
		return value + span
	default:
		return value
	}
	r.fail(at, "holds %s, which is not a value of type %s", n.shown(), c.kind)
	return nil
}

// measureSignal settles the unit of a signal that is a number, and the values that are stated in it.
// It gives the converter for the signal's column in a log.
func measureSignal(rec *record, t term, signal *Signal, watched *agent.Signal) func(string) (unit.Conversion, bool) {
	site, dimension := rec.station.Network.Site, t.dimension(&rec.station.Network)
	own, ok := dimension.Find(signal.Unit, site)
	switch isInteger := signal.Type != "bool" && signal.Bit == nil && !signal.isFloat(); {
	case !ok:
		rec.fail("unit", "is %.60q, which does not fit %s; use %s", rec.written["unit"], t.Quantity, suggest.Or(dimension.Units()))
		return nil
	case rec.known("scale") && signal.Scale == 0:
		rec.fail("scale", "is 0, which would hide the signal")
	case signal.Invert && signal.Type != "bool" && signal.Bit == nil:
		rec.fail("invert", "is for a bit; to turn a number round, give it a negative scale and an offset")
	case !rec.has("unit") && dimension == unit.Pressure:
		rec.warn("unit", "is missing, so the pressure is taken in metres of water; write unit: m or unit: bar")
	case !rec.has("unit") && dimension.Bare() == "" && isInteger && signal.Bus != "" && !rec.has("scale"):
		rec.warn("unit", "is missing, so a raw value of 1 means 100 %%; give %s", suggest.Or(dimension.Units()))
	case isInteger && (signal.Bus != "" || rec.has("scale")):
		watched.Resolution = math.Abs(signal.Scale * own.Factor)
	}
	rec.habits.note(rec.spot, dimension, 1, own, !rec.has("unit"))
	signal.Factor, signal.Shift = own.Factor, own.Shift

	value, change := signed(dimension), positive(dimension)
	value.bare, change.bare, change.difference = &own, &own, true
	if rate := get[*node](rec, "max_rate"); rate != nil { // "10 %/s" is a change of 10 % in a second
		if _, name := unit.Split(rate.text); !slices.Contains(dimension.Units(), name) {
			rec.values["max_rate"] = &node{shape: rate.shape, text: strings.TrimSuffix(rate.text, "/s"), written: rate.written}
		}
	}
	watched.MaxRate, _ = rec.late("max_rate", change).(float64)
	watched.Tolerance, _ = rec.late("tolerance", change).(float64)
	if ends, ok := rec.late("range", list{value}).([]item); ok {
		if len(ends) == 2 && ends[0].value.(float64) < ends[1].value.(float64) {
			watched.Range = &[2]float64{ends[0].value.(float64), ends[1].value.(float64)}
		} else {
			rec.fail("range", "must be [lowest, highest]")
		}
	}
	return func(name string) (unit.Conversion, bool) {
		if name == "" {
			return own, true
		}
		return dimension.Find(name, site)
	}
}

// checkAgainstOthers reports a variable that is mapped twice, and registers that two signals share in part.
func checkAgainstOthers(rec *record, signal Signal) {
	end := func(s Signal) int { return int(s.Address) + max(typeBits[s.Type]/16, 1) }
	for i, other := range rec.station.Signals {
		switch line := rec.mapped[i].line; {
		case other.Variable == signal.Variable:
			rec.reader.fail(rec.spot, "is mapped on line %d too; keep one", line)
			return
		case signal.Bus == "" || signal.Table == "" || other.Bus != signal.Bus || other.UnitID != signal.UnitID || other.Table != signal.Table:
		case int(signal.Address) < end(other) && int(other.Address) < end(signal) && (signal.Address != other.Address || end(signal) != end(other)):
			rec.reader.warn(rec.spot, "its registers overlap those of %s on line %d; a 32-bit value takes two, and a 64-bit value four", other.Variable, line)
			return
		}
	}
}

// checkLimitSwitches reports a valve whose position the agent could neither read nor reckon.
func (r *reader) checkLimitSwitches() {
	mapped := map[string]bool{}
	for _, signal := range r.station.Signals {
		mapped[signal.Variable] = true
	}
	for _, e := range r.order {
		reads := func(quantity string) bool { return mapped[e.name+"."+quantity] }
		switch {
		case !reads("opened") && !reads("closed"), reads("position"), reads("target"), e.has("stroke_time") && reads("opened") && reads("closed"):
		case e.has("stroke_time") && reads("opened"):
			r.warn(e.spot, "has only its opened switch, so its opening is seen when it is over, too late for a warning; add %s.closed", e.name)
		case e.has("stroke_time"):
			r.warn(e.spot, "has only its closed switch, so its closing is seen when it is over, too late for a warning; add %s.opened", e.name)
		case e.kind == solver.KindValve:
			r.postpone(e.spotOf("stroke_time"), "is missing, and the only signals of this valve are limit switches")
		default:
			r.postpone(e.spot, "has limit switches, but no signal for its position or its target")
		}
	}
}

// OpenLog checks a whole log of the station's signals, and opens it for streaming. Samples are indexed like Signals.
func (s *Station) OpenLog(path string, options table.LogOptions) (*table.Log, error) {
	if len(s.columns) == 0 {
		return nil, Diagnostics{{Path: s.Path, Message: `the file has no signals section, which says what a log's columns are; add one, as in signals: {V1.position: {unit: "%"}}`}}
	}
	return table.OpenLog(path, s.columns, options)
}
