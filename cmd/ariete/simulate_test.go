package main

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const textbookValve = "../../io/testdata/cases/textbook-valve/station.yaml"

func TestSimulateTakesATimeInAnyForm(t *testing.T) {
	for _, every := range []string{"0.5", "500ms", "500 ms", "0.5 s"} {
		dir := t.TempDir()
		out, progress := commandLine(t, 0, "simulate", textbookValve, "--scenario", "close", "--out", dir, "--every", every)
		if !strings.Contains(out, "SAFE") || !strings.Contains(out, filepath.Join(dir, "report.html")) || strings.Contains(out, "simulated") {
			t.Errorf("it printed:\n%s%s", out, progress)
		}
		// The heading, each half second up to 4, and the last step at 4.3.
		if lines := strings.Count(contentOf(t, filepath.Join(dir, "series.csv")), "\n"); lines != 11 {
			t.Errorf("--every %s gives %d lines", every, lines)
		}
	}
}

func TestSimulateNamesWhatIsWrong(t *testing.T) {
	for why, flags := range map[string][]string{
		"close":   {"--scenario", "clsoe"},
		"--every": {"--scenario", "close", "--every", "often"},
		"--units": {"--scenario", "close", "--units", "imperial"},
	} {
		if _, said := commandLine(t, 2, append([]string{"simulate", textbookValve, "--out", t.TempDir()}, flags...)...); !strings.Contains(said, why) {
			t.Errorf("%v: %s", flags, said)
		}
	}
}

func TestProgressShowsOnlyOnALongRun(t *testing.T) {
	var shown strings.Builder
	progress := newRunProgress(&shown, 60)
	progress.due = time.Now().Add(time.Hour)
	progress.show(3)
	progress.due = time.Now()
	progress.show(15)
	if shown.String() != "simulated 15 of 60 s (25 %)\n" {
		t.Errorf("it showed %q", shown.String())
	}
}
