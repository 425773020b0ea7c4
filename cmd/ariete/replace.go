package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// replaceFile writes a file whole or not at all, so that a full disk or a kill leaves the old one as it was.
func replaceFile(path string, content []byte) error {
	mode := os.FileMode(0o644)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // such as /dev/stdout
		if info.IsDir() {
			return badInput(fmt.Errorf("%s is a folder; name a file", path))
		}
		return os.WriteFile(path, content, mode)
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	var draft *os.File
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	if err == nil {
		draft, err = os.CreateTemp(filepath.Dir(path), ".ariete-")
	}
	if err != nil {
		return badInput(fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err)))
	}
	_, err = draft.Write(content)
	if err = errors.Join(err, draft.Chmod(mode), draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%s cannot be written: %w", path, err), os.Remove(draft.Name()))
	}
	return nil
}
