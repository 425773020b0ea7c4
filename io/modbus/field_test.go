//go:build integration

package modbus

import (
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
)

func busTo(plc *testbed.PLC) config.Bus {
	return config.Bus{URL: plc.URL, Poll: testPoll, Timeout: testTimeout, Baud: 19200, Parity: "none", DataBits: 8, StopBits: 2}
}

func serialPLC(t *testing.T) (*testbed.PLC, *testbed.Line) {
	line := testbed.SerialLine(t)
	return testbed.Modbus(t, testbed.ModbusOptions{Line: line}), line
}

// transports starts pymodbus on each transport in turn.
func transports(t *testing.T, test func(*testing.T, *testbed.PLC, config.Bus)) {
	for _, name := range []string{"tcp", "tls", "rtuovertcp", "rtu"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options, secure := testbed.ModbusOptions{RTU: name == "rtuovertcp"}, config.TLS{}
			switch name {
			case "tls":
				pki := testbed.Certificates(t)
				options.TLS, secure = &pki, config.TLS{CA: pki.CA, Cert: pki.ClientCert, Key: pki.ClientKey}
			case "rtu":
				options.Line = testbed.SerialLine(t)
			}
			plc := testbed.Modbus(t, options)
			bus := busTo(plc)
			bus.TLS = secure
			test(t, plc, bus)
		})
	}
}

func TestReadsEveryTableOfPymodbus(t *testing.T) {
	transports(t, func(t *testing.T, plc *testbed.PLC, bus config.Bus) {
		plc.Set(1, config.Holding, 0, 425, 0xE979, 0x42F6, 0x0008)
		plc.Set(7, config.Input, 30000, 0xFFFF, 0xFFFF, 0xFFFE, 0x1DC0)
		plc.Set(1, config.Coil, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1)
		plc.Set(7, config.Discrete, 65535, 1)
		percent, swapped, bit := holding(1, 0), at(1, config.Holding, 1, "float32"), holding(1, 3)
		percent.Scale, percent.Factor, swapped.Order, bit.Bit = 0.1, 0.01, "CDAB", new(3)
		bus.MaxGap = 8
		r := start(t, bus, percent, swapped, bit, at(7, config.Input, 30000, "int64"),
			at(1, config.Coil, 3, "bool"), at(1, config.Coil, 12, "bool"), at(7, config.Discrete, 65535, "bool"), holding(1, 4))
		for i, want := range []float64{0.425, float64(float32(123.456)), 1, -123456, 0, 1, 1} {
			if got := r.await(t, i, "a value", isValue); got.Value != want {
				t.Errorf("signal %d is %v, want %v", i, got.Value, want)
			}
		}
		r.await(t, 7, "the unmapped register is named", says("holding 4 of unit 1 on bus plc: illegal address"))
	})
}

func TestOneDeadUnitAmongThree(t *testing.T) {
	transports(t, func(t *testing.T, plc *testbed.PLC, bus config.Bus) {
		for unit := range uint8(3) {
			plc.Set(unit+1, config.Holding, 0, 100*uint16(unit+1))
		}
		r := start(t, bus, holding(1, 0), holding(2, 0), holding(3, 0))
		for i := range 3 {
			r.await(t, i, "a first value", isValue)
		}
		from := r.Elapsed()
		plc.Silence(2, true)
		r.await(t, 1, "the dead unit is named", says("unit 2 on bus plc: timed out"))
		time.Sleep(8 * time.Second)
		to := r.Elapsed()
		plc.Silence(2, false)
		back := r.await(t, 1, "the unit is back", isValue).At - to
		gap := max(r.longestGap(0, from, to), r.longestGap(2, from, to))
		t.Logf("the other units went unread for at most %v; the dead one was back after %v", gap, back)
		if gap > 2*time.Second || back > 10*time.Second {
			t.Error("too long")
		}
		r.stop()
		for _, s := range r.samples {
			if isValue(s) && s.Value != float64(100*(s.Signal+1)) {
				t.Fatalf("signal %d read %v", s.Signal, s.Value)
			}
		}
	})
}

// lateReplies has unit 1 answer after its time-out for a while. Its three requests look alike.
func lateReplies(t *testing.T, plc *testbed.PLC, bus config.Bus, late, spell time.Duration) {
	signals := []config.Signal{holding(1, 10), holding(1, 20), holding(1, 30), holding(2, 40)}
	for _, s := range signals {
		plc.Set(s.UnitID, s.Table, s.Address, s.Address)
	}
	r := start(t, bus, signals...)
	r.await(t, 2, "a first value", isValue)
	plc.Delay(1, late)
	testbed.Eventually(t, 30*time.Second, "a request times out", func() bool { return r.Stats()[0].Failures > 0 })
	time.Sleep(spell)
	plc.Delay(1, 0)
	for range 5 {
		r.await(t, 2, "values again", isValue)
	}
	r.stop()
	values := 0
	for _, s := range r.samples {
		if isValue(s) && s.Value != float64(signals[s.Signal].Address) {
			t.Fatalf("holding %d read %v", signals[s.Signal].Address, s.Value)
		} else if isValue(s) {
			values++
		}
	}
	t.Logf("%d values, all right, with %d failed requests", values, r.Stats()[0].Failures)
}

func TestAReplyAfterItsTimeOut(t *testing.T) {
	t.Run("once", func(t *testing.T) {
		transports(t, func(t *testing.T, plc *testbed.PLC, bus config.Bus) {
			lateReplies(t, plc, bus, 450*time.Millisecond, 0)
		})
	})
	for _, late := range []time.Duration{350 * time.Millisecond, 750 * time.Millisecond, 2 * time.Second} {
		t.Run("always "+late.String(), func(t *testing.T) {
			t.Parallel()
			plc, _ := serialPLC(t)
			lateReplies(t, plc, busTo(plc), late, 4*time.Second)
		})
	}
}

func TestAnUnpluggedAdapter(t *testing.T) {
	t.Parallel()
	plc, line := serialPLC(t)
	plc.Set(1, config.Holding, 0, 11)
	r := start(t, busTo(plc), holding(1, 0))
	r.await(t, 0, "a first value", isValue)

	line.Stop()
	r.await(t, 0, "the adapter is missed", says("is the adapter plugged in?"))
	plc.Kill()
	plc.Set(1, config.Holding, 0, 22)
	line.Start()
	plc.Start()
	plugged := r.Elapsed()
	back := r.await(t, 0, "a value again", isValue)
	t.Logf("back after %v", back.At-plugged)
	if back.Value != 22 || back.At-plugged > 10*time.Second {
		t.Errorf("read %v after %v", back.Value, back.At-plugged)
	}
}

func TestASecondMasterIsKeptOffASerialLine(t *testing.T) {
	t.Parallel()
	plc, _ := serialPLC(t)
	plc.Set(1, config.Holding, 0, 11)
	first := start(t, busTo(plc), holding(1, 0))
	first.await(t, 0, "a value", isValue)
	second := start(t, busTo(plc), holding(1, 0))
	second.await(t, 0, "the line is refused", says("is using it"))
	first.stop()
	second.await(t, 0, "a value once the line is free", isValue)
}

func TestResumesAfterAServerIsFrozenOrKilled(t *testing.T) {
	transports(t, func(t *testing.T, plc *testbed.PLC, bus config.Bus) {
		plc.Set(1, config.Holding, 0, 1)
		r := start(t, bus, holding(1, 0))
		r.await(t, 0, "a first value", isValue)
		for i, outage := range [][2]func(){{plc.Freeze, plc.Thaw}, {plc.Kill, plc.Start}} {
			outage[0]()
			r.await(t, 0, "a fault", func(s agent.Sample) bool { return !isValue(s) })
			time.Sleep(2 * time.Second)
			plc.Set(1, config.Holding, 0, uint16(2+i))
			outage[1]()
			from := r.Elapsed()
			if back := r.await(t, 0, "a value again", isValue); back.Value != float64(2+i) || back.At-from > 10*time.Second {
				t.Errorf("read %v after %v", back.Value, back.At-from)
			}
		}
	})
}

func TestTLSRefusesAStrangerAtEitherEnd(t *testing.T) {
	t.Parallel()
	pki, strange := testbed.Certificates(t), testbed.Certificates(t)
	plc := testbed.Modbus(t, testbed.ModbusOptions{TLS: &pki})
	plc.Set(1, config.Holding, 0, 11)
	for name, secure := range map[string]config.TLS{
		"server": {CA: strange.CA, Cert: pki.ClientCert, Key: pki.ClientKey},
		"client": {CA: pki.CA, Cert: strange.ClientCert, Key: strange.ClientKey},
		"nobody": {CA: pki.CA},
	} {
		bus := busTo(plc)
		bus.TLS, bus.Timeout = secure, 10*time.Second
		r := start(t, bus, holding(1, 0))
		got := r.await(t, 0, "an outcome", func(agent.Sample) bool { return true })
		if isValue(got) || name == "server" && !strings.Contains(got.Fault, "unknown authority") {
			t.Errorf("a strange %s: %+v", name, got)
		}
	}
}
