package plant_test

import (
	"errors"
	"io"
	"log"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"ariete/io/config"
	"ariete/io/internal/testbed"
	"ariete/io/plant"
)

func serve(t *testing.T, station *config.Station) (*plant.Server, *modbus.ModbusClient) {
	t.Helper()
	server, err := plant.Serve(build(t, station, plant.Options{Noise: plant.NoNoise}).Plant, plant.ServeOptions{})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: server.URL("plc"), Timeout: 20 * time.Second, Logger: log.New(io.Discard, "", 0)})
	must(t, err)
	must(t, client.Open())
	t.Cleanup(func() { client.Close() })
	return server, client
}

func TestServesTheRegisterMapAndNothingElse(t *testing.T) {
	server, client := serve(t, riverLift(t, "V1.opened: {bus: plc, holding: 4, bit: 0}", "V1.closed: {bus: plc, holding: 4, bit: 3, invert: true}"))
	if words, err := client.ReadRegisters(0, 5, modbus.HOLDING_REGISTER); err != nil || !slices.Equal(words, []uint16{1000, 1480, 1480, 300, 0b1001}) {
		t.Errorf("holding 0–4: %v, %v", words, err)
	}
	if _, err := client.ReadRegisters(0, 12, modbus.HOLDING_REGISTER); !errors.Is(err, modbus.ErrIllegalDataAddress) {
		t.Errorf("across unmapped registers: %v", err)
	}
	if _, err := client.ReadRegister(0, modbus.INPUT_REGISTER); !errors.Is(err, modbus.ErrIllegalDataAddress) {
		t.Errorf("another table: %v", err)
	}
	for _, err := range []error{client.WriteRegister(0, 0), client.WriteCoil(0, false)} {
		if !errors.Is(err, modbus.ErrIllegalFunction) {
			t.Errorf("a write: %v", err)
		}
	}

	must(t, server.Do(func(p *plant.Plant) error { return p.Move("P2.running", 0, 0) }))
	testbed.Eventually(t, 20*time.Second, "P2's coil drops", func() bool {
		coils, err := client.ReadCoils(0, 2)
		return err == nil && coils[0] && !coils[1]
	})
	must(t, client.SetUnitId(2))
	if _, err := client.ReadCoil(0); !errors.Is(err, modbus.ErrGWTargetFailedToRespond) {
		t.Errorf("another unit: %v", err)
	}
}

func TestAGapThatTheFileAllowsReadsAsZero(t *testing.T) {
	station := riverLift(t)
	station.Buses[0].MaxGap = 6
	_, client := serve(t, station)
	if words, err := client.ReadRegisters(3, 3, modbus.HOLDING_REGISTER); err != nil || !slices.Equal(words, []uint16{300, 0, 0}) {
		t.Errorf("%v, %v", words, err)
	}
}

func TestAddressesNeverClaimARealPLCs(t *testing.T) {
	buses := []config.Bus{
		{Name: "local", URL: "tcp://127.0.0.1:5020"}, {Name: "remote", URL: "tcp://plc.example:502"},
		{Name: "serial", URL: "rtu:///dev/ttyUSB0"}, {Name: "tls", URL: "tcp+tls://127.0.0.1:802"},
	}
	for first, want := range map[string]map[string]string{
		"":               {"local": "127.0.0.1:5020", "remote": "127.0.0.1:0", "serial": "127.0.0.1:0", "tls": "127.0.0.1:0"},
		"localhost:6000": {"local": "localhost:6000", "remote": "localhost:6001", "serial": "localhost:6002", "tls": "localhost:6003"},
		"6000":           nil,
	} {
		if got, err := plant.Addresses(buses, first); !maps.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("from %q: %v, %v", first, got, err)
		}
	}
}
