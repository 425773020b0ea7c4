package config_test

import (
	"path/filepath"
	"testing"

	"ariete/io/config"
)

func TestReferenceStationsLoad(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/cases/*/station.yaml")
	for _, path := range append(paths, "../testdata/logs/station.yaml") {
		if _, err := config.Load(path); err != nil {
			t.Error(err)
		}
	}
}
