package plant

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"slices"
	"sync"
	"time"

	"github.com/simonvetter/modbus"

	"ariete/io/config"
	"ariete/io/internal/loopback"
	"ariete/io/internal/register"
)

// ServeOptions places a plant's servers.
type ServeOptions struct {
	// Listen gives a host:port by the bus's name. A bus that is left out takes a free port on loopback.
	// Buses with the same URL in the station file share the first one's server.
	Listen map[string]string
}

// Server runs a plant in real time, and serves each of its buses over Modbus TCP, for reading only.
type Server struct {
	lock  sync.Mutex
	plant *Plant

	addresses map[string]string // by bus
	servers   []*modbus.ModbusServer
	stop      context.CancelFunc
	done      chan struct{}
	err       error
}

// Serve returns once every bus is listening. From then on, reach the plant through Do alone.
func Serve(p *Plant, options ServeOptions) (*Server, error) {
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{plant: p, addresses: map[string]string{}, stop: stop, done: make(chan struct{})}
	go func() {
		defer close(s.done)
		s.err = s.keepTime(ctx)
	}()
	for _, bus := range p.station.Buses {
		if s.addresses[bus.Name] != "" {
			continue
		}
		if err := s.listen(bus, cmp.Or(options.Listen[bus.Name], loopback.Any)); err != nil {
			_ = s.Close()
			return nil, fmt.Errorf("bus %q: %w", bus.Name, err)
		}
	}
	return s, nil
}

func (s *Server) listen(bus config.Bus, listen string) (err error) {
	handler := &device{server: s}
	for _, other := range s.plant.station.Buses {
		if other.URL == bus.URL {
			handler.buses = append(handler.buses, other.Name)
			handler.lenient = handler.lenient || other.MaxGap > 0
		}
	}
	// The library cannot tell which port it got, so one is found first, which another process may take meanwhile.
	for range 5 {
		var address string
		if address, err = loopback.Probe(listen); err != nil {
			return err
		}
		var server *modbus.ModbusServer
		server, err = modbus.NewServer(&modbus.ServerConfiguration{
			URL: "tcp://" + address, MaxClients: 64, Logger: log.New(io.Discard, "", 0),
		}, handler)
		if err != nil {
			return err
		}
		if err = server.Start(); err == nil {
			s.servers = append(s.servers, server)
			for _, name := range handler.buses {
				s.addresses[name] = address
			}
			return nil
		}
	}
	return err
}

// keepTime advances the plant with the monotonic clock. After a stall it goes on from where it was.
func (s *Server) keepTime(ctx context.Context) error {
	const pace, longestStall = 10 * time.Millisecond, time.Second
	ticker := time.NewTicker(pace)
	defer ticker.Stop()
	due, last := s.plant.Time(), time.Now()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		now := time.Now()
		due, last = due+min(now.Sub(last), longestStall), now
		if err := s.Do(func(p *Plant) error { return p.Advance(due) }); err != nil {
			return err
		}
	}
}

// URL is where a bus is served, as a station file gives it.
func (s *Server) URL(bus string) string { return "tcp://" + s.addresses[bus] }

// Do works the plant between two steps.
func (s *Server) Do(action func(*Plant) error) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	return action(s.plant)
}

// Done is closed when the plant has stopped, because of Close or a step that failed.
func (s *Server) Done() <-chan struct{} { return s.done }

// Close stops the plant and drops its clients. It gives the failed step, if there was one, and may be called twice.
func (s *Server) Close() error {
	s.stop()
	<-s.done
	for _, server := range s.servers {
		_ = server.Stop()
	}
	return s.err
}

// device answers for the buses of one address.
type device struct {
	server  *Server
	buses   []string
	lenient bool // the station file says that unmapped registers can be read
}

// read answers like a strict PLC: one unmapped register fails the whole request.
func (d *device) read(unit uint8, table config.Table, first, count uint16, write bool) ([]uint16, error) {
	select {
	case <-d.server.done:
		return nil, modbus.ErrServerDeviceFailure // its last values must not pass for fresh ones
	default:
	}
	if write {
		return nil, modbus.ErrIllegalFunction
	}
	d.server.lock.Lock()
	defer d.server.lock.Unlock()
	words, mapped, known := make([]uint16, count), make([]bool, count), false
	for _, in := range d.server.plant.instruments {
		if in.signal.UnitID != unit || !slices.Contains(d.buses, in.signal.Bus) {
			continue
		}
		known = true
		for i := range register.Width(in.signal) {
			if at := int(in.signal.Address) + i - int(first); in.signal.Table == table && at >= 0 && at < len(words) {
				words[at] |= in.words[i] // bits share a register
				mapped[at] = true
			}
		}
	}
	switch {
	case !known:
		return nil, modbus.ErrGWTargetFailedToRespond
	case !d.lenient && slices.Contains(mapped, false):
		return nil, modbus.ErrIllegalDataAddress
	}
	return words, nil
}

func asBits(words []uint16, err error) ([]bool, error) {
	bits := make([]bool, len(words))
	for i, word := range words {
		bits[i] = word != 0
	}
	return bits, err
}

func (d *device) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	return asBits(d.read(r.UnitId, config.Coil, r.Addr, r.Quantity, r.IsWrite))
}

func (d *device) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	return asBits(d.read(r.UnitId, config.Discrete, r.Addr, r.Quantity, false))
}

func (d *device) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return d.read(r.UnitId, config.Holding, r.Addr, r.Quantity, r.IsWrite)
}

func (d *device) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return d.read(r.UnitId, config.Input, r.Addr, r.Quantity, false)
}
