// Package broker embeds an MQTT broker, so that the demo and unit tests need nothing installed. It is the MQTT
// listener of a NATS server, which opens no other port.
package broker

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"ariete/io/internal/loopback"
)

// Options places a broker.
type Options struct {
	Listen string // host:port; empty, or a port of 0, takes a free port on loopback
	Dir    string // holds retained messages; empty takes a temporary folder, which Close removes
}

// Broker is a running MQTT 3.1.1 broker that admits anyone.
type Broker struct {
	server    *server.Server
	address   string
	temporary string
}

// Start returns once the broker takes connections.
func Start(options Options) (*Broker, error) {
	if options.Listen == "" {
		options.Listen = loopback.Any
	}
	b := new(Broker)
	if options.Dir == "" {
		dir, err := os.MkdirTemp("", "ariete-broker-")
		if err != nil {
			return nil, fmt.Errorf("MQTT broker: %w", err)
		}
		options.Dir, b.temporary = dir, dir
	}
	if err := b.start(options); err != nil {
		b.Close()
		return nil, fmt.Errorf("MQTT broker: %w", err)
	}
	return b, nil
}

func (b *Broker) start(options Options) error {
	// The server only logs a port that is taken, so find that out first.
	probed, err := loopback.Probe(options.Listen)
	if err != nil {
		return err
	}
	host, _, _ := net.SplitHostPort(probed)
	_, asked, _ := net.SplitHostPort(options.Listen)
	port, _ := strconv.Atoi(asked)
	if port == 0 {
		port = server.RANDOM_PORT
	}
	b.server, err = server.NewServer(&server.Options{
		ServerName: "ariete", // MQTT needs a name and JetStream
		JetStream:  true,
		StoreDir:   options.Dir,
		DontListen: true,
		NoLog:      true,
		NoSigs:     true,
		MQTT:       server.MQTTOpts{Host: host, Port: port},
	})
	if err != nil {
		return err
	}
	b.server.Start()
	if !b.server.ReadyForConnections(20 * time.Second) {
		return errors.New("it did not start; is its folder writable?")
	}
	status, err := b.server.Varz(nil)
	if err != nil {
		return err
	}
	b.address = net.JoinHostPort(host, strconv.Itoa(status.MQTT.Port))
	return nil
}

// Addr is the broker's host:port.
func (b *Broker) Addr() string { return b.address }

// URL is the broker's address as a station file gives it.
func (b *Broker) URL() string { return "tcp://" + b.address }

// Close drops every client and stops. It may be called twice.
func (b *Broker) Close() {
	if b.server != nil {
		b.server.Shutdown()
		b.server.WaitForShutdown()
	}
	if b.temporary != "" {
		_ = os.RemoveAll(b.temporary)
	}
}
