package table

import (
	"fmt"
	"strings"
	"testing"
)

// faults reads a log, and marks each sample with x if it is a fault, and with a point if not.
func faults(t *testing.T, content string, columns []Column) (marks, warnings string) {
	t.Helper()
	log, samples, err := readLog(saved(t, content), columns, LogOptions{})
	if err != nil {
		t.Fatalf("%s%v", content, err)
	}
	for _, s := range samples {
		marks += map[bool]string{true: ".", false: "x"}[s.Fault == ""]
	}
	return marks, strings.Join(log.Warnings, "\n")
}

func TestEveryQualityIsJudgedOrDoubted(t *testing.T) {
	for _, c := range []struct{ heading, qualities, want, odd string }{
		{"quality", "0x00000000|0x80050000|0x40900000|0x00960000|0x00000400|0xC0000000", ".xx..x", ""},
		{"StatusCode", "0|2147811328|-2147155968|1083179008|9830400|0.0", ".xxx..", ""},
		{"quality", "0|24|192|216|64|0xC0|0", "xx..x.x", ""},
		{"status", "0|0|", "...", ""},
		{"quality", "Good|GoodLocalOverride|OK|No Error|Good (192)|OPC_QUALITY_GOOD", "......", ""},
		{"quality", "BadCommunicationError|Uncertain|GoodNoData|not ok|0x80050000 (Bad)|Out of Service", "xxxxxx", ""},
		{"Validity", "1|0|true|false", ".x.x", ""},
		{"quality", "Good|Substituted|Bad|Wobbly", "..x.", `log.csv:3: warning: the quality "Substituted" is not understood, the first of 2 such`},
		{"quality", "1|0|1", "...", `"1" is not understood`},
	} {
		for header, row := range map[string]string{"time,tag,value,": "%d,V1.position,50,%s\n", "time,V1.position,": "%d,50,%s\n", "time,V1.position,V1.position ": "%d,50,%s\n"} {
			content := header + c.heading + "\n"
			for i, quality := range strings.Split(c.qualities, "|") {
				content += fmt.Sprintf(row, i, quality)
			}
			got, warnings := faults(t, content, testColumns[:1])
			if got != c.want || !strings.Contains(warnings, c.odd) || strings.Contains(warnings, "understood") != (c.odd != "") || strings.Contains(warnings, "left out") {
				t.Errorf("%sgives %s, want %s\n%s", content, got, c.want, warnings)
			}
		}
	}
}

func TestAWideLogsQualitiesFindTheirSignals(t *testing.T) {
	for content, want := range map[string]string{
		"time,V1.position,P1.running,Quality\n0,50,1,Good\n1,junk,,Bad\n":                                          "..xx",
		"time,V1.position,Quality,P1.running,Quality\n0,50,Bad,1,Good\n1,50,Good,1,Bad\n":                          "x..x",
		"time,Quality,V1.position,Quality.1,P1.running\n0,Bad,50,Good,1\n1,Good,50,Bad,1\n":                        "x..x",
		"time,other,Status,V1.position,Status,P1.running\n0,7,Bad,50,Good,1\n1,7,Good,50,Bad,1\n":                  "..x.",
		"time,V1.position,P1.running,P1.running (quality),V1_Position_Quality\n0,50,1,Bad,Good\n1,50,1,192,0\n":    ".xx.",
		"time,V1.position [%],P1.running,V1.position [%] status,Quality of P1\n0,50,1,Bad,Good\n1,50,1,Good,Bad\n": "x..x",
		"time,V1.position,P1.running,P1 status,other quality\n0,50,0,Fault,Bad\n":                                  "..",
		"time,V1.position,P1.running,Status,Quality\n0,50,0,Fault,Good\n":                                          "..",
	} {
		if got, warnings := faults(t, content, testColumns[:2]); got != want {
			t.Errorf("%sgives %s, want %s\n%s", content, got, want, warnings)
		}
	}
}
