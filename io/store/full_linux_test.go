package store

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const smallDiskVariable = "ARIETE_TEST_SMALL_DISK"

// onSmallDisk runs a test again in a process with mounts of its own, and gives it a folder on a disk of 8 MB.
func onSmallDisk(t *testing.T, test func(disk string)) {
	if disk := os.Getenv(smallDiskVariable); disk != "" {
		if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=8m"); err != nil {
			t.Skipf("no small disk can be mounted: %v", err)
		}
		test(disk)
		return
	}
	again := exec.CommandContext(t.Context(), must(os.Executable()), "-test.v", "-test.run", "^"+t.Name()+"$")
	again.Env = append(os.Environ(), smallDiskVariable+"="+t.TempDir())
	again.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWUSER, Unshareflags: syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	output, err := again.CombinedOutput()
	switch _, failed := errors.AsType[*exec.ExitError](err); {
	case failed:
		t.Errorf("%v:\n%s", err, output)
	case err != nil || strings.Contains(string(output), "--- SKIP"):
		t.Skipf("this system gives a test no mounts of its own: %v %s", err, output)
	}
}

// takeAllRoom fills a disk, and gives the function that frees it again.
func takeAllRoom(disk string) (free func()) {
	file := must(os.CreateTemp(disk, "other"))
	for block := make([]byte, pageSize); ; {
		if _, err := file.Write(block); err != nil {
			break
		}
	}
	check(file.Close())
	return func() { check(os.Remove(file.Name())) }
}

func TestARestartOnAFullDiskKeepsTheAlarmsAndTheFault(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		s := open(t, Options{Dir: filepath.Join(disk, "data"), MaxSize: 8 << 20})
		s.Queue("mqtt", Journal)
		s.Alarm(alarm(1, "vapour.main", true))
		fill(s, 0, 500, stationNow)
		var want []uint64
		// The first restart spends the reserve, so the later ones have none.
		for sequence := uint64(2); sequence <= 4; sequence++ {
			_ = s.Close()
			free := takeAllRoom(disk)
			s = open(t, s.options)
			if memory := s.Memory(); memory.AlarmSequence != sequence-1 || len(memory.Alarms) != 1 {
				t.Fatalf("restart %d remembers %+v: %s", sequence-1, memory, s.Stats().Fault)
			}
			if s.Stats().Fault == "" {
				t.Errorf("restart %d reports no fault", sequence-1)
			}
			s.Alarm(alarm(sequence, "vapour.main", sequence%2 == 1))
			free()
			check(s.Flush())
			want = append(want, sequence)
		}
		if got := sequences(take(t, reopen(t, s).Queue("mqtt", Journal))); !slices.Equal(got, append([]uint64{1}, want...)) {
			t.Errorf("the alarms %v were kept", got)
		}
	})
}

func TestAFirstStartOnAFullDiskAnnouncesAndStoresLater(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		free := takeAllRoom(disk)
		s := open(t, Options{Dir: filepath.Join(disk, "data"), MaxSize: 8 << 20})
		q := s.Queue("mqtt", Journal)
		s.Alarm(alarm(1, "vapour.main", true))
		if got := sequences(take(t, q)); !slices.Equal(got, []uint64{1}) || s.Stats().Fault == "" {
			t.Errorf("the alarms %v were announced, and the fault is %q", got, s.Stats().Fault)
		}
		free()
		check(s.Flush())
		if got := must(reopen(t, s).Alarms(t.Context(), 0, 10)); len(got) != 1 {
			t.Errorf("%d alarms were stored once there was room", len(got))
		}
	})
}
