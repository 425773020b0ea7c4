//go:build integration

package integration

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/influx"
	"ariete/io/internal/testbed"
	"ariete/io/plant"
	"ariete/io/store"
)

// recordPowerFailure has the agent watch a power failure, and writes its records to InfluxDB as the service does.
func recordPowerFailure(t *testing.T, db *testbed.Influx, name string, start time.Time, length time.Duration) {
	t.Helper()
	station, err := config.Load("../testdata/logs/station.yaml")
	must(t, err)
	trip, err := station.Scenario("power-failure")
	must(t, err)
	station.Agent.Forecast.Contingencies, station.Agent.Forecast.Ensemble = station.Scenarios, 8
	truth, err := plant.New(station, plant.Options{Seed: 1})
	must(t, err)
	truth.PlayAt(20*time.Second, trip)

	storage := config.Storage{Dir: t.TempDir()}
	records, err := store.Open(store.Options{Dir: storage.Dir})
	must(t, err)
	defer records.Close()
	writer, err := influx.New(influx.Options{
		InfluxDB: config.InfluxDB{URL: db.URL, Bucket: db.Bucket}, Storage: storage, Station: name, Store: records,
	})
	must(t, err)
	watcher, err := agent.New(station.Agent, agent.Options{Sink: records})
	must(t, err)
	must(t, watcher.Replay(t.Context(), start, truth.Samples(length)))
	must(t, records.Flush())

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go func() {
		for writer.Stats().Backlog > 0 && ctx.Err() == nil {
			time.Sleep(50 * time.Millisecond)
		}
		stop()
	}()
	defer time.AfterFunc(2*time.Minute, stop).Stop()
	writer.Run(ctx)
	if stats := writer.Stats(); stats.Backlog > 0 || stats.Refused > 0 {
		t.Fatalf("not every record was written: %+v", stats)
	}
}

func TestDashboardQueriesFindTheProductsData(t *testing.T) {
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Title   string
			Targets []struct{ Query, Alias string }
		}
	}
	must(t, json.Unmarshal([]byte(readFile(t, "../../deploy/grafana/ariete.json")), &dashboard))
	const name = "O'Hara (no. 2)"
	db, start := testbed.InfluxDB(t), time.Now().Add(-time.Hour)
	recordPowerFailure(t, db, name, start, 7*time.Minute)

	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			if rows := db.Query(variable.Query); len(rows) != 1 || rows[0]["value"] != name {
				t.Errorf("the list of stations is %v", rows)
			}
		}
	}

	// ask fills in a query as Grafana would, 15 s into the run, while the station is still steady.
	ask := func(query, station string) []map[string]any {
		return db.Query(strings.NewReplacer(
			"${station:regex}", regexp.QuoteMeta(station), "$__interval", "5s",
			"$timeFilter", fmt.Sprintf("time >= %dms and time <= %dms", start.UnixMilli(), start.Add(10*time.Minute).UnixMilli()),
			"time > now() - 30s", fmt.Sprintf("time <= %dms", start.Add(15*time.Second).UnixMilli()),
		).Replace(query))
	}
	answers := map[string][]map[string]any{}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			rows := ask(target.Query, name)
			answers[panel.Title] = append(answers[panel.Title], rows...)
			filled := map[string]bool{}
			for _, row := range rows {
				for column, value := range row {
					filled[column] = filled[column] || value != nil
				}
			}
			if len(rows) == 0 {
				t.Errorf("%s: nothing answers %s", panel.Title, target.Query)
			}
			for column, ok := range filled {
				if !ok {
					t.Errorf("%s: %q is always empty in %s", panel.Title, column, target.Query)
				}
			}
			if tag, ok := strings.CutPrefix(target.Alias, "$tag_"); ok && !filled[strings.Fields(tag)[0]] {
				t.Errorf("%s: the legend %q names a tag that the answer lacks", panel.Title, target.Alias)
			}
			if others := ask(target.Query, "O'Hara"); len(others) > 0 && panel.Title != "Fleet" {
				t.Errorf("%s shows one station's data under another's name", panel.Title)
			}
		}
	}
	if t.Failed() {
		return
	}

	// The running station is far from vapour, and would reach it if the power failed.
	now, _ := answers["Vapour margin now"][0]["margin"].(float64)
	worst, _ := answers["Worst contingency"][0]["margin"].(float64)
	if quality := answers["Quality"][0]["quality"]; quality != "good" || now < 25 || now > 35 || worst > 0.1 {
		t.Errorf("before the failure the quality is %v, the margin %v m and the worst contingency %v m", quality, now, worst)
	}
	active := map[any]bool{}
	for _, change := range db.Query(`SELECT "id", "active" FROM "ariete_alarms"`) {
		active[change["id"]] = change["active"] == true
	}
	for _, row := range answers["Active alarms"] {
		if !active[row["id"]] {
			t.Errorf("%v has cleared, and is listed as active", row["id"])
		}
		delete(active, row["id"])
	}
	for id, is := range active {
		if is {
			t.Errorf("%v is active, and is not listed", id)
		}
	}
}
