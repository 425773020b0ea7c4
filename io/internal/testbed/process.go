// Package testbed runs real counterparts for integration tests: Mosquitto, InfluxDB 1.8, a pymodbus server, a socat
// serial line and the ariete binary. Each listens on loopback, on a free port, and ends with its test. One that is
// not installed fails the test, so tests that use them carry the build tag "integration".
package testbed

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"ariete/io/internal/loopback"
)

// patience is how long a process may take to start or stop on a busy machine.
const patience = 3 * time.Minute

// Process is a program that a test can stop, freeze and start again, with the same port and data.
// Call its methods from the test's goroutine.
type Process struct {
	// Dir and Env, which adds to the test's environment, apply from the next Start.
	Dir string
	Env []string

	t              testing.TB
	argv           []string
	ready          func() bool
	cmd            *exec.Cmd
	exited         chan struct{}
	stdout, output buffer
}

// Command prepares any program, to be started with Start.
func Command(t testing.TB, program string, args ...string) *Process {
	t.Helper()
	p := &Process{t: t, argv: append([]string{Find(t, program)}, args...)}
	t.Cleanup(func() {
		if p.cmd != nil && !p.Running() && t.Failed() {
			t.Logf("%s had ended: %v", filepath.Base(program), p.cmd.ProcessState)
		}
		p.Kill()
		if output := p.Output(); t.Failed() && output != "" {
			t.Logf("the end of the output of %s:\n%s", filepath.Base(program), output[max(len(output)-2500, 0):])
		}
	})
	return p
}

// Find gives a program's path, looking also where Debian, "go install" and .ci/run put servers.
func Find(t testing.TB, program string) string {
	t.Helper()
	home, _ := os.UserHomeDir()
	cache, _ := os.UserCacheDir()
	for _, folder := range []string{"", "/usr/sbin", filepath.Join(home, "go", "bin"), filepath.Join(cache, "ariete-ci", "bin")} {
		if path, err := exec.LookPath(filepath.Join(folder, program)); err == nil {
			return path
		}
	}
	t.Fatalf("%s is not installed; docs/development.md says what the integration tests need", program)
	return ""
}

// Start starts a process that is not running. For a server, it returns once the server answers.
func (p *Process) Start() {
	p.t.Helper()
	if p.Running() {
		return
	}
	cmd, exited := exec.Command(p.argv[0], p.argv[1:]...), make(chan struct{})
	cmd.Dir, cmd.Env = p.Dir, append(os.Environ(), p.Env...)
	cmd.Stdout, cmd.Stderr = io.MultiWriter(&p.stdout, &p.output), &p.output
	cmd.WaitDelay = time.Second
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	if p.ready != nil {
		Eventually(p.t, patience, p.argv[0]+" answers", func() bool {
			if !p.Running() {
				p.t.Fatalf("%s ended as it started", p.argv[0])
			}
			return p.ready()
		})
	}
}

// Running says whether the process has started and not ended.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.cmd != nil
	}
}

// PID is the process's id since its last Start.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, if the process is running.
func (p *Process) Signal(signal os.Signal) {
	if p.Running() {
		_ = p.cmd.Process.Signal(signal)
	}
}

// Freeze stops the process in its tracks, with its sockets open.
func (p *Process) Freeze() { p.Signal(syscall.SIGSTOP) }

// Thaw undoes Freeze.
func (p *Process) Thaw() { p.Signal(syscall.SIGCONT) }

// Stop ends the process with SIGTERM, and gives its exit status.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	p.Thaw()
	return p.Wait()
}

// Kill ends the process with SIGKILL.
func (p *Process) Kill() {
	p.t.Helper()
	p.Signal(syscall.SIGKILL)
	p.Wait()
}

// Restart is Stop, then Start.
func (p *Process) Restart() {
	p.t.Helper()
	p.Stop()
	p.Start()
}

// Wait gives the exit status once the process has ended, or −1 if a signal ended it.
func (p *Process) Wait() int {
	p.t.Helper()
	if p.cmd == nil {
		return -1
	}
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("%s has not ended after %v", p.argv[0], patience)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Output is what the process has written to standard output and standard error, over all its starts.
func (p *Process) Output() string { return p.output.String() }

// Stdout is the standard output alone.
func (p *Process) Stdout() string { return p.stdout.String() }

// WaitFor waits until the output holds a text.
func (p *Process) WaitFor(within time.Duration, text string) {
	p.t.Helper()
	Eventually(p.t, within, "the output holds "+text, func() bool { return strings.Contains(p.Output(), text) })
}

// Eventually fails the test unless a condition comes true in time. It gives how long that took.
func Eventually(t testing.TB, within time.Duration, what string, condition func() bool) time.Duration {
	t.Helper()
	start := time.Now()
	for !condition() {
		if time.Since(start) > within {
			t.Fatalf("not true after %v: %s", within, what)
		}
		time.Sleep(10 * time.Millisecond)
	}
	return time.Since(start)
}

var givenPorts sync.Map

// FreeAddress is a host:port on loopback where nothing listens. The port is below those that the system hands out by
// itself, so no connection takes it before its server starts, or while that is stopped.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		port := 20000 + rand.N(12000)
		if _, given := givenPorts.LoadOrStore(port, true); given {
			continue
		}
		if address, err := loopback.Probe(fmt.Sprintf("127.0.0.1:%d", port)); err == nil {
			return address
		}
	}
	t.Fatal("no port on loopback is free")
	return ""
}

// WriteFile writes a file in a new temporary folder, and gives its path.
func WriteFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func listening(address string) bool {
	conn, err := net.DialTimeout("tcp", address, time.Second)
	return err == nil && conn.Close() == nil
}

// buffer is a bytes.Buffer that a test can read while a process writes.
type buffer struct {
	lock sync.Mutex
	data bytes.Buffer
}

func (b *buffer) Write(data []byte) (int, error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	return b.data.Write(data)
}

func (b *buffer) String() string {
	b.lock.Lock()
	defer b.lock.Unlock()
	return b.data.String()
}
