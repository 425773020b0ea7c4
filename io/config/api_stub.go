package config

// This file fixes the signatures that other packages build on. Its bodies are replaced by the reader proper.

import (
	"crypto/tls"

	"ariete/io/table"
	"ariete/solver"
)

// Diagnostic is one mistake or doubt in a file.
type Diagnostic struct {
	Path    string
	Line    int
	Message string
}

func (d Diagnostic) String() string { panic("stub") }

// Load reads, checks and compiles a station file. Its error lists every mistake, one to a line.
func Load(path string) (*Station, error) { panic("stub") }

// Parse is Load for a file's bytes. path names it in messages, and anchors relative paths.
func Parse(path string, data []byte) (*Station, error) { panic("stub") }

// Scenario finds a scenario. Its error suggests the nearest name.
func (s *Station) Scenario(name string) (solver.Scenario, error) { panic("stub") }

// Config reads the certificates.
func (t TLS) Config() (*tls.Config, error) { panic("stub") }

// OpenLog checks a whole log of the station's signals, and opens it for streaming.
func (s *Station) OpenLog(path string, options table.LogOptions) (*table.Log, error) { panic("stub") }

// MissingSecrets lists the live sections' values whose variable or file was absent. Load only warns of them.
func (s *Station) MissingSecrets() error { panic("stub") }
