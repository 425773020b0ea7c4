package main

import (
	"runtime/debug"
	"testing"
)

func TestVersionNamesTheCommit(t *testing.T) {
	const untold = "$Format"
	stamped := func(modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: "v1.2.0"}, Settings: []debug.BuildSetting{
			{Key: "vcs.revision", Value: "abc123"}, {Key: "vcs.modified", Value: modified},
		}}
	}
	bare := &debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}
	for _, c := range []struct{ got, want string }{
		{describeBuild("1.3.0", "def456", stamped("false")), "ariete 1.3.0 (commit def456)"},
		{describeBuild("", untold, stamped("false")), "ariete 1.2.0 (commit abc123)"},
		{describeBuild("", untold, stamped("true")), "ariete 1.2.0 (commit abc123, modified)"},
		{describeBuild("", "def456", bare), "ariete development build (commit def456)"},
		{describeBuild("", untold, nil), "ariete development build (commit not recorded: build in a clone with -buildvcs=true)"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
