package main

import (
	"strings"
	"testing"
)

func TestHelpIsNearAtHand(t *testing.T) {
	for line, want := range map[string]string{"": "Commands:", "help": "Commands:", "help simulate": "--scenario=NAME"} {
		if out, _ := commandLine(t, 0, strings.Fields(line)...); !strings.Contains(out, want) {
			t.Errorf("%q prints\n%s", line, out)
		}
	}
	for line, want := range map[string]string{"simulate x.yaml": `"ariete simulate --help"`, "simulat": `"ariete --help"`} {
		if _, message := commandLine(t, 2, strings.Fields(line)...); !strings.Contains(message, want) {
			t.Errorf("%q prints\n%s", line, message)
		}
	}
}
