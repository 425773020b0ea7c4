//go:build purego || !(amd64 || arm64)

package kernel

func vectorKinds() []kind { return nil }

// With no vector kind to choose, nothing calls these.

func (kind) interior(*Pipe, int)                                     {}
func (kind) varying(_ *Pipe, _ int, _, _, _ *float64)                {}
func (kind) least(_, _ *float64, _ int, _ float64, _, _ *[8]float64) {}
func (kind) convolve(_, _, _, _, _ *float64, _, _ *Term, _ int)      {}
func (kind) straight(_, _, _, _ *float64, _ *Line, _ int) int        { return 0 }
