//go:build integration && linux

package integration

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

func TestUnitIsHardened(t *testing.T) {
	out, err := exec.Command(testbed.Find(t, "systemd-analyze"), "security", "--offline=true", "--threshold=25",
		"../../deploy/systemd/ariete.service").CombinedOutput()
	if err != nil || strings.Contains(string(out), "ignoring") {
		t.Errorf("the exposure is above 2.5, or a setting is not understood (%v):\n%s", err, out)
	}
}

// The package is installed under a temporary root, so that the machine's own system is left alone.
func TestPackageInstallsUpgradesAndPurges(t *testing.T) {
	run := func(env []string, program string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Env = append(os.Environ(), env...)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s %v: %v\n%s", program, args, err, out)
		}
		return string(out)
	}
	root := t.TempDir()
	in := func(path string) string { return filepath.Join(root, path) }
	for _, folder := range []string{"etc", "var/lib/dpkg"} {
		if err := os.MkdirAll(in(folder), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	dpkg := func(args ...string) {
		t.Helper()
		command := append([]string{"dpkg", "--root=" + root, "--log=" + in("dpkg.log"), "--force-script-chrootless", "--force-depends"}, args...)
		if os.Geteuid() != 0 { // dpkg gives files their owners
			command = append([]string{testbed.Find(t, "fakeroot")}, command...)
		}
		run([]string{"PATH=" + os.Getenv("PATH") + ":/usr/sbin:/sbin"}, command[0], command[1:]...)
	}
	commit := ""
	if _, err := os.Stat("../../.git"); err == nil {
		commit = strings.TrimSpace(run(nil, "git", "rev-parse", "HEAD"))
	}
	install := func(version string) {
		t.Helper()
		dist := t.TempDir()
		run([]string{"DIST=" + dist, "VERSION=" + version}, "../../deploy/build", strings.NewReplacer("arm64", "arm64", "arm", "armv7").Replace(runtime.GOARCH))
		packages, _ := filepath.Glob(filepath.Join(dist, "*.deb"))
		dpkg(append([]string{"--install"}, packages...)...)
		if said := run(nil, in("usr/bin/ariete"), "--version"); !strings.HasPrefix(said, "ariete "+version+" (commit "+commit) {
			t.Errorf("version %s of commit %s says %q", version, commit, said)
		}
	}

	install("1.0.0")
	binary, err := elf.Open(in("usr/bin/ariete"))
	if err != nil {
		t.Fatal(err)
	}
	defer binary.Close()
	if binary.Section(".interp") != nil {
		t.Error("the binary is not static")
	}
	if groups, _ := os.ReadFile(in("etc/group")); !regexp.MustCompile(`(?m)^dialout:.*ariete`).Match(groups) {
		t.Errorf("the ariete user cannot reach serial ports:\n%s", groups)
	}
	if secrets, err := os.Stat(in("etc/ariete/environment")); err != nil || secrets.Mode().Perm() != 0o600 {
		t.Errorf("the file of secrets is %v, %v", secrets, err)
	}

	examples, _ := filepath.Glob(in("usr/share/ariete/examples/*.yaml"))
	if len(examples) == 0 {
		t.Error("the package has no examples")
	}
	for _, example := range examples {
		run(nil, in("usr/bin/ariete"), "check", example)
	}

	demo := testbed.Command(t, in("usr/bin/ariete"), "demo", "--listen", "127.0.0.1:0")
	demo.Dir = t.TempDir()
	demo.Start()
	demo.WaitFor(time.Minute, "http://127.0.0.1:")
	testbed.Eventually(t, 2*time.Minute, "the demo warns", func() bool { return strings.Contains(strings.ToLower(demo.Stdout()), "vapour pressure") })
	if status := demo.Stop(); status != 0 {
		t.Errorf("the demo ended with status %d:\n%s", status, demo.Output())
	}

	kept := []string{"etc/ariete/station.yaml", "var/lib/ariete/history", "etc/ariete/environment"}
	for _, path := range kept {
		if err := os.WriteFile(in(path), []byte("# the user's "+path), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	check := func(after string, paths []string) {
		t.Helper()
		for _, path := range paths {
			if content, err := os.ReadFile(in(path)); string(content) != "# the user's "+path {
				t.Errorf("after %s, %s holds %q (%v)", after, path, content, err)
			}
		}
	}
	link := in("etc/ariete/data")
	if target, err := os.Readlink(link); target != "/var/lib/ariete" {
		t.Errorf("the default storage folder leads to %q (%v)", target, err)
	}
	must(t, os.Remove(link))
	must(t, os.Symlink("/mnt/ssd", link))
	install("1.0.1")
	if target, _ := os.Readlink(link); target != "/mnt/ssd" {
		t.Errorf("an upgrade moved the storage folder to %q", target)
	}
	check("an upgrade", kept)
	dpkg("--remove", "ariete")
	check("removal", kept)
	dpkg("--purge", "ariete")
	check("a purge", kept[:2])
	for _, path := range []string{"usr/bin/ariete", "etc/ariete/environment"} {
		if _, err := os.Stat(in(path)); err == nil {
			t.Errorf("a purge left %s", path)
		}
	}
}
