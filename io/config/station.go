package config

import (
	"time"

	"ariete/agent"
	"ariete/io/table"
	"ariete/solver"
)

// Station is a station file, checked and in SI.
type Station struct {
	Path      string
	Name      string
	Network   solver.Network // as the file gives it, to be changed and compiled again by studies
	Model     *solver.Model
	Scenarios []solver.Scenario
	Agent     agent.Config // its Signals are indexed like Signals

	Buses    []Bus
	Signals  []Signal
	MQTT     *MQTT
	InfluxDB *InfluxDB
	HTTP     *HTTP
	Storage  Storage

	Warnings []Diagnostic

	missing Diagnostics    // see MissingSecrets
	columns []table.Column // how a log holds each signal
}

// Bus is one Modbus connection.
type Bus struct {
	Name          string
	URL           string        // tcp://, tcp+tls://, rtu:// or rtuovertcp://
	Poll, Timeout time.Duration // [100 ms], [300 ms]
	Pause         time.Duration // pause: between requests [0]
	MaxGap        int           // max_gap: unmapped registers that one read may span [0]
	MaxRead       int           // max_read: registers in one read [125]
	Baud          int           // [19200]
	Parity        string        // [even], odd, none
	DataBits      int           // data_bits [8]
	StopBits      int           // stop_bits [1, or 2 without parity]
	TLS           TLS
}

// Table is one of the four Modbus tables.
type Table string

// The tables.
const (
	Coil     Table = "coil"
	Discrete Table = "discrete"
	Input    Table = "input"
	Holding  Table = "holding"
)

// Signal maps a variable to a register.
type Signal struct {
	Variable string
	Bus      string // empty for a signal that is only read from logs
	UnitID   uint8
	Table    Table
	Address  uint16 // on the wire
	Type     string // bool for the bit tables; uint16, int16, uint32, int32, uint64, int64, float32, float64
	Order    string // ABCD, CDAB, BADC, DCBA
	Bit      *int   // from 0, the least significant
	Invert   bool
	NoValue  []float64 // no_value: raw codes that mean "no reading"

	// The value in Unit is raw·Scale + Offset. It is what a log holds, after any Invert.
	Scale, Offset float64
	Unit          string
	// The SI value is the value in Unit, times Factor, plus Shift (which turns absolute pressure to gauge).
	Factor, Shift float64
}

// ToSI converts a value in the signal's unit.
func (s Signal) ToSI(value float64) float64 { return value*s.Factor + s.Shift }

// FromSI converts a value to the signal's unit.
func (s Signal) FromSI(value float64) float64 { return (value - s.Shift) / s.Factor }

// TLS is a tls: block, with the keys ca, cert, key and server_name. Paths are absolute.
type TLS struct {
	CA, Cert, Key string
	ServerName    string
}

// MQTT is the mqtt section.
type MQTT struct {
	URL, Prefix string
	ClientID    string // client_id [ariete-STATION]
	Username    string
	Password    Secret // password, or password_file
	TLS         TLS
}

// InfluxDB is the influxdb section.
type InfluxDB struct {
	URL, Org, Bucket string
	Token            Secret // token, or token_file
	TLS              TLS
}

// HTTP is the http section.
type HTTP struct {
	Listen   string   // [127.0.0.1:8080]
	Password Secret   // password, or password_file; required unless Listen is loopback
	Hosts    []string // further names by which the page may be reached
	TLS      TLS
}

// Storage is the storage section.
type Storage struct {
	Dir     string // absolute [data, beside the file]
	MaxSize int64  // bytes
}
