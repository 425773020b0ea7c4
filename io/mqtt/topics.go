package mqtt

import (
	"cmp"
	"fmt"
	"strings"
)

// topics is PREFIX/STATION/.
type topics string

func newTopics(prefix, station string) topics {
	return topics(strings.TrimSuffix(cmp.Or(prefix, "ariete"), "/") + "/" + level(station) + "/")
}

func (t topics) of(leaf string) string { return string(t) + leaf }

func (t topics) forecast(scenario string) string {
	if scenario == "" {
		return t.of("forecast")
	}
	return t.of("contingencies/" + level(scenario))
}

// alarm encodes all but the unreserved characters of RFC 3986, so that any URL decoder gives the id back.
func (t topics) alarm(id string) string {
	return t.of("alarms/" + percentEncode(id, func(c byte) bool {
		return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.IndexByte("-._~", c) >= 0
	}))
}

// level leaves alone any name that the station file admits, and keeps any other within one level.
func level(name string) string {
	return percentEncode(name, func(c byte) bool { return c >= ' ' && strings.IndexByte("/+#\x7f", c) < 0 })
}

func percentEncode(text string, plain func(byte) bool) string {
	var encoded strings.Builder
	for _, c := range []byte(text) {
		if plain(c) {
			encoded.WriteByte(c)
		} else {
			fmt.Fprintf(&encoded, "%%%02X", c)
		}
	}
	return encoded.String()
}
