package influx

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"ariete/io/config"
)

// rejects is a file of refused points, in line protocol with the reasons as comments. It and its
// predecessor fit in the room that the store leaves under the cap.
type rejects struct {
	path    string
	maxSize int64
	mu      sync.Mutex
}

func newRejects(storage config.Storage) *rejects {
	return &rejects{path: filepath.Join(storage.Dir, "influxdb-refused.lp"), maxSize: min(cmp.Or(storage.MaxSize, 1e9)/128, 1<<20)}
}

// add does its best: the points are counted and logged, and stay in the store's history, even if the disk is full.
func (r *rejects) add(reason string, lines []string) {
	text := "# " + reason + "\n" + strings.Join(lines, "\n") + "\n"
	if int64(len(text)) > r.maxSize {
		text = text[:strings.LastIndexByte(text[:r.maxSize], '\n')+1]
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if info, err := os.Stat(r.path); err == nil && info.Size()+int64(len(text)) > r.maxSize {
		_ = os.Rename(r.path, r.path+".old")
	}
	if file, err := os.OpenFile(r.path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o640); err == nil {
		_, _ = file.WriteString(text)
		_ = file.Close()
	}
}
