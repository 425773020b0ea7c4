package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ariete/io/table"
)

func TestALogTooSmallForItsSignalsUnitIsDoubted(t *testing.T) {
	const fraction, percent = `if it runs from 0 to 1, give it the unit "pu"`, `if it is in %, give it the unit "%"`
	for _, c := range []struct{ heading, unit, values, want string }{
		{"V1.position", "%", "1 1 0.8 0.4 0 0", `log.csv:2: warning: V1.position never passes 1, which is read as 1 %; ` + fraction},
		{"V1.position", "%", "1.0 1.0 1.0", fraction},
		{"V1.position", "%", "0 0 1 1", fraction},
		{"V1.position", "%", "0.3 0.3 0.3", fraction}, // as in the file
		{"V1.position", "%", "0.3 0.2 0.1 0", fraction},
		{"V1.position", "%", "0 0.2 0.4 0.6 0.8 0.8 0.6 0.4 0.2 0 0 0.2 0.4 0.6 0.8", fraction},
		{"V1.target", "%", "1 1 0 0", fraction},
		{"P1.speed", "%", "1.0 1.0 0 0", fraction},
		{"P1.speed", "rpm", "0.9 0.9 0.5 0", fraction},
		{"P1.speed", "rpm", "100 100 40 0", `P1.speed never passes 100 rpm, which is 6.8 % of the rated speed; ` + percent},
		{"P1.shaft_speed", "rpm", "85 85 85", percent},

		{"V1.position", "%", "0 0 0", ""},
		{"V1.position", "%", "0.6 0.6 0.7", ""},
		{"V1.position", "%", "0.1 0.7 0 0.5 0.2 0.8 0.1", ""},
		{"V1.position", "%", "0 0 1 0 0 0 1 0", ""},
		{"V1.position", "%", "0 0.5 1 20", ""},
		{"V1.position", "%", "1% 0.5% 0%", ""},
		{"V1.position [pu]", "%", "1 0.5 0", ""},
		{"V1.position", "pu", "1 0.5 0", ""},
		{"P1.speed", "rpm", "0 2 0 3", ""},
		{"P1.speed", "rpm", "1480 100 0", ""},
		{"P1.speed [%]", "rpm", "100 100 0", ""},
		{"main.flow", "L/s", "1 0.5 0", ""},
	} {
		content := "time," + c.heading + "\n"
		for i, value := range strings.Fields(c.values) {
			content += fmt.Sprintf("%d,%s\n", i, value)
		}
		path := filepath.Join(t.TempDir(), "log.csv")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		station := parse(t, onValve("position: 0.3")+fmt.Sprintf("signals: {%s: {unit: %q}}\n", strings.Fields(c.heading)[0], c.unit))
		log, err := station.OpenLog(path, table.LogOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if len(log.Warnings) != min(len(c.want), 1) || !strings.Contains(fmt.Sprint(log.Warnings), c.want) {
			t.Errorf("%+v gives %q", c, log.Warnings)
		}
		log.Close()
	}
}
