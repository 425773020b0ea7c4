//go:build !unix

package bench

import "time"

var started = time.Now()

// cpuTime is the time that has passed, where the system's count of CPU time is too coarse.
func cpuTime() time.Duration { return time.Since(started) }
