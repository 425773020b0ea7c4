//go:build unix

package bench

import (
	"syscall"
	"time"
)

// cpuTime is the process's, so that the collector's work counts too.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
