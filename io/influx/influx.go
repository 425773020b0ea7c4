// Package influx writes a station's records to InfluxDB.
//
// Everything comes from the store's two queues, each with its own goroutine, so that alarms do not
// wait behind a backlog of trends. Records become line protocol and go through the client's
// blocking API, since its asynchronous one drops batches. A queue moves on only when InfluxDB has
// taken a batch, or has refused certain points of it, which are set aside in a file.
package influx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	influxdb2 "github.com/influxdata/influxdb-client-go/v2"
	"github.com/influxdata/influxdb-client-go/v2/api"
	influxhttp "github.com/influxdata/influxdb-client-go/v2/api/http"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/standing"
	"ariete/io/store"
)

const (
	maxRecords = 200  // read from a queue at a time
	maxLines   = 2000 // in one request
	// linger gathers trends into fewer requests.
	linger   = 500 * time.Millisecond
	patience = 30 * time.Second // for one request
)

// Options connects a writer.
type Options struct {
	InfluxDB config.InfluxDB
	Storage  config.Storage // where refused points are set aside
	Station  string
	Store    *store.Store
	Log      *slog.Logger // may be nil
}

// Writer keeps one bucket up to date. Its methods may be called from any goroutine.
type Writer struct {
	station  string // escaped
	store    *store.Store
	client   *http.Client
	api      api.WriteAPIBlocking
	queues   [2]*store.Queue
	fault    *standing.Fault
	refusals *standing.Fault
	rejects  *rejects

	batchLines       atomic.Int64 // what the server and the link have shown that they can take
	written, refused atomic.Uint64
}

// New checks the settings and reads any certificates. It opens no connection. Its errors never quote
// the URL, since someone may have put a password in it.
func New(options Options) (*Writer, error) {
	settings := options.InfluxDB
	address, err := url.Parse(settings.URL)
	switch {
	case err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https":
		return nil, errors.New("influxdb: url must be like http://host:8086 or https://host:8086")
	case address.User != nil || address.RawQuery != "" || address.Fragment != "":
		return nil, errors.New("influxdb: url must not hold credentials or a query; use token")
	case address.Scheme == "http" && settings.TLS != (config.TLS{}):
		return nil, errors.New("influxdb: tls is set, but http:// is not encrypted; use https://")
	}
	certificates, err := settings.TLS.Config()
	if err != nil {
		return nil, fmt.Errorf("influxdb: %w", err)
	}
	client := &http.Client{
		Timeout: patience,
		Transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			DialContext:         (&net.Dialer{Timeout: patience / 3}).DialContext,
			TLSClientConfig:     certificates,
			TLSHandshakeTimeout: patience / 3,
			IdleConnTimeout:     90 * time.Second,
		},
		// A redirect would turn the write into a GET, whose success would lose the batch.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	token := settings.Token.Reveal()
	authorization := ""
	if token != "" {
		authorization = "Token " + token
	}
	_, password, _ := strings.Cut(token, ":") // InfluxDB 1.8 takes user:password
	library := influxdb2.DefaultOptions().SetHTTPClient(client).SetUseGZip(true).SetApplicationName("ariete")
	service := influxhttp.NewService(strings.TrimSuffix(settings.URL, "/")+"/", authorization, library.HTTPOptions())
	log := cmp.Or(options.Log, slog.New(slog.DiscardHandler)).With("server", address.Host)
	w := &Writer{
		station: escapeName(options.Station),
		store:   options.Store,
		client:  client,
		api:     api.NewWriteAPIBlocking(settings.Org, settings.Bucket, service, library.WriteOptions()),
		queues: [2]*store.Queue{
			store.Journal:  options.Store.Queue("influxdb-journal", store.Journal),
			store.Readings: options.Store.Queue("influxdb-trends", store.Readings),
		},
		fault:   standing.New(log, "InfluxDB is down; records wait in the store", "InfluxDB is back", token, password),
		rejects: newRejects(options.Storage),
	}
	w.refusals = standing.New(log.With("file", w.rejects.path), "InfluxDB refuses some points, which are set aside",
		"InfluxDB takes every point again", token, password)
	w.batchLines.Store(maxLines)
	return w, nil
}

// Stats is a writer's health.
type Stats struct {
	Fault            string // why the last write failed; empty if it did not
	Backlog          int64  // records
	Written, Refused uint64 // points, from the writer's start
}

// Stats never waits for the server.
func (w *Writer) Stats() Stats {
	return Stats{w.fault.Cause(), w.queues[0].Backlog() + w.queues[1].Backlog(), w.written.Load(), w.refused.Load()}
}

// Run writes until the context ends.
func (w *Writer) Run(ctx context.Context) {
	defer w.client.CloseIdleConnections()
	var lanes sync.WaitGroup
	lanes.Go(func() { w.follow(ctx, w.queues[store.Journal], 0) })
	lanes.Go(func() { w.follow(ctx, w.queues[store.Readings], linger) })
	lanes.Wait()
}

func (w *Writer) follow(ctx context.Context, queue *store.Queue, linger time.Duration) {
	for {
		records, err := queue.Next(ctx, maxRecords)
		if err != nil || w.deliver(ctx, queue, records) != nil {
			return
		}
		if queue.Backlog() < maxRecords/10 {
			select {
			case <-ctx.Done():
			case <-time.After(linger):
			}
		}
	}
}

// deliver returns once the records are written, or with the context's error.
func (w *Writer) deliver(ctx context.Context, queue *store.Queue, records []store.Record) error {
	l := &lines{station: w.station}
	flush := func() error {
		defer func() { l.out = l.out[:0] }()
		return w.write(ctx, l.out)
	}
	for i, r := range records {
		switch {
		case r.Now != nil:
			l.now(r.Now)
		case r.Forecast != nil:
			l.forecast(r.Forecast)
		case r.Alarm != nil:
			l.alarm(r.Alarm)
		case r.Event != nil:
			l.event(r.Event)
			event := w.withWaveform(ctx, r.Event)
			const samples = 100 // at a time, so that a long waveform takes little memory
			for from := 0; event.Waveform != nil && from < len(event.Waveform.Trace.Times); from += samples {
				if l.waveform(event, from, from+samples); len(l.out) >= maxLines {
					if err := flush(); err != nil {
						return err
					}
				}
			}
		}
		if len(l.out) >= maxLines || i == len(records)-1 {
			if err := cmp.Or(flush(), ctx.Err()); err != nil {
				return err
			}
			queue.Delivered(r.Position)
		}
	}
	return nil
}

// withWaveform gives the event as it is if its waveform cannot be read: the summary matters more.
func (w *Writer) withWaveform(ctx context.Context, event *agent.Event) *agent.Event {
	if whole, err := w.store.EventBySequence(ctx, event.Sequence); err == nil {
		return &whole
	}
	return event
}
