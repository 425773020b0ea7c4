package plant

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"ariete/io/config"
	"ariete/io/internal/loopback"
)

// Addresses chooses where to serve each bus, for ServeOptions.Listen. Given a first address, the buses take its
// port and those after it. Otherwise a bus keeps its own address if that is plain TCP on loopback, so that the same
// station file reaches it, and any other takes a free port: a real PLC's address is never claimed.
func Addresses(buses []config.Bus, first string) (map[string]string, error) {
	addresses := map[string]string{}
	if first == "" {
		for _, bus := range buses {
			addresses[bus.Name] = ownAddress(bus)
		}
		return addresses, nil
	}
	host, text, err := net.SplitHostPort(first)
	port, notNumber := strconv.ParseUint(text, 10, 16)
	if err != nil || notNumber != nil {
		return nil, fmt.Errorf("%q is not an address such as 127.0.0.1:5020", first)
	}
	for _, bus := range buses {
		addresses[bus.Name] = net.JoinHostPort(host, strconv.FormatUint(port, 10))
		if port != 0 {
			port++
		}
	}
	return addresses, nil
}

func ownAddress(bus config.Bus) string {
	address, plain := strings.CutPrefix(bus.URL, "tcp://")
	host, _, err := net.SplitHostPort(address)
	if ip, _ := netip.ParseAddr(host); plain && err == nil && (ip.IsLoopback() || host == "localhost") {
		return address
	}
	return loopback.Any
}
