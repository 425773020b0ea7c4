//go:build integration

package browser

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"ariete/io/internal/testbed"
)

func TestReportsDrawPlayAndPrint(t *testing.T) {
	for name, c := range map[string]struct {
		command  []string
		verdict  string
		branched bool
	}{
		"looped":   {[]string{"simulate", awkwardStation, "--scenario", "<i>trip"}, "AT RISK", true},
		"branched": {[]string{"simulate", "../../../configs/branched-main.yaml", "--scenario", "power-failure"}, "SAFE", true},
		"rigid":    {[]string{"simulate", "../../testdata/cases/two-towers/station.yaml", "--scenario", "stop"}, "SAFE", false},
		"replay":   {[]string{"replay", "../../testdata/logs/station.yaml", "../../testdata/logs/power-failure.csv"}, "AT RISK", false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if run := testbed.Ariete(t, append(c.command, "--out", dir)...); run.Wait() != 0 {
				t.Fatal(run.Output())
			}
			b := newTab(t)
			b.open("file://" + filepath.Join(dir, "report.html"))
			b.reads("#verdict h2", c.verdict)
			b.until("$('#profiles .highest') && $('#profiles image') && $('#histories .plot .s0')")
			b.until("!$$('path').some((path) => /NaN|undefined/.test(path.getAttribute('d')))")
			b.reads("#inputs th", "Length (m)")
			b.click(".play")
			b.moves("#profiles .plot .grade")

			b.set("#units", "us")
			b.reads("#verdict td", " psi")
			b.reads("#inputs th", "Length (ft)")
			b.fitsAPhone()

			pdf, err := chromedp.Run(b.ctx, chromedp.PrintToPDF())
			if pages := bytes.Count(pdf, []byte("/Type /Page\n")); err != nil || pages < 4 || pages > 12 {
				t.Errorf("it prints on %d pages: %v", pages, err)
			}
			if printed := evaluate[bool](b, "$('#other-routes .highest') !== null"); printed != c.branched {
				t.Errorf("other routes are printed: %v", printed)
			}
			if requests := evaluate[int](b, "performance.getEntriesByType('resource').length"); requests > 0 {
				t.Errorf("it made %d requests", requests)
			}
		})
	}
}
