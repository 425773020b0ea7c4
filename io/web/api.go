package web

import (
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"time"

	"ariete/agent"
	"ariete/io/internal/plot"
)

//go:embed assets
var assets embed.FS

// api holds the handlers.
type api struct {
	Options
	view     *view
	streams  *streams
	thinking chan struct{} // held by the one what-if that may run
}

func newAPI(options Options) *api {
	view := newView(options.Station)
	return &api{Options: options, view: view, streams: newStreams(options.Agent, view, options.Log), thinking: make(chan struct{}, 1)}
}

func (a *api) routes() (http.Handler, error) {
	mux := http.NewServeMux()
	get := func(route string, answer func(*http.Request) (any, error)) {
		mount(mux, http.MethodGet, route, a.handle(answer))
	}
	post := func(route string, answer func(*http.Request) (any, error)) {
		mount(mux, http.MethodPost, route, a.handle(answer))
	}
	get("station", a.station)
	get("state", func(*http.Request) (any, error) { return a.view.state(sighted(a.Agent)), nil })
	mount(mux, http.MethodGet, "stream", a.streams)
	get("forecast", a.forecast)
	post("what-if", a.whatIf)
	get("alarms", func(*http.Request) (any, error) { return orEmpty(a.Agent.Snapshot().Alarms), nil })
	post("alarms/acknowledge", a.acknowledge)
	post("alarms/shelve", a.shelve)
	get("alarms/history", a.stored(a.alarmHistory))
	get("trends", a.stored(a.trends))
	get("events", a.stored(a.events))
	get("events/{sequence}", a.stored(a.event))
	if a.Plant != nil {
		post("demo/operate", a.operate)
	}
	mux.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		refuse(http.StatusNotFound, "the API has no route %q", r.URL.Path).write(w)
	})
	if a.Health != nil {
		mux.Handle("GET /healthz", a.Health)
	}
	if a.Metrics != nil {
		mux.Handle("GET /metrics", a.Metrics)
	}
	files, err := plot.Files(assets)
	for name, content := range files {
		route := "GET /static/" + name
		if name == "index.html" {
			route = "GET /{$}"
		}
		mux.Handle(route, static(name, content))
	}
	return mux, err
}

// mount adds a route of the API, which refuses other methods in JSON as it refuses everything.
func mount(mux *http.ServeMux, method, route string, handler http.Handler) {
	mux.Handle(method+" /api/v1/"+route, handler)
	mux.HandleFunc("/api/v1/"+route, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Allow", method)
		refuse(http.StatusMethodNotAllowed, "this route takes %s", method).write(w)
	})
}

// contentTypes does not ask the system, whose table may be missing or wrong.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// static lets a browser keep a file for as long as the binary has the same one.
func static(name string, content []byte) http.HandlerFunc {
	tag := fmt.Sprintf(`W/"%.8x"`, sha256.Sum256(content))
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", tag)
		if r.Header.Get("If-None-Match") == tag {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		_, _ = w.Write(content) // the client has gone
	}
}

func (a *api) station(*http.Request) (any, error) {
	station := a.view.station
	station.History = a.History != nil
	if a.Plant != nil {
		station.Controls = orEmpty(a.Plant.Controls())
	}
	return station, nil
}

func (a *api) forecast(r *http.Request) (any, error) {
	snapshot, scenario := sighted(a.Agent), r.URL.Query().Get("scenario")
	if scenario == "" && snapshot.Forecast != nil {
		return a.view.detailed(*snapshot.Forecast), nil
	}
	for _, contingency := range snapshot.Contingencies {
		if contingency.Scenario == scenario {
			return a.view.detailed(contingency), nil
		}
	}
	if scenario != "" && !slices.Contains(a.view.station.Contingencies, scenario) {
		return nil, refuse(http.StatusNotFound, "%q is not one of the station's contingencies", scenario)
	}
	return nil, refuse(http.StatusServiceUnavailable, "there is no such forecast at present: the agent is blind, or has only just started")
}

// done is the reply to an action.
type done struct{}

func (a *api) acknowledge(r *http.Request) (any, error) {
	var request struct {
		ID  string   `json:"id"`
		IDs []string `json:"ids"` // a flood of alarms would otherwise use up the allowance of requests
	}
	if err := readJSON(r, &request); err != nil {
		return nil, err
	}
	if (request.ID == "") == (request.IDs == nil) {
		return nil, badRequest("give either an id or a list of ids")
	}
	if request.ID != "" {
		return a.noteAction(r, "acknowledged", request.ID, a.Agent.Acknowledge(request.ID))
	}
	for _, id := range request.IDs {
		// One that has left the list meanwhile must not hold up the rest.
		if err := a.Agent.Acknowledge(id); !errors.Is(err, agent.ErrUnknownAlarm) {
			if _, err := a.noteAction(r, "acknowledged", id, err); err != nil {
				return nil, err
			}
		}
	}
	return done{}, nil
}

func (a *api) shelve(r *http.Request) (any, error) {
	var request struct {
		ID       string   `json:"id"`
		Duration *float64 `json:"duration"`
	}
	if err := readJSON(r, &request); err != nil {
		return nil, err
	}
	if longest := a.view.station.MaxShelve; request.Duration == nil || *request.Duration < 0 || *request.Duration > longest {
		return nil, badRequest("give a duration of up to %g s, or 0 to take the alarm off the shelf", longest)
	}
	action := "shelved"
	if *request.Duration == 0 {
		action = "unshelved"
	}
	return a.noteAction(r, action, request.ID, a.Agent.Shelve(request.ID, time.Duration(*request.Duration*float64(time.Second))))
}

// noteAction logs who dealt with an alarm. The agent's own record says when.
func (a *api) noteAction(r *http.Request, action, id string, err error) (any, error) {
	switch {
	case errors.Is(err, agent.ErrUnknownAlarm):
		return nil, refuse(http.StatusNotFound, "no alarm %q is listed", id)
	case err != nil:
		return nil, refuse(http.StatusConflict, "%v", err)
	}
	user, _, _ := r.BasicAuth()
	a.Log.Info("alarm "+action+" from the page", "id", id, "user", user, "client", hostName(r.RemoteAddr))
	return done{}, nil
}

func (a *api) operate(r *http.Request) (any, error) {
	var request struct {
		ID string `json:"id"`
	}
	if err := readJSON(r, &request); err != nil {
		return nil, err
	}
	if err := a.Plant.Operate(request.ID); err != nil {
		return nil, badRequest("%v", err)
	}
	return done{}, nil
}

// orEmpty makes a list [] in JSON, and never null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
