//go:build unix

package store

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// lockFolder takes the folder until the result is closed or the process ends. It locks the folder
// itself, which needs no room on the disk and leaves nothing stale.
func lockFolder(dir string) (io.Closer, error) {
	if err := unix.Access(dir, unix.W_OK); errors.Is(err, unix.EACCES) {
		return nil, err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		_ = folder.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, ErrInUse
		}
		return nil, err
	}
	return folder, nil
}
