//go:build !linux

package testbed

import "os/exec"

// dieWithParent needs Linux.
func dieWithParent(*exec.Cmd) {}
