package testbed

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ariete/io/config"
	"ariete/io/internal/register"
)

// Line is a serial line between two pseudo-terminals. Stop unplugs it, so that both paths vanish.
type Line struct {
	*Process
	Master, Device string // the paths of the agent's end and of the server's
}

// SerialLine starts a line. A pseudo-terminal has no parity, so set "parity: none" on it.
func SerialLine(t testing.TB) *Line {
	t.Helper()
	dir := t.TempDir()
	l := &Line{Master: filepath.Join(dir, "master"), Device: filepath.Join(dir, "device")}
	l.Process = Command(t, "socat", "pty,raw,echo=0,link="+l.Master, "pty,raw,echo=0,link="+l.Device)
	l.ready = func() bool { return exists(l.Master) && exists(l.Device) }
	l.Start()
	return l
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

//go:embed modbus_server.py
var modbusServer string

// ModbusOptions chooses a server's transport. The zero value is Modbus TCP.
type ModbusOptions struct {
	RTU  bool  // RTU frames over TCP
	Line *Line // RTU on a serial line
	TLS  *PKI  // Modbus TCP inside TLS, with a client certificate required
}

// PLC is a pymodbus server. It has only the units and registers that were set: reading another register is an illegal
// address, and another unit never answers. What was set outlasts a restart, and may be set while it is stopped.
type PLC struct {
	*Process
	URL string

	path  string
	units map[uint8]*unit
}

// unit is one unit in the file that the server reads before each request.
type unit struct {
	Tables map[config.Table]map[uint16]uint16 `json:"tables"`
	Delay  float64                            `json:"delay"`
	Silent bool                               `json:"silent"`
}

// Modbus starts a server.
func Modbus(t testing.TB, options ModbusOptions) *PLC {
	t.Helper()
	plc := &PLC{path: WriteFile(t, "units.json", "{}"), units: map[uint8]*unit{}}
	address := FreeAddress(t)
	args := []string{"tcp", address}
	plc.URL = "tcp://" + address
	switch {
	case options.Line != nil:
		args, plc.URL = []string{"rtu", options.Line.Device}, "rtu://"+options.Line.Master
	case options.RTU:
		args[0], plc.URL = "rtuovertcp", "rtuovertcp://"+address
	case options.TLS != nil:
		args, plc.URL = append(args, options.TLS.CA, options.TLS.ServerCert, options.TLS.ServerKey), "tcp+tls://"+address
	}
	// Debian's pymodbus belongs to Debian's Python, which need not be the first on the path.
	plc.Process = Command(t, "/usr/bin/python3", append([]string{"-u", WriteFile(t, "server.py", modbusServer), plc.path}, args...)...)
	plc.ready = func() bool { return strings.Contains(plc.Stdout(), fmt.Sprintf("ready %d\n", plc.PID())) }
	plc.Start()
	return plc
}

// Set writes words from an address on. A bit is a word of 0 or 1.
func (plc *PLC) Set(id uint8, table config.Table, address uint16, words ...uint16) {
	plc.t.Helper()
	for i, word := range words {
		plc.table(id, table)[address+uint16(i)] = word
	}
	plc.save()
}

// SetSignal writes an SI value into a signal's registers.
func (plc *PLC) SetSignal(signal config.Signal, value float64) {
	plc.t.Helper()
	words := make([]uint16, register.Width(signal))
	for i := range words {
		words[i] = plc.table(signal.UnitID, signal.Table)[signal.Address+uint16(i)]
	}
	register.Encode(signal, signal.FromSI(value), words)
	plc.Set(signal.UnitID, signal.Table, signal.Address, words...)
}

// Delay makes a unit answer late, with what its registers held when it was asked.
func (plc *PLC) Delay(id uint8, delay time.Duration) {
	plc.t.Helper()
	plc.unit(id).Delay = delay.Seconds()
	plc.save()
}

// Silence makes a unit stop answering, or answer again.
func (plc *PLC) Silence(id uint8, silent bool) {
	plc.t.Helper()
	plc.unit(id).Silent = silent
	plc.save()
}

func (plc *PLC) unit(id uint8) *unit {
	if plc.units[id] == nil {
		plc.units[id] = &unit{Tables: map[config.Table]map[uint16]uint16{}}
	}
	return plc.units[id]
}

func (plc *PLC) table(id uint8, table config.Table) map[uint16]uint16 {
	tables := plc.unit(id).Tables
	if tables[table] == nil {
		tables[table] = map[uint16]uint16{}
	}
	return tables[table]
}

// save replaces the file in one step, so that the server never reads half of a change.
func (plc *PLC) save() {
	plc.t.Helper()
	data, err := json.Marshal(plc.units)
	if err == nil {
		err = os.WriteFile(plc.path+".new", data, 0o600)
	}
	if err == nil {
		err = os.Rename(plc.path+".new", plc.path)
	}
	if err != nil {
		plc.t.Fatal(err)
	}
}
