package solver

import "ariete/solver/internal/kernel"

// Kernel names the code that advances pipes on this processor: avx512, avx2, neon, go or reference.
// The environment variable ARIETE_KERNEL forces one; the error says why it could not.
func Kernel() (string, error) { return kernel.Chosen() }
