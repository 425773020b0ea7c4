// Package web serves the operator's page and its JSON API.
//
// A request passes the guards (host, origin, password, rate) and reaches a handler, which reads the agent's
// snapshot or the store. One goroutine encodes the live state for all the streams. Nothing here waits in the
// model's way, and nothing reaches the plant.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/net/netutil"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/store"
	"ariete/solver"
)

// Agent is what the page needs of *agent.Agent.
type Agent interface {
	Snapshot() agent.Snapshot
	Acknowledge(id string) error
	Shelve(id string, duration time.Duration) error
	WhatIf(ctx context.Context, scenario solver.Scenario) (agent.Forecast, error)
}

// History is what the page needs of *store.Store.
type History interface {
	Trends(ctx context.Context, variables []string, from, to time.Time, points int) (store.Trends, error)
	Events(ctx context.Context, before uint64, limit int) ([]agent.Event, error)
	EventBySequence(ctx context.Context, sequence uint64) (agent.Event, error)
	Alarms(ctx context.Context, before uint64, limit int) ([]agent.Alarm, error)
}

// Plant is the demo's simulated plant. A real station has none.
type Plant interface {
	// Controls lists the buttons, in order.
	Controls() []Control
	// Operate presses one, and returns at once.
	Operate(id string) error
}

// Control is one button of the simulated plant.
type Control struct {
	ID    string `json:"id"`
	Label string `json:"label"`
}

// Options connects a server to the rest of the program.
type Options struct {
	HTTP    config.HTTP
	Station *config.Station
	Agent   Agent
	History History      // may be nil
	Health  http.Handler // served at /healthz, without the password; may be nil
	Metrics http.Handler // served at /metrics; may be nil
	Plant   Plant        // nil but in the demo
	Log     *slog.Logger // may be nil
}

const (
	maxConnections = 512
	maxHeaderBytes = 16 << 10
)

// Server is the page and API of one station.
type Server struct {
	listener net.Listener
	server   *http.Server
	streams  *streams
	url      string
}

// Listen binds the address, which may have port 0.
func Listen(options Options) (*Server, error) {
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	options.HTTP.Listen = cmp.Or(options.HTTP.Listen, "127.0.0.1:8080")
	address, err := net.ResolveTCPAddr("tcp", options.HTTP.Listen)
	if err != nil {
		return nil, fmt.Errorf("http: listen: %w", err)
	}
	local := address.IP.IsLoopback()
	if !local && options.HTTP.Password.Reveal() == "" {
		return nil, fmt.Errorf("http: %s can be reached from other machines, so it needs a password or password_file", options.HTTP.Listen)
	}
	secure, err := serverTLS(options.HTTP.TLS)
	if err != nil {
		return nil, fmt.Errorf("http: tls: %w", err)
	}
	if !local && secure == nil {
		options.Log.Warn("the page's password crosses the network in clear; give http a tls certificate")
	}
	api := newAPI(options)
	routes, err := api.routes()
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("http: %w", err)
	}
	return &Server{
		listener: netutil.LimitListener(listener, maxConnections),
		streams:  api.streams,
		url:      pageURL(listener.Addr(), secure != nil),
		server: &http.Server{
			Handler:           newGuard(options.HTTP, local, routes),
			TLSConfig:         secure,
			MaxHeaderBytes:    maxHeaderBytes,
			ReadHeaderTimeout: 5 * time.Second,
			ReadTimeout:       15 * time.Second,
			WriteTimeout:      2 * time.Minute,
			IdleTimeout:       time.Minute,
			// Failed handshakes are the client's business, and a scanner would fill the log with them.
			ErrorLog: slog.NewLogLogger(options.Log.Handler(), slog.LevelDebug),
		},
	}, nil
}

// serverTLS is nil for plain HTTP. With a ca, each client must show a certificate that it signed.
func serverTLS(files config.TLS) (*tls.Config, error) {
	if files.Cert == "" && files.Key == "" && files.CA == "" {
		return nil, nil //nolint:nilnil // no TLS is not a failure
	}
	secure, err := files.Config()
	if err != nil {
		return nil, err
	}
	if len(secure.Certificates) == 0 {
		return nil, errors.New("give both cert and key")
	}
	if files.CA != "" {
		secure.ClientCAs, secure.ClientAuth = secure.RootCAs, tls.RequireAndVerifyClientCert
	}
	return secure, nil
}

func pageURL(bound net.Addr, secure bool) string {
	host := bound.String()
	if address, ok := bound.(*net.TCPAddr); ok && address.IP.IsUnspecified() {
		host = net.JoinHostPort("localhost", strconv.Itoa(address.Port))
	}
	if secure {
		return "https://" + host + "/"
	}
	return "http://" + host + "/"
}

// URL is the page's address.
func (s *Server) URL() string { return s.url }

// Run serves until the context ends, and then frees the address.
func (s *Server) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.server.BaseContext = func(net.Listener) context.Context { return ctx }
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.streams.run(ctx)
		// The streams end with the context. A reply that is on its way gets a moment to finish.
		grace, release := context.WithTimeout(context.WithoutCancel(ctx), 300*time.Millisecond)
		defer release()
		if s.server.Shutdown(grace) != nil {
			_ = s.server.Close() // it only closes what is left
		}
	}()
	var err error
	if s.server.TLSConfig != nil {
		err = s.server.ServeTLS(s.listener, "", "")
	} else {
		err = s.server.Serve(s.listener)
	}
	cancel()
	<-stopped
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// Close frees the address of a server that will not be run.
func (s *Server) Close() error { return s.listener.Close() }
