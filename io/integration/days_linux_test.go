//go:build integration

package integration

import (
	"context"
	"flag"
	"io"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/influx"
	"ariete/io/internal/testbed"
	"ariete/io/mqtt"
	"ariete/io/store"
)

const day = 24 * time.Hour

var days = flag.Int("days", 1, "how many days TestDaysWithBothLinksDown simulates; the full size is 7")

// dailySamples reads the station once a second, and calls atMinute before each minute. Twice a day the
// valve shuts in 20 s, and later opens slowly.
func dailySamples(signals []config.Signal, atMinute func(time.Duration)) func() (agent.Sample, error) {
	n := -1
	return func() (agent.Sample, error) {
		n++
		index, at := n%len(signals), time.Duration(n/len(signals))*time.Second
		if index == 0 && at%time.Minute == 0 {
			atMinute(at)
		}
		if at == time.Duration(*days)*day {
			return agent.Sample{}, io.EOF
		}
		value := 1.0
		switch since := (at%(day/2) - time.Hour).Seconds(); signals[index].Variable {
		case "V1.position":
			value = min(max(1-since/20, 0, (since-300)/120), 1)
		case "sump.level":
			value = 102 + math.Round(50*math.Sin(at.Hours()))/100
		}
		return agent.Sample{Signal: index, At: at, Value: value}, nil
	}
}

// bothLinks routes records as the service does.
type bothLinks struct {
	*store.Store
	mqtt *mqtt.Publisher
}

func (b bothLinks) Now(now agent.Now) {
	b.Store.Now(now)
	b.mqtt.Now(now)
}

func (b bothLinks) Forecast(forecast agent.Forecast) {
	b.Store.Forecast(forecast)
	b.mqtt.Forecast(forecast)
}

// The agent, the store and both publishers are the real ones, on a simulated clock that starts in 1970. The grid is
// coarse and there is no ensemble, so that a day passes in seconds.
func TestDaysWithBothLinksDown(t *testing.T) {
	broker, db := testbed.Mosquitto(t), testbed.InfluxDB(t)
	messages := broker.Subscribe("ariete/#")
	broker.Stop()
	db.Stop()
	station, err := config.Load(testbed.WriteFile(t, "station.yaml", riverLift(t, plantURL, append(noSensor,
		"time_step: 0.02", "time_step: 0.2", "every: 500 ms}", "every: 1 s, contingencies: [power-failure], ensemble: off}")...)+
		linksTo(broker, db)+"storage: {max_size: 10 MB}\n"))
	must(t, err)
	kept, err := store.Open(store.Options{Dir: station.Storage.Dir, MaxSize: station.Storage.MaxSize})
	must(t, err)
	defer kept.Close()
	publisher, err := mqtt.New(mqtt.Options{MQTT: *station.MQTT, Station: station.Name, Store: kept})
	must(t, err)
	writer, err := influx.New(influx.Options{InfluxDB: *station.InfluxDB, Storage: station.Storage, Station: station.Name, Store: kept})
	must(t, err)
	watcher, err := agent.New(station.Agent, agent.Options{Sink: bothLinks{kept, publisher}})
	must(t, err)
	var links sync.WaitGroup
	defer links.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	links.Go(func() { publisher.Run(ctx) })
	links.Go(func() { writer.Run(ctx) })

	var largest int64
	var heap, resident []float64 // MB every 12 hours
	must(t, watcher.Replay(ctx, time.Unix(0, 0), dailySamples(station.Signals, func(at time.Duration) {
		if at%(15*time.Minute) == 0 { // or the replay would outrun the disk
			must(t, kept.Flush())
		}
		largest = max(largest, folderSize(t, station.Storage.Dir))
		if at > 0 && at%(day/2) == 0 {
			debug.FreeOSMemory()
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			heap, resident = append(heap, float64(memory.HeapAlloc)/1e6), append(resident, procField(t, os.Getpid(), "status", "VmRSS:", 0)*1024/1e6)
		}
	})))
	must(t, kept.Flush())
	stats := kept.Stats()
	t.Logf("heap %.1f MB, resident %.1f MB; the store took at most %.2f MB, and dropped %v", heap, resident, float64(largest)/1e6, stats.Dropped)
	if slices.Max(heap) > heap[0]+2 || slices.Max(resident) > resident[0]+10 || largest > station.Storage.MaxSize {
		t.Error("memory grew, or the store passed its cap")
	}
	if stats.Dropped["trends"] == 0 || stats.Lost != stats.Dropped["trends"] || stats.Dropped["journal"]+stats.Dropped["waveforms"] > 0 {
		t.Errorf("only trends should be dropped, and each counted as lost: %+v", stats)
	}

	broker.Start()
	db.Start()
	testbed.Eventually(t, 3*siteWait, "the backlog is delivered", func() bool { return publisher.Stats().Backlog+writer.Stats().Backlog == 0 })
	alarms := storedAlarms(t, kept)
	checkDelivered(t, messages, alarms)
	checkInflux(t, db, map[string]float64{
		`SELECT count(sequence) AS n FROM ariete_alarms`:                         float64(len(alarms)),
		`SELECT count(sequence) AS n FROM ariete_events WHERE vapour_margin < 2`: float64(2 * *days),
	})
}

func folderSize(t *testing.T, dir string) (size int64) {
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			size += info.Size()
		}
	}
	return size
}
