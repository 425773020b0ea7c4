package testbed

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"testing"
	"time"
)

// Influx is an InfluxDB 1.8 with one empty database, and Flux enabled.
type Influx struct {
	*Process
	URL, Bucket string
}

const influxConf = `reporting-disabled = true
bind-address = %q
[meta]
dir = "%[2]s/meta"
[data]
dir = "%[2]s/data"
wal-dir = "%[2]s/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = %[3]q
flux-enabled = true
log-enabled = false
`

var influxClient = http.Client{Timeout: 30 * time.Second}

// InfluxDB starts a server. Variables such as INFLUXDB_HTTP_MAX_BODY_SIZE=1000 change its settings.
func InfluxDB(t testing.TB, env ...string) *Influx {
	t.Helper()
	address := FreeAddress(t)
	db := &Influx{URL: "http://" + address, Bucket: "surge"}
	conf := fmt.Sprintf(influxConf, FreeAddress(t), t.TempDir(), address)
	db.Process = Command(t, "influxd", "run", "-config", WriteFile(t, "influxdb.conf", conf))
	db.Env = env
	db.ready = func() bool {
		reply, err := influxClient.Get(db.URL + "/ping")
		return err == nil && reply.Body.Close() == nil
	}
	db.Start()
	db.Query("CREATE DATABASE " + db.Bucket)
	return db
}

// Query runs InfluxQL. Each row maps its columns and its series' tags to their values; time is RFC 3339 text.
func (db *Influx) Query(query string) (rows []map[string]any) {
	db.t.Helper()
	reply, err := influxClient.PostForm(db.URL+"/query", url.Values{"db": {db.Bucket}, "q": {query}})
	if err != nil {
		db.t.Fatal(err)
	}
	defer reply.Body.Close()
	var answer struct {
		Error   string
		Results []struct {
			Error  string
			Series []struct {
				Tags    map[string]any
				Columns []string
				Values  [][]any
			}
		}
	}
	if err := json.NewDecoder(reply.Body).Decode(&answer); err != nil || answer.Error != "" {
		db.t.Fatalf("%s: %s %s (%v)", query, reply.Status, answer.Error, err)
	}
	for _, result := range answer.Results {
		if result.Error != "" {
			db.t.Fatalf("%s: %s", query, result.Error)
		}
		for _, series := range result.Series {
			for _, values := range series.Values {
				row := map[string]any{}
				maps.Copy(row, series.Tags)
				for i, column := range series.Columns {
					row[column] = values[i]
				}
				rows = append(rows, row)
			}
		}
	}
	return rows
}
