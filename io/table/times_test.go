package table

import (
	"testing"
	"time"
)

// A time that is read is one that a log can span, and reads the same again once it is written in the usual way.
func FuzzTime(f *testing.F) {
	for _, seed := range []string{
		"2026-03-02T08:00:00.1+05:30", "3/2/26 8:00:00 PM", "02. März 2026 08:00", "Mon Mar  2 08:00:00 2026", "20260302080000500",
		"2026年3月2日 08:00:00", "1772438400,5", "59:59.5", "1 days 00:00:00.5", "2026-10-25 02:30:00 CET",
	} {
		f.Add(seed, true)
	}
	zone, err := findZone("Europe/Madrid")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, cell string, dayFirst bool) {
		c := clock{zone: zone, unit: 1, dayFirst: dayFirst}
		at, err := c.read(cell, &marks{})
		if err != nil {
			return
		}
		wall := time.UnixMicro(int64(at)).UTC()
		if wall.Year() < -1200 || wall.Year() > 10000 {
			t.Fatalf("%q is %v", cell, wall)
		}
		if c.kind == dated && wall.Year() > 0 && wall.Year() < 10000 {
			if again, err := c.read(wall.Format(time.RFC3339Nano), &marks{}); err != nil || again != at {
				t.Fatalf("%q is %v, and then %v, %v", cell, at, again, err)
			}
		}
	})
}
