package service

import (
	"encoding/json"
	"net/http"

	"ariete/agent"
)

// health is the answer of /healthz. It needs no password, so it holds no names, addresses or causes.
type health struct {
	Status  string            `json:"status"` // ok, degraded, blind or stalled
	Quality agent.Quality     `json:"quality"`
	Parts   map[string]string `json:"parts"` // ok or failing
}

// quality is blind for a model that has stalled, whatever it last said.
func (w *watch) quality(snapshot agent.Snapshot) agent.Quality {
	if w.stalled.Load() || snapshot.Quality == "" {
		return agent.Blind
	}
	return snapshot.Quality
}

// parts says which parts work.
func (w *watch) parts() map[string]bool {
	parts := map[string]bool{"model": !w.stalled.Load(), "store": w.store.Stats().Fault == "", "modbus": true}
	for _, bus := range w.poller.Stats() {
		parts["modbus"] = parts["modbus"] && bus.Connected
	}
	if w.mqtt != nil {
		parts["mqtt"] = w.mqtt.Stats().Connected
	}
	if w.influx != nil {
		parts["influxdb"] = w.influx.Stats().Fault == ""
	}
	return parts
}

func (w *watch) linksUp() bool {
	return (w.mqtt == nil || w.mqtt.Stats().Connected) && (w.influx == nil || w.influx.Stats().Fault == "")
}

func (w *watch) health() health {
	h := health{Status: "ok", Quality: w.quality(w.agent.Snapshot()), Parts: map[string]string{}}
	for part, works := range w.parts() {
		if h.Parts[part] = "ok"; !works {
			h.Parts[part], h.Status = "failing", "degraded"
		}
	}
	switch {
	case w.stalled.Load():
		h.Status = "stalled"
	case h.Quality != agent.Good:
		h.Status = string(h.Quality)
	}
	return h
}

// healthHandler fails only for what a restart would mend, unless it is asked to be strict.
func (w *watch) healthHandler() http.Handler {
	return http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
		h := w.health()
		reply.Header().Set("Content-Type", "application/json")
		reply.Header().Set("Cache-Control", "no-store")
		if h.Status == "stalled" || h.Status != "ok" && request.URL.Query().Has("strict") {
			reply.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(reply).Encode(h)
	})
}
