package main

import (
	"cmp"
	"runtime/debug"
	"strings"
)

// deploy/build sets these with the linker's -X, which works whatever GOFLAGS says of -buildvcs.
var release, commit string

// archivedCommit is filled in by git archive, as .gitattributes asks, since an archive has no .git for Go to read.
const archivedCommit = "$Format:%H$"

// version is the line that --version prints, and that results carry.
func version() string {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(release, cmp.Or(commit, archivedCommit), info)
}

// describeBuild takes from Go's own record whatever the build was not told.
func describeBuild(release, commit string, info *debug.BuildInfo) string {
	settings := map[string]string{}
	if info != nil {
		for _, setting := range info.Settings {
			settings[setting.Key] = setting.Value
		}
		if number, ok := strings.CutPrefix(info.Main.Version, "v"); ok {
			release = cmp.Or(release, number)
		}
	}
	if strings.HasPrefix(commit, "$") {
		commit = cmp.Or(settings["vcs.revision"], "not recorded: build in a clone with -buildvcs=true")
		if settings["vcs.modified"] == "true" {
			commit += ", modified"
		}
	}
	return "ariete " + cmp.Or(release, "development build") + " (commit " + commit + ")"
}
