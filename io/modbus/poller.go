// Package modbus reads the plant over Modbus TCP, TLS, RTU and RTU over TCP. It has no way to write.
//
// A Poller gives each bus a goroutine. The bus's signals are merged into requests (plan.go), which go round at the
// pace of its poll, unit by unit (bus.go), over one connection that is opened again for ever (link.go). Each reply
// becomes samples, and each failure becomes samples that name the fault. Inspect reads every signal once, for a person.
package modbus

import (
	"context"
	"fmt"
	"log/slog"
	"sync"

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
type Poller struct {
	buses       []*bus
	unaddressed []agent.Sample
	tell        func(...agent.Sample)
}

const noAddress = "it has no address in the station file"

// New plans the requests and reads any certificates. It opens nothing. A sample's Signal is its index in signals.
func New(buses []config.Bus, signals []config.Signal, options Options) (*Poller, error) {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	p := &Poller{tell: options.Offer}
	for i, signal := range signals {
		if signal.Bus == "" {
			p.unaddressed = append(p.unaddressed, agent.Sample{Signal: i, Fault: noAddress})
		}
	}
	for _, settings := range buses {
		requests := plan(settings, signals)
		if len(requests) == 0 {
			continue
		}
		l, err := newLink(settings, requests)
		if err != nil {
			return nil, fmt.Errorf("bus %q: %w", settings.Name, err)
		}
		p.buses = append(p.buses, newBus(l, signals, requests, options))
	}
	return p, nil
}

// Run polls until the context ends, whatever the plant does, and then closes its connections. It waits no more
// than a second for a reply.
func (p *Poller) Run(ctx context.Context) {
	if p.unaddressed != nil {
		p.tell(p.unaddressed...)
	}
	var group sync.WaitGroup
	for _, b := range p.buses {
		group.Go(func() { b.run(ctx) })
	}
	group.Wait()
	<-ctx.Done()
}

// Stats may be called from any goroutine.
func (p *Poller) Stats() []BusStats {
	stats := make([]BusStats, len(p.buses))
	for i, b := range p.buses {
		l := b.link
		stats[i] = BusStats{l.Name, l.connected.Load(), l.requests.Load(), l.failures.Load(), l.connects.Load()}
	}
	return stats
}
