// Package loopback finds addresses for servers that cannot be handed a listener.
package loopback

import (
	"cmp"
	"errors"
	"fmt"
	"net"
)

// Any asks for a free port on loopback.
const Any = "127.0.0.1:0"

// Probe checks that an address can be listened on now, and gives it back with a port of 0 replaced by a free one.
func Probe(address string) (string, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", fmt.Errorf("cannot listen on %s: %w", address, cmp.Or(errors.Unwrap(err), err))
	}
	defer listener.Close()
	return listener.Addr().String(), nil
}

// Prefer gives the address if it is free, and otherwise a free one on loopback.
func Prefer(address string) (string, error) {
	if free, err := Probe(address); err == nil {
		return free, nil
	}
	return Probe(Any)
}
