// Package service is the running agent: poller, model, store, publishers and page, joined and supervised.
package service

// This file fixes the signatures that other packages build on. Its bodies are replaced by the service proper.

import (
	"context"
	"log/slog"

	"ariete/agent"
	"ariete/io/config"
)

// Options adds to what the station file says. All are optional.
type Options struct {
	Log *slog.Logger
	// Sink also gets every record; alarms and events once they are stored.
	Sink agent.Sink
	// Buttons work the demo's simulated plant from the page.
	Buttons []Button
	// Ready is called once everything has started, with the page's URL, which is empty without an http section.
	Ready func(pageURL string)
}

// Button is one control of the demo's plant. It will be an alias of the page's own type.
type Button struct {
	ID, Label string
	Press     func() error
}

// Run watches a station until the context ends, then stops cleanly and returns nil.
func Run(ctx context.Context, station *config.Station, options Options) error { panic("stub") }
