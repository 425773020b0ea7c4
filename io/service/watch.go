package service

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/influx"
	"ariete/io/modbus"
	"ariete/io/mqtt"
	"ariete/io/store"
	"ariete/io/web"
	"ariete/solver"
)

// drainFor is how long a stop waits for working links to take what is queued. The rest waits in the store.
const drainFor = 2 * time.Second

// watch is one station file, running.
type watch struct {
	station *config.Station
	options Options
	store   *store.Store
	agent   *agent.Agent
	poller  *modbus.Poller
	mqtt    *mqtt.Publisher // each of these three is nil without its section
	influx  *influx.Writer
	page    *web.Server

	journal   *store.Queue  // for the log and Options.Sink
	announced atomic.Uint64 // the sequence of the last alarm to leave it
	stalled   atomic.Bool
	failed    chan error

	// Sources stop first, so that the outlets can deliver their last records.
	sources, outlets group
}

// group is goroutines that stop together.
type group struct {
	running sync.WaitGroup
	ctx     context.Context
	cancel  context.CancelFunc
}

func (g *group) start(run func(context.Context)) {
	if g.ctx == nil {
		g.ctx, g.cancel = context.WithCancel(context.Background())
	}
	g.running.Go(func() { run(g.ctx) })
}

func (g *group) stop() {
	g.cancel()
	g.running.Wait()
}

func start(station *config.Station, options Options) (*watch, error) {
	w := &watch{station: station, options: options, failed: make(chan error, 2)}
	for _, warning := range station.Warnings {
		options.Log.Warn("the station file is doubtful", "warning", warning.String())
	}
	var err error
	w.store, err = store.Open(store.Options{
		Dir: station.Storage.Dir, MaxSize: station.Storage.MaxSize,
		Every: station.Agent.PublishEvery, Basis: basis(station.Model), Log: options.Log,
	})
	if err != nil {
		return nil, err
	}
	if err := w.build(); err != nil {
		_ = w.store.Close()
		return nil, err
	}

	w.outlets.start(w.announce)
	if w.mqtt != nil {
		w.outlets.start(w.mqtt.Run)
	}
	if w.influx != nil {
		w.outlets.start(w.influx.Run)
	}
	w.sources.start(w.vital("the model", w.agent.Run))
	w.sources.start(w.poller.Run)
	w.sources.start(w.supervise)
	w.agent.Fault(faultReload, "")
	about := []any{"station", station.Name, "version", options.Version, "signals", len(station.Signals), "store", station.Storage.Dir}
	var url string
	if w.page != nil {
		w.sources.start(w.vital("the page", w.page.Run))
		url = w.page.URL()
		about = append(about, "page", url)
	}
	options.Log.Info("started", about...)
	if w.mqtt == nil && w.influx == nil && w.page == nil {
		options.Log.Warn("the file has no mqtt, influxdb or http section, so alarms reach only this log and the store")
	}
	if options.Ready != nil {
		options.Ready(url)
	}
	return w, nil
}

// build makes the parts, and starts none.
func (w *watch) build() (err error) {
	station, log := w.station, w.options.Log
	if station.MQTT != nil {
		w.mqtt, err = mqtt.New(mqtt.Options{MQTT: *station.MQTT, Station: station.Name, Version: w.options.Version, Store: w.store, Log: log})
		if err != nil {
			return err
		}
	}
	if station.InfluxDB != nil {
		w.influx, err = influx.New(influx.Options{InfluxDB: *station.InfluxDB, Storage: station.Storage, Station: station.Name, Store: w.store, Log: log})
		if err != nil {
			return err
		}
	}
	w.journal = w.store.Queue("", store.Journal)
	clock, memory := agent.SystemClock(), w.store.Memory()
	w.announced.Store(memory.AlarmSequence)
	if w.agent, err = agent.New(station.Agent, agent.Options{Clock: clock, Sink: sink{w}, Log: log, Memory: memory}); err != nil {
		return err
	}
	if w.poller, err = modbus.New(station.Buses, station.Signals, modbus.Options{Clock: clock, Offer: w.agent.Offer, Log: log}); err != nil {
		return err
	}
	if station.HTTP != nil {
		w.page, err = web.Listen(web.Options{
			HTTP: *station.HTTP, Station: station, Agent: storedAgent{w.agent, w}, History: w.store,
			Health: w.healthHandler(), Metrics: w.metricsHandler(), Plant: w.options.Plant, Log: log,
		})
	}
	return err
}

// basis sums up the values that correction's factors multiply. Once someone pastes calibrated values
// into the file, the old factors would count the same error twice.
func basis(model *solver.Model) string {
	sum := sha256.New()
	for _, pipe := range model.Grid() {
		fmt.Fprintf(sum, "%q %.4g %.3g\n", pipe.Name, pipe.WaveSpeed/(1+pipe.Adjustment), pipe.FrictionFactor)
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

// vital wraps a part without which the process should end, to be started again by systemd.
func (w *watch) vital(name string, run func(context.Context) error) func(context.Context) {
	return func(ctx context.Context) {
		if err := run(ctx); ctx.Err() == nil {
			w.failed <- fmt.Errorf("%s stopped: %w", name, err)
		}
	}
}

func (w *watch) stop() {
	w.sources.stop()
	_ = w.store.Flush() // Close reports the same error
	for deadline := time.Now().Add(drainFor); w.draining() && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	w.outlets.stop()
	if err := w.store.Close(); err != nil {
		w.options.Log.Error("the last records could not be stored", "error", err.Error())
	}
}

func (w *watch) draining() bool {
	if w.mqtt != nil {
		if stats := w.mqtt.Stats(); stats.Fault == "" && stats.Backlog > 0 {
			return true
		}
	}
	if w.influx != nil {
		if stats := w.influx.Stats(); stats.Fault == "" && stats.Backlog > 0 {
			return true
		}
	}
	return w.journal.Backlog() > 0
}
