package config

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strings"

	"ariete/io/internal/unit"
)

var modbusPorts = map[string]string{"tcp": "502", "rtuovertcp": "502", "tcp+tls": "802"}

// baudRates are those that the serial driver can set.
var baudRates = []int{
	50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800,
	500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
}

var busBlock = &block{
	keys: []key{
		need("url", address{schemes: []string{"tcp", "tcp+tls", "rtu", "rtuovertcp"}, example: "tcp://192.0.2.10:502"},
			"The device's URL: `tcp://host:502`, `tcp+tls://host:802`, `rtuovertcp://host:port` or `rtu:///dev/ttyUSB0`."),
		may("poll", between(unit.Time, 0.001, 3600).likely(0.005, 9.9).meant("ms"), "The pace at which each signal is read.").or("100 ms"),
		may("timeout", between(unit.Time, 0.001, 3600).likely(0.005, 30).meant("ms"), "How long to wait for a reply.").or("300 ms"),
		may("pause", seconds.upTo(60).likely(0, 2).meant("ms"), "The silence between requests.").or("0"),
		may("max_gap", whole{0, 2000}, "How many unmapped registers one read may span.").or("0"),
		may("max_read", whole{1, 125}, "The most registers in one read.").or("125"),
		may("baud", whole{50, 4_000_000}, "The speed of a serial line: a standard rate, such as 9600 or 115200.").or("19200"),
		may("parity", choice{"even", "odd", "none"}, "The parity of a serial line.").or("even"),
		may("data_bits", whole{7, 8}, "The data bits of a serial line.").or("8"),
		may("stop_bits", whole{1, 2}, "Without it 1, or 2 with no parity."),
		tlsKey,
	},
	build: buildBus,
}

func buildBus(rec *record) {
	bus := Bus{
		Name: rec.name, Poll: rec.duration("poll"), Timeout: rec.duration("timeout"), Pause: rec.duration("pause"),
		MaxGap: rec.integer("max_gap"), MaxRead: rec.integer("max_read"), Baud: rec.integer("baud"), Parity: rec.text("parity"),
		DataBits: rec.integer("data_bits"), StopBits: rec.integer("stop_bits"), TLS: tlsOf(rec),
	}
	if bus.StopBits == 0 {
		if bus.StopBits = 1; bus.Parity == "none" {
			bus.StopBits = 2
		}
	}
	if u := get[*url.URL](rec, "url"); u != nil {
		checkBusURL(rec, u)
		bus.URL = u.String()
	}
	for _, other := range rec.station.Buses {
		if other.URL == bus.URL && strings.HasPrefix(bus.URL, "rtu:") {
			rec.fail("url", "is the serial line of bus %q too; make them one bus, and tell the devices apart by unit_id", other.Name)
			break
		}
	}
	rec.station.Buses = append(rec.station.Buses, bus)
}

func checkBusURL(rec *record, u *url.URL) {
	serial := u.Scheme == "rtu"
	switch {
	case u.User != nil:
		rec.fail("url", "holds a user's name or a password, which Modbus does not have; remove them")
	case serial && (u.Host != "" || u.Path == ""):
		rec.fail("url", "must name a serial device after three slashes, as in rtu:///dev/ttyUSB0")
	case !serial && strings.Trim(u.Path, "/") != "":
		rec.fail("url", "must end with the host and port; the unit is each signal's unit_id")
	case !serial:
		u.Path = ""
		withPort(u, modbusPorts[u.Scheme])
	}
	if u.Scheme != "tcp+tls" {
		rec.forbid("is given, but the url is not encrypted; start it with tcp+tls://", "tls")
	}
	if tls := rec.block("tls"); tls != nil {
		tls.forbid("cannot be set for Modbus, which checks the certificate against the url's host; put the name there", "server_name")
	}
	if baud := rec.integer("baud"); serial && rec.known("baud") && !slices.Contains(baudRates, baud) {
		apart := func(rate int) float64 { return math.Abs(math.Log(float64(rate) / float64(baud))) }
		nearest := slices.MinFunc(baudRates, func(a, b int) int { return cmp.Compare(apart(a), apart(b)) })
		if slices.Contains(baudRates, 10*baud) {
			nearest = 10 * baud
		}
		rec.fail("baud", "is %d, which is not a standard rate of a serial port; did you mean %d?", baud, nearest)
	}
	for _, name := range []string{"baud", "parity", "data_bits", "stop_bits"} {
		if rec.has(name) && strings.HasPrefix(u.Scheme, "tcp") {
			rec.warn(name, "has no effect, since the url is not a serial line")
		}
	}
}
