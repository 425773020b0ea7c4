//go:build integration

package integration

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

// promised is what people's programs rely on, by the topic's first level under the station.
var promised = map[string]struct {
	qos    int
	fields string
}{
	"status":        {1, "state"},
	"now":           {0, "values lowest highest"},
	"forecast":      {0, "assumes lowest highest time_to_vapour vapour_probability advice"},
	"contingencies": {0, "assumes lowest highest time_to_vapour vapour_probability advice"},
	"alarms":        {1, "sequence id kind active acknowledged priority message"},
	"events":        {1, "sequence start duration cause lowest highest"},
}

// checkMessages holds a run's messages to the promise, and to the manual, which must name every field.
func checkMessages(t *testing.T, messages []testbed.Message) {
	manual, seen, faults := readFile(t, "../../docs/mqtt.md"), map[string]bool{}, map[string]bool{}
	for _, m := range messages {
		leaf, _, _ := strings.Cut(strings.TrimPrefix(m.Topic, siteTopics), "/")
		require := func(holds bool, what string) {
			if !holds && !faults[leaf+what] {
				faults[leaf+what] = true
				t.Errorf("%s: %s: %s", m.Topic, what, m.Payload)
			}
		}
		var message map[string]any
		must(t, json.Unmarshal(m.Payload, &message))
		seen[leaf] = true
		require(m.QoS == promised[leaf].qos, "the wrong QoS")
		stamp, _ := message["time"].(string)
		at, err := time.Parse(time.RFC3339, stamp)
		require(err == nil && at.Location() == time.UTC, "no time in UTC")
		require(slices.Contains([]any{"good", "degraded", "blind"}, message["quality"]), "no quality")
		for field := range strings.FieldsSeq(promised[leaf].fields) {
			_, has := message[field]
			require(has, "no "+field)
		}
		for field, value := range message {
			require(strings.Contains(manual, "`"+field+"`"), field+" is not in the manual")
			inner, _ := value.(map[string]any)
			for key := range inner {
				require(field == "values" || strings.Contains(manual, "`"+key+"`"), field+"."+key+" is not in the manual")
			}
			if inner != nil && (field == "lowest" || field == "highest") {
				require(inner["pipe"] == "main" && inner["pressure"] != nil && inner["chainage"] != nil && inner["margin"] != nil, field+" is incomplete")
			}
		}
	}
	if len(seen) != len(promised) {
		t.Errorf("the topics are %v", slices.Sorted(maps.Keys(seen)))
	}
}

// checkMeasurements does the same for what a run left in InfluxDB.
func checkMeasurements(t *testing.T, db *testbed.Influx) {
	manual := readFile(t, "../../docs/influxdb.md")
	for measurement, want := range map[string]string{
		"ariete_values": "element station", "ariete_now": "station", "ariete_forecast": "scenario station",
		"ariete_alarms": "id kind station", "ariete_events": "station", "ariete_waveforms": "element station",
	} {
		var tags []string
		for _, row := range db.Query("SHOW TAG KEYS FROM " + measurement) {
			tags = append(tags, row["tagKey"].(string))
		}
		if got := strings.Join(tags, " "); got != want {
			t.Errorf("%s has the tags %q", measurement, got)
		}
		types := map[string]any{}
		for _, row := range db.Query("SHOW FIELD KEYS FROM " + measurement) {
			types[row["fieldKey"].(string)] = row["fieldType"]
		}
		for field, kind := range types {
			ranged := strings.HasSuffix(field, "_min") || strings.HasSuffix(field, "_max") || types[field+"_min"] != nil && types[field+"_max"] != nil
			switch {
			case kind == "integer" || kind == "unsigned":
				t.Errorf("%s.%s is no float", measurement, field)
			case measurement == "ariete_values" && field != "quality" && !ranged:
				t.Errorf("%s.%s has no _min and _max", measurement, field)
			case measurement != "ariete_values" && measurement != "ariete_waveforms" && !strings.Contains(manual, "`"+field+"`"):
				t.Errorf("%s.%s is not in the manual", measurement, field)
			}
		}
		for _, row := range db.Query("SELECT count(*) FROM " + measurement) {
			points, _ := row["count_quality"].(float64)
			for column, value := range row {
				if count, _ := value.(float64); count > points {
					t.Errorf("%s has %v points with a quality, and %s is %v", measurement, points, column, count)
				}
			}
		}
	}
}
