package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// ReadFile reads a file of up to limit bytes. Its error follows "the file", and leaves the path out.
func ReadFile(path string, limit int) ([]byte, error) {
	var data []byte
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, int64(limit)+1))
		_ = file.Close() // nothing was written
	}
	var pathError *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("does not exist")
	case errors.As(err, &pathError):
		return nil, fmt.Errorf("cannot be read: %w", pathError.Err)
	case len(data) > limit && limit < 1<<20:
		return nil, fmt.Errorf("is larger than the limit of %d kB", limit>>10)
	case len(data) > limit:
		return nil, fmt.Errorf("is larger than the limit of %d MB", limit>>20)
	}
	return data, err
}
