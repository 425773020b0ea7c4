package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// packageDir is inside the module, whichever folder a test changes to later.
var packageDir, _ = os.Getwd()

// build puts the binary beside the test's own, where "go test" removes it afterwards.
var build = sync.OnceValues(func() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	path := filepath.Join(filepath.Dir(self), "ariete")
	cmd := exec.Command("go", "build", "-o", path, "ariete/cmd/ariete")
	cmd.Dir = packageDir
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building ariete: %w\n%s", err, output)
	}
	return path, nil
})

// Binary is the path of the ariete binary, which is built once for all of a package's tests.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Ariete starts the binary. To set its folder or environment first, use Command with Binary.
func Ariete(t testing.TB, args ...string) *Process {
	t.Helper()
	p := Command(t, Binary(t), args...)
	p.Start()
	return p
}
