package table

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"
)

// BenchmarkLog checks and streams logs of two lengths. The memory held half way through should not follow the length.
func BenchmarkLog(b *testing.B) {
	for form, layout := range map[string]string{"RFC3339": "2006-01-02T15:04:05.000Z", "day-first": "02.01.2006 15:04:05.000"} {
		for _, rows := range []int{20_000, 200_000} {
			b.Run(fmt.Sprint(form, "/", rows), func(b *testing.B) {
				path := saved(b, longLog(layout, rows))
				var memory runtime.MemStats
				for b.Loop() {
					log, err := OpenLog(path, testColumns, LogOptions{})
					if err != nil {
						b.Fatal(err)
					}
					for i := range rows * len(testColumns) {
						if _, err := log.Next(); err != nil {
							b.Fatal(err)
						}
						if i == rows {
							runtime.GC()
							runtime.ReadMemStats(&memory)
						}
					}
					_ = log.Close()
				}
				b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB-held")
				b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
			})
		}
	}
}

func longLog(layout string, rows int) string {
	var text strings.Builder
	text.WriteString("time,V1.position,P1.running,main.flow\n")
	for i := range rows {
		fmt.Fprintf(&text, "%s,%.1f,1,%d\n", cleanStart.Add(time.Duration(i)*100*time.Millisecond).Format(layout), float64(i%1000)/10, i%1500)
	}
	return text.String()
}
