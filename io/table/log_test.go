package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"ariete/agent"
	"ariete/io/internal/unit"
	"ariete/solver"
)

func measured(name string, d *unit.Dimension, own string, optional bool) Column {
	return Column{Name: name, Optional: optional, StaleAfter: 3 * time.Second, Convert: func(name string) (unit.Conversion, bool) {
		if name == "" {
			name = own
		}
		return d.Find(name, solver.SiteAt(0, 20))
	}}
}

var testColumns = []Column{
	measured("V1.position", unit.Fraction, "%", false),
	{Name: "P1.running", Boolean: true, StaleAfter: 3 * time.Second},
	measured("main.flow", unit.Flow, "L/s", true),
}

const clean = `time,V1.position,P1.running,main.flow
2026-03-02T08:00:00.000Z,100,1,1480
2026-03-02T08:00:00.500Z,87.5,1,1250.5
2026-03-02T08:00:01.000Z,75,0,990
`

var cleanStart = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func cleanSamples() []agent.Sample {
	var samples []agent.Sample
	for i, row := range [][3]float64{{1, 1, 1.48}, {0.875, 1, 1.2505}, {0.75, 0, 0.99}} {
		for signal, value := range row {
			samples = append(samples, agent.Sample{Signal: signal, At: time.Duration(i) * 500 * time.Millisecond, Value: value})
		}
	}
	return samples
}

func saved(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readLog(path string, columns []Column, options LogOptions) (*Log, []agent.Sample, error) {
	log, err := OpenLog(path, columns, options)
	if err != nil {
		return nil, nil, err
	}
	defer log.Close()
	var samples []agent.Sample
	for {
		sample, err := log.Next()
		if errors.Is(err, io.EOF) {
			return log, samples, nil
		} else if err != nil {
			return nil, nil, err
		}
		samples = append(samples, sample)
	}
}

func sameSamples(a, b []agent.Sample) bool {
	return slices.EqualFunc(a, b, func(a, b agent.Sample) bool {
		return a.Signal == b.Signal && a.At == b.At && math.Abs(a.Value-b.Value) < 1e-12 && a.Fault == b.Fault
	})
}

func encoded(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

func with(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// timed is the clean log with another header for its times, and other times.
func timed(heading, first, second, third string) string {
	return with("time", heading, "2026-03-02T08:00:00.000Z", first, "2026-03-02T08:00:00.500Z", second, "2026-03-02T08:00:01.000Z", third)
}

func stamped(format string) string {
	return timed("time", fmt.Sprintf(format, "00.000"), fmt.Sprintf(format, "00.500"), fmt.Sprintf(format, "01.000"))
}

func TestOptions(t *testing.T) {
	path := saved(t, encoded(charmap.Windows1251, "time;Задвижка.position\n0;1,250\n"))
	columns := []Column{measured("Задвижка.position", unit.Fraction, "%", false)}
	if _, _, err := readLog(path, columns, LogOptions{}); err == nil || !strings.Contains(err.Error(), "--encoding") {
		t.Errorf("an unknown code page gives %v", err)
	}
	for mark, want := range map[string]float64{"comma": 0.0125, "point": 12.5} {
		_, samples, err := readLog(path, columns, LogOptions{Encoding: "cp1251", Decimal: mark})
		if !sameSamples(samples, []agent.Sample{{Value: want}}) {
			t.Errorf("with a decimal %s: %v, %v", mark, samples, err)
		}
	}
	for _, options := range []LogOptions{{Encoding: "klingon"}, {Decimal: "dot"}, {Dates: "ydm"}, {TimeZone: "Mars/Olympus"}} {
		if _, _, err := readLog(saved(t, clean), testColumns, options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

func TestMissingValuesAreNeverNumbers(t *testing.T) {
	for _, word := range []string{"NaN", "n/a", "#DIV/0!", "#N/A", "Infinity", "null", "Bad Input", "-"} {
		log, samples, err := readLog(saved(t, with("87.5", word)), testColumns, LogOptions{})
		if err != nil || samples[3].Fault == "" || len(log.Warnings) != 1 {
			t.Errorf("%s: %v, %v", word, samples, err)
		}
	}
	if _, samples, _ := readLog(saved(t, with("87.5", "")), testColumns, LogOptions{}); !sameSamples(samples, slices.Delete(cleanSamples(), 3, 4)) {
		t.Errorf("an empty cell gives %v", samples)
	}
	_, samples, err := readLog(saved(t, "time,tag,value,quality\n0,V1.position,50,192\n0,P1.running,1,Good\n1,V1.position,0,24\n1,P1.running,0,Comm Failure\n"), testColumns, LogOptions{})
	if err != nil || len(samples) != 4 || samples[0].Fault+samples[1].Fault != "" || samples[2].Fault == "" || samples[3].Fault == "" {
		t.Errorf("qualities give %v, %v", samples, err)
	}
}

func TestGapsAreNamedAndCanBeHeld(t *testing.T) {
	path := saved(t, "time,tag,value\n0,V1.position,100\n0,P1.running,1\n10,V1.position,50\n")
	log, samples, err := readLog(path, testColumns[:2], LogOptions{})
	if err != nil || len(samples) != 3 || len(log.Warnings) != 1 || !strings.Contains(log.Warnings[0], "no value for 10s") || !strings.Contains(log.Warnings[0], "--hold") {
		t.Fatalf("%v, %v, %+v", samples, err, log)
	}
	log, samples, _ = readLog(path, testColumns[:2], LogOptions{Hold: true})
	want := []agent.Sample{{At: 9900 * time.Millisecond, Value: 1}, {Signal: 1, At: 9900 * time.Millisecond, Value: 1}, {At: 10 * time.Second, Value: 0.5}, {Signal: 1, At: 10 * time.Second, Value: 1}}
	if len(samples) != 202 || !sameSamples(samples[198:], want) || len(log.Warnings) > 0 {
		t.Errorf("held: %d samples, %v", len(samples), log.Warnings)
	}
}

func TestALogTooLongForMemoryIsSortedOnDisk(t *testing.T) {
	defer func(was int) { runLength = was }(runLength)
	runLength = 64
	var content strings.Builder
	content.WriteString("time,tag,value\n")
	for _, tag := range []string{"main.flow", "V1.position"} {
		for i := range 500 {
			fmt.Fprintf(&content, "%d,%s,%d\n", i, tag, i)
		}
	}
	_, samples, err := readLog(saved(t, content.String()), []Column{testColumns[0], testColumns[2]}, LogOptions{})
	var want []agent.Sample
	for i := range 500 {
		at := time.Duration(i) * time.Second
		want = append(want, agent.Sample{At: at, Value: float64(i) / 100}, agent.Sample{Signal: 1, At: at, Value: float64(i) / 1000})
	}
	if !sameSamples(samples, want) {
		t.Errorf("%d samples, %v", len(samples), err)
	}
}

func TestALogMayComeThroughAPipe(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	_, _ = w.WriteString(clean)
	w.Close()
	path := fmt.Sprintf("/dev/fd/%d", r.Fd())
	if _, err := os.Stat(path); err != nil {
		t.Skip("this system has no /dev/fd")
	}
	if _, samples, err := readLog(path, testColumns, LogOptions{}); !sameSamples(samples, cleanSamples()) {
		t.Errorf("%v, %v", samples, err)
	}
}

func FuzzLog(f *testing.F) {
	for _, seed := range []string{clean, with(",", ";"), stamped("3/2/26 8:00:%s AM"), "t,tag,value,unit\n0,V1.position,1,%\n0,P1.running,on\n", timed("time", "59:59.5", "00:00.0", "00:00.5")} {
		f.Add(seed)
	}
	path := saved(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		log, samples, err := readLog(path, testColumns, LogOptions{})
		if err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Errorf("the error names no place: %v", err)
		}
		var last time.Duration
		for _, s := range samples {
			if s.At < last || s.At > log.Duration || math.IsNaN(s.Value) || math.IsInf(s.Value, 0) {
				t.Fatalf("%v after %v", s, last)
			}
			last = s.At
		}
	})
}
