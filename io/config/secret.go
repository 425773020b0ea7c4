package config

import (
	"fmt"
	"log/slog"
)

// Secret is a password or token. It prints as "(hidden)" everywhere; only Reveal gives it up.
type Secret struct {
	value *string // behind a pointer, so that printing an enclosing struct's private field shows an address
}

const hidden = "(hidden)"

// NewSecret wraps a value.
func NewSecret(value string) Secret { return Secret{&value} }

// Reveal gives the value, for the one place that sends or compares it.
func (s Secret) Reveal() string {
	if s.value == nil {
		return ""
	}
	return *s.value
}

// Format implements fmt.Formatter.
func (Secret) Format(f fmt.State, _ rune) { _, _ = fmt.Fprint(f, hidden) }

// LogValue implements slog.LogValuer.
func (Secret) LogValue() slog.Value { return slog.StringValue(hidden) }

// MarshalText implements encoding.TextMarshaler.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }
