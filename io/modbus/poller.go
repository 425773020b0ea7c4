// Package modbus polls the plant.
package modbus

import (
	"context"
	"log/slog"

	"ariete/agent"
	"ariete/io/config"
)

// Options connects a poller to an agent.
type Options struct {
	Clock agent.Clock
	// Offer takes the samples of one reply, from each bus's own goroutine. It must not block.
	Offer func(...agent.Sample)
	Log   *slog.Logger // may be nil
}

// BusStats counts from the poller's start.
type BusStats struct {
	Name                         string
	Connected                    bool
	Requests, Failures, Connects uint64
}

// Poller reads a station's signals.
type Poller struct{}

// New plans the requests and reads any certificates. It opens nothing. A sample's Signal is its index in signals.
func New(buses []config.Bus, signals []config.Signal, options Options) (*Poller, error) {
	panic("stub")
}

// Run polls until the context ends, whatever the plant does, and returns with every connection closed.
func (p *Poller) Run(ctx context.Context) { panic("stub") }

// Stats may be called from any goroutine.
func (p *Poller) Stats() []BusStats { panic("stub") }
