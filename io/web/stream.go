package web

import (
	"context"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"ariete/agent"
)

const (
	frameEvery = 200 * time.Millisecond
	maxStreams = 128
	// patience is how long a client may leave a frame unread before it is dropped.
	patience = 10 * time.Second
)

// streams sends the live state to every client as server-sent events. One goroutine encodes each frame once.
// Each client's goroutine writes whichever frame is newest when it is ready, so a slow client skips frames,
// queues nothing and delays nobody.
type streams struct {
	agent   Agent
	view    *view
	log     *slog.Logger
	encoder encoder
	clients atomic.Int32
	newest  atomic.Pointer[frame]
}

// frame never changes once it is published.
type frame struct {
	state    message
	forecast message
	detail   *agent.Detail // what forecast was made from
	replaced chan struct{} // closed when there is a newer frame
}

func newStreams(source Agent, view *view, log *slog.Logger) *streams {
	s := &streams{agent: source, view: view, log: log}
	s.newest.Store(&frame{replaced: make(chan struct{})})
	return s
}

func (s *streams) run(ctx context.Context) {
	ticker := time.NewTicker(frameEvery)
	defer ticker.Stop()
	failing := false
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if s.clients.Load() == 0 {
			continue
		}
		err := s.publish()
		if err != nil && !failing {
			s.log.Error("the live state cannot be sent to the page", "error", err)
		}
		failing = err != nil
	}
}

func (s *streams) publish() (err error) {
	snapshot, last := sighted(s.agent), s.newest.Load()
	next := &frame{forecast: last.forecast, replaced: make(chan struct{})}
	var forecast *forecastView
	if snapshot.Forecast != nil {
		next.detail = snapshot.Forecast.Detail
	}
	if next.detail != last.detail || next.forecast.plain == nil {
		if snapshot.Forecast != nil {
			forecast = new(s.view.detailed(*snapshot.Forecast))
		}
		if next.forecast, err = s.encoder.encode("forecast", forecast); err != nil {
			return err
		}
	}
	snapshot.Now.Values = keepStreamed(s.view, snapshot.Now.Values)
	if next.state, err = s.encoder.encode("state", s.view.state(snapshot)); err != nil {
		return err
	}
	s.newest.Store(next)
	close(last.replaced)
	return nil
}

func (s *streams) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer s.clients.Add(-1)
	if s.clients.Add(1) > maxStreams {
		refuse(http.StatusServiceUnavailable, "%d streams are open already", maxStreams).write(w)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // nginx would otherwise hold the events back
	if r.Method == http.MethodHead {
		return
	}
	form := func(m message) []byte { return m.plain }
	if compress(w, r) {
		form = func(m message) []byte { return m.deflated }
		_, _ = w.Write(gzipHeader) // it is only buffered
	}
	// The newest frame may date from the last client, so a new client waits for the next.
	seen := s.newest.Load()
	for first := true; ; first = false {
		select {
		case <-r.Context().Done():
			return
		case <-seen.replaced:
		}
		next := s.newest.Load()
		parts := [][]byte{form(next.forecast), form(next.state)}
		if !first && next.detail == seen.detail {
			parts = parts[1:]
		}
		if push(w, parts) != nil {
			return
		}
		seen = next
	}
}

func push(w http.ResponseWriter, parts [][]byte) error {
	connection := http.NewResponseController(w)
	if err := connection.SetWriteDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	for _, part := range parts {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return connection.Flush()
}
