// Package mqtt publishes a station's records as JSON.
//
// Two goroutines share each connection. One sends the status and the latest of each live message.
// The other sends alarms and events from the store's queue, a few at a time, and moves the queue on
// only when the broker has acknowledged them. The agent subscribes to nothing, so nothing on a broker
// can acknowledge or shelve an alarm.
package mqtt

import (
	"cmp"
	"context"
	"encoding/json"
	"log/slog"
	"math"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/standing"
	"ariete/io/store"
)

const (
	// window is the most unacknowledged messages, and so the most that a live message waits behind.
	window = 10
	// statusEvery repeats the status, which mends it if an earlier connection's will comes late.
	statusEvery = 30 * time.Second
	// freshFor is how long a live message that could not be sent is still worth sending.
	freshFor = 5 * time.Second
)

// Options connects a publisher.
type Options struct {
	MQTT    config.MQTT
	Station string
	Version string
	Store   *store.Store
	Log     *slog.Logger // may be nil
}

// Publisher keeps one broker up to date. Its methods may be called from any goroutine.
type Publisher struct {
	options Options
	dialer  dialer
	topics  topics
	queue   *store.Queue
	fault   *standing.Fault
	log     *slog.Logger
	wake    chan struct{}

	connected atomic.Bool
	sent      atomic.Uint64

	mu      sync.Mutex
	quality agent.Quality
	latest  map[string]live // by topic
}

type live struct {
	record any
	at     time.Time
}

// status is the message of the status topic.
type status struct {
	Time    time.Time     `json:"time"`
	Quality agent.Quality `json:"quality"`
	State   string        `json:"state"`
	Version string        `json:"version,omitempty"`
	Lost    uint64        `json:"lost_records"`
}

// New checks the settings and reads any certificates. It opens no connection.
func New(options Options) (*Publisher, error) {
	dialer, err := newDialer(options.MQTT, options.Station)
	if err != nil {
		return nil, err
	}
	log := cmp.Or(options.Log, slog.New(slog.DiscardHandler)).With("broker", dialer.url.Host)
	return &Publisher{
		options: options,
		dialer:  dialer,
		topics:  newTopics(options.MQTT.Prefix, options.Station),
		queue:   options.Store.Queue("mqtt", store.Journal),
		fault: standing.New(log, "MQTT is down; alarms and events wait in the store", "MQTT is back",
			options.MQTT.Password.Reveal()),
		log:     log,
		wake:    make(chan struct{}, 1),
		quality: agent.Blind,
		latest:  map[string]live{},
	}, nil
}

// Now offers a live message. If the last was never sent, this one takes over its extremes, so that no peak is lost.
func (p *Publisher) Now(now agent.Now) {
	p.mu.Lock()
	defer p.mu.Unlock()
	topic := p.topics.of("now")
	if unsent, ok := p.latest[topic].record.(agent.Now); ok {
		if unsent.Lowest != nil && (now.Lowest == nil || unsent.Lowest.Pressure < now.Lowest.Pressure) {
			now.Lowest = unsent.Lowest
		}
		nearest := cmp.Or(now.NearestRating, now.Highest)
		if earlier := cmp.Or(unsent.NearestRating, unsent.Highest); room(earlier) < room(nearest) {
			nearest = earlier
		}
		if unsent.Highest != nil && (now.Highest == nil || unsent.Highest.Pressure > now.Highest.Pressure) {
			now.Highest = unsent.Highest
		}
		if now.NearestRating = nil; room(nearest) < room(now.Highest) {
			now.NearestRating = nearest
		}
	}
	p.latest[topic] = live{now, time.Now()}
	p.nudge()
}

// room is how far a highest pressure is under its rating.
func room(highest *agent.Extreme) float64 {
	if highest == nil || highest.Margin == nil {
		return math.Inf(1)
	}
	return *highest.Margin
}

// Forecast offers a live message.
func (p *Publisher) Forecast(forecast agent.Forecast) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.latest[p.topics.forecast(forecast.Scenario)] = live{forecast, time.Now()}
	p.nudge()
}

// SetQuality changes the status.
func (p *Publisher) SetQuality(quality agent.Quality) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.quality != quality {
		p.quality = quality
		p.nudge()
	}
}

func (p *Publisher) nudge() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Stats is a publisher's health.
type Stats struct {
	Connected bool
	Fault     string // why it is not connected
	Backlog   int64  // alarms and events that the broker has not acknowledged
	Sent      uint64 // messages, from the publisher's start
}

// Stats never waits for the broker.
func (p *Publisher) Stats() Stats {
	return Stats{p.connected.Load(), p.fault.Cause(), p.queue.Backlog(), p.sent.Load()}
}

// Run connects and reconnects until the context ends, and then says that the station is offline.
func (p *Publisher) Run(ctx context.Context) {
	for first := true; ctx.Err() == nil; {
		c, err := p.dialer.dial(ctx, p.topics.of("status"), p.status("offline", agent.Blind))
		if err == nil {
			if first && p.fault.Cause() == "" {
				p.log.Info("MQTT is connected", "topics", p.topics.of("#"))
			}
			first = false
			err = p.serve(ctx, c)
		}
		if ctx.Err() == nil {
			p.fault.Set(err.Error())
			p.fault.Pause(ctx, 0)
		}
	}
}

// serve uses a connection until it fails or the context ends.
func (p *Publisher) serve(ctx context.Context, c *connection) error {
	defer c.close()
	p.connected.Store(true)
	defer p.connected.Store(false)
	p.fault.Clear()

	session, end := context.WithCancelCause(ctx)
	defer end(nil)
	defer context.AfterFunc(c.alive, func() { end(context.Cause(c.alive)) })()
	var senders sync.WaitGroup
	senders.Go(func() { end(p.sendLive(session, c)) })
	senders.Go(func() { end(p.sendStored(session, c)) })
	senders.Wait()
	if ctx.Err() != nil {
		c.leave(p.topics.of("status"), p.status("offline", agent.Blind))
	}
	return context.Cause(session)
}

func (p *Publisher) status(state string, quality agent.Quality) []byte {
	payload, _ := json.Marshal(status{time.Now().UTC(), quality, state, p.options.Version, p.options.Store.Stats().Lost})
	return payload
}

func (p *Publisher) sendLive(ctx context.Context, c *connection) error {
	var told agent.Quality
	repeat := time.NewTicker(statusEvery)
	defer repeat.Stop()
	for {
		p.mu.Lock()
		quality, latest := p.quality, p.latest
		p.latest = map[string]live{}
		p.mu.Unlock()
		if quality != told {
			if _, err := p.send(ctx, c, p.topics.of("status"), retained, json.RawMessage(p.status("online", quality))); err != nil {
				return err
			}
			told = quality
		}
		for topic, message := range latest {
			if time.Since(message.at) > freshFor {
				continue
			}
			if _, err := p.send(ctx, c, topic, latestOnly, message.record); err != nil {
				return err
			}
		}
		p.fault.Clear()
		select {
		case <-ctx.Done():
			return nil
		case <-p.wake:
		case <-repeat.C:
			told = ""
		}
	}
}

// sendStored first repeats each alarm's last state, since a broker that has restarted may have lost
// it or gone back to an older one. Those are older than anything in the queue, so order is kept.
func (p *Publisher) sendStored(ctx context.Context, c *connection) error {
	var repeats []store.Record
	for _, alarm := range p.queue.Standing() {
		repeats = append(repeats, store.Record{Alarm: &alarm})
	}
	for {
		records := repeats[:min(len(repeats), window)]
		repeats = repeats[len(records):]
		var err error
		if len(records) == 0 {
			if records, err = p.queue.Next(ctx, window); err != nil {
				return err
			}
		}
		tokens := make([]paho.Token, len(records))
		for i, r := range records {
			if r.Alarm != nil {
				tokens[i], err = p.send(ctx, c, p.topics.alarm(r.Alarm.ID), retained, r.Alarm)
			} else {
				tokens[i], err = p.send(ctx, c, p.topics.of("events"), acknowledged, r.Event)
			}
			if err != nil {
				return err
			}
		}
		for i, token := range tokens {
			if token != nil {
				if err := c.await(ctx, token); err != nil {
					return err
				}
			}
			p.queue.Delivered(records[i].Position)
		}
	}
}

// send gives no token for a record that is not JSON, since no retry would mend that.
func (p *Publisher) send(ctx context.Context, c *connection, topic string, how delivery, record any) (paho.Token, error) {
	payload, err := json.Marshal(record)
	if err != nil {
		p.log.Debug("a message was left out", "topic", topic, "error", err)
		return nil, nil
	}
	token, err := c.publish(ctx, topic, how, payload)
	if err == nil {
		p.sent.Add(1)
	}
	return token, err
}
