//go:build integration

package integration

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

func TestTheDemoEndsWithItsReaderButNotWithABrokenSocket(t *testing.T) {
	address, folder := testbed.FreeAddress(t), t.TempDir()
	demo := exec.CommandContext(t.Context(), testbed.Binary(t), "demo", "--listen", address)
	demo.Env = append(os.Environ(), "TMPDIR="+folder)
	out, err := demo.StdoutPipe()
	if err == nil {
		err = demo.Start()
	}
	if err == nil {
		_, err = bufio.NewReader(out).ReadString('\n')
	}
	if err != nil {
		t.Fatal(err)
	}

	_ = demo.Process.Signal(syscall.SIGPIPE) // as a write to a closed tab's socket does
	time.Sleep(time.Second)
	reply, err := http.Get("http://" + address + "/healthz")
	if err != nil {
		t.Fatal(err)
	}
	_ = reply.Body.Close()

	_ = out.Close() // the tour's next line finds it so
	if err := demo.Wait(); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}
