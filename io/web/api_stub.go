// Package web serves the operator's page and its JSON API.
package web

// This file fixes the signatures that other packages build on.

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/solver"
)

// Agent is what the page needs of *agent.Agent.
type Agent interface {
	Snapshot() agent.Snapshot
	Acknowledge(id string) error
	Shelve(id string, duration time.Duration) error
	WhatIf(ctx context.Context, scenario solver.Scenario) (agent.Forecast, error)
}

// History is what the page needs of the store.
type History any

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

// Server is the page and API of one station.
type Server struct{}

// Listen binds the address, which may have port 0.
func Listen(options Options) (*Server, error) { return &Server{}, nil }

// URL is the page's address.
func (s *Server) URL() string { return "" }

// Run serves until the context ends, and then frees the address.
func (s *Server) Run(ctx context.Context) error { <-ctx.Done(); return nil }

// Close frees the address of a server that will not be run.
func (s *Server) Close() error { return nil }
