package service

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"ariete/agent"
)

func (w *watch) metricsHandler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{w}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError, DisableCompression: true})
}

// collector reads each part's own counters when it is scraped.
type collector struct{ *watch }

// Describe is silent, since which metrics there are depends on the moment.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	m := metrics(out)
	m.add("info", "The station and the release.", 1, "station", c.station.Name, "version", c.options.Version)
	for part, works := range c.parts() {
		m.add("part_up", "Whether a part works.", truth(works), "part", part)
	}
	c.collectAgent(m)
	for _, bus := range c.poller.Stats() {
		m.add("modbus_connected", "Whether a bus is connected.", truth(bus.Connected), "bus", bus.Name)
		m.add("modbus_requests_total", "Requests made.", float64(bus.Requests), "bus", bus.Name)
		m.add("modbus_failures_total", "Requests that failed.", float64(bus.Failures), "bus", bus.Name)
		m.add("modbus_connects_total", "Connections made.", float64(bus.Connects), "bus", bus.Name)
	}
	stored := c.store.Stats()
	m.add("store_size_bytes", "The store's size on disk.", float64(stored.Size))
	m.add("store_max_size_bytes", "The store's cap.", float64(c.station.Storage.MaxSize))
	m.add("store_lost_records_total", "Records dropped before they were delivered.", float64(stored.Lost))
	for class, count := range stored.Dropped {
		m.add("store_dropped_records_total", "Records dropped for room.", float64(count), "class", class)
	}
	const backlog = "Records that wait for a link."
	if c.mqtt != nil {
		stats := c.mqtt.Stats()
		m.add("backlog_records", backlog, float64(stats.Backlog), "link", "mqtt")
		m.add("mqtt_messages_total", "Messages sent.", float64(stats.Sent))
	}
	if c.influx != nil {
		stats := c.influx.Stats()
		m.add("backlog_records", backlog, float64(stats.Backlog), "link", "influxdb")
		m.add("influxdb_points_total", "Points written.", float64(stats.Written))
		m.add("influxdb_refused_points_total", "Points set aside.", float64(stats.Refused))
	}
}

func (c collector) collectAgent(m metrics) {
	snapshot := c.agent.Snapshot()
	quality := c.quality(snapshot)
	for _, q := range []agent.Quality{agent.Good, agent.Degraded, agent.Blind} {
		m.add("quality", "1 for the present quality.", truth(q == quality), "quality", string(q))
	}
	counters := snapshot.Counters
	m.add("ticks_total", "Turns of the live loop.", float64(counters.Ticks))
	m.add("model_steps_total", "Steps of the live model.", float64(counters.Steps))
	m.add("model_restarts_total", "Fresh starts of the live model.", float64(counters.Restarts))
	m.add("model_behind_seconds", "How much later the model is than it means to be.", counters.Behind)
	m.add("forecasts_total", "Forecasts run.", float64(counters.Forecasts))
	m.add("dropped_forecasts_total", "Forecasts left out for lack of time.", float64(counters.DroppedForecasts))
	m.add("dropped_samples_total", "Samples that the live loop had no room for.", float64(counters.DroppedSamples))

	active := map[agent.Priority]float64{agent.High: 0, agent.Medium: 0, agent.Low: 0}
	for _, alarm := range snapshot.Alarms {
		active[alarm.Priority] += truth(alarm.Active)
	}
	for priority, count := range active {
		m.add("active_alarms", "Alarms whose condition holds.", count, "priority", string(priority))
	}
	for _, signal := range snapshot.Signals {
		m.add("signal_good", "Whether a signal is good.", truth(signal.Fault == ""), "variable", signal.Variable)
	}
	if quality == agent.Blind { // an old margin would read as safe
		return
	}
	if lowest := snapshot.Now.Lowest; lowest != nil && lowest.Margin != nil {
		m.add("vapour_margin_metres", "The least pressure above vapour, now.", *lowest.Margin)
	}
	if f := snapshot.Forecast; f != nil && f.Lowest != nil && f.Lowest.Margin != nil {
		m.add("forecast_vapour_margin_metres", "The least pressure above vapour in the forecast.", *f.Lowest.Margin)
	}
}

type metrics chan<- prometheus.Metric

// add sends a gauge, or a counter if its name says so. Labels are pairs of name and value.
func (m metrics) add(name, help string, value float64, labels ...string) {
	kind := prometheus.GaugeValue
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}
	var names, values []string
	for i := 0; i < len(labels); i += 2 {
		names, values = append(names, labels[i]), append(values, labels[i+1])
	}
	if metric, err := prometheus.NewConstMetric(prometheus.NewDesc("ariete_"+name, help, names, nil), kind, value, values...); err == nil {
		m <- metric
	}
}

func truth(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
