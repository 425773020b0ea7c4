package influx

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"ariete/agent"
)

// The client library's own encoder fails a whole batch for one NaN, and writes tags and types that
// InfluxDB refuses. So the line protocol is written here, with every number a float.

// point is one line in the making.
type point struct {
	head   string // the measurement and tags
	fields []byte
}

// lines turns one station's records into line protocol.
type lines struct {
	station string // escaped
	out     []string
}

// point starts a line. Tags are pairs of key and value; an empty value leaves its tag out.
func (l *lines) point(measurement string, quality agent.Quality, tags ...string) *point {
	p := &point{head: measurement}
	for i := 0; i < len(tags); i += 2 {
		if tags[i+1] != "" {
			p.head += "," + tags[i] + "=" + escapeName(tags[i+1])
		}
	}
	p.head += ",station=" + l.station
	p.text("quality", string(quality))
	return p
}

func (l *lines) add(p *point, at time.Time) {
	l.out = append(l.out, p.head+" "+string(p.fields[1:])+" "+strconv.FormatInt(at.UnixNano(), 10))
}

func (p *point) key(key string) {
	p.fields = append(append(append(p.fields, ','), escapeName(key)...), '=')
}

func (p *point) number(key string, value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		p.key(key)
		p.fields = strconv.AppendFloat(p.fields, value, 'g', -1, 64)
	}
}

func (p *point) optional(key string, value *float64) {
	if value != nil {
		p.number(key, *value)
	}
}

func (p *point) flag(key string, value bool) {
	p.key(key)
	p.fields = strconv.AppendBool(p.fields, value)
}

var textEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ", "\r", " ")

func (p *point) text(key, value string) {
	p.key(key)
	p.fields = append(append(append(p.fields, '"'), textEscaper.Replace(value)...), '"')
}

// escapeName escapes a tag or key. The protocol cannot carry a control character there, nor a
// backslash at the end or before a space, where the server looks for the end of the tags. Those are percent-encoded.
func escapeName(name string) string {
	const special, hex = ", =", "0123456789ABCDEF"
	var escaped []byte
	for i, c := range []byte(name) {
		switch {
		case c < ' ', c == '\\' && (i+1 == len(name) || name[i+1] == ' '):
			escaped = append(escaped, '%', hex[c>>4], hex[c&15])
		case strings.IndexByte(special, c) >= 0:
			escaped = append(escaped, '\\', c)
		default:
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

// variable is one name, split at its last dot.
type variable struct{ name, quantity string }

// byElement groups variables, in a steady order.
func byElement[T any](values map[string]T) (elements []string, variables map[string][]variable) {
	variables = map[string][]variable{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		dot := strings.LastIndexByte(name, '.')
		element := name[:max(dot, 0)]
		variables[element] = append(variables[element], variable{name, name[dot+1:]})
	}
	return slices.Sorted(maps.Keys(variables)), variables
}

func (p *point) extremes(lowest, highest, nearestRating *agent.Extreme) {
	if highest != nil && nearestRating != nil {
		highest = new(*highest)
		highest.Margin = nearestRating.Margin
	}
	p.extreme("lowest", "vapour_margin", lowest)
	p.extreme("highest", "rating_margin", highest)
}

func (p *point) extreme(which, margin string, x *agent.Extreme) {
	if x != nil {
		p.number(which+"_pressure", x.Pressure)
		p.text(which+"_pipe", x.Pipe)
		p.number(which+"_chainage", x.Chainage)
		p.optional(which+"_after", x.After)
		p.optional(margin, x.Margin)
	}
}

func (l *lines) now(now *agent.Now) {
	elements, variables := byElement(now.Values)
	for _, element := range elements {
		p := l.point("ariete_values", now.Quality, "element", element)
		for _, v := range variables[element] {
			p.optional(v.quantity, now.Values[v.name])
			if span, ok := now.Ranges[v.name]; ok {
				p.number(v.quantity+"_min", span[0])
				p.number(v.quantity+"_max", span[1])
			}
		}
		l.add(p, now.Time)
	}
	p := l.point("ariete_now", now.Quality)
	p.extremes(now.Lowest, now.Highest, now.NearestRating)
	p.number("lag", now.Lag)
	if now.Learnt != nil {
		p.number("learnt_wave_speed", now.Learnt.WaveSpeed)
		p.number("learnt_friction", now.Learnt.Friction)
	}
	l.add(p, now.Time)
}

func (l *lines) forecast(f *agent.Forecast) {
	scenario := f.Scenario
	switch scenario {
	case "":
		scenario = "forecast"
	case "forecast": // no scenario's name holds a slash
		scenario = "contingencies/forecast"
	}
	p := l.point("ariete_forecast", f.Quality, "scenario", scenario)
	p.number("horizon", f.Horizon)
	p.extremes(f.Lowest, f.Highest, f.NearestRating)
	p.optional("time_to_vapour", f.TimeToVapour)
	p.optional("time_to_overpressure", f.TimeToOverpressure)
	p.optional("vapour_probability", f.VapourProbability)
	if f.Bands != nil {
		p.number("members", float64(f.Bands.Members))
		for i, percentile := range []string{"p05", "p50", "p95"} {
			p.number("lowest_"+percentile, f.Bands.Lowest[i])
			p.number("highest_"+percentile, f.Bands.Highest[i])
		}
	}
	l.add(p, f.Time)
}

func (l *lines) alarm(a *agent.Alarm) {
	p := l.point("ariete_alarms", a.Quality, "id", a.ID, "kind", string(a.Kind))
	p.number("sequence", float64(a.Sequence))
	p.text("element", a.Element)
	p.text("change", a.Change)
	p.flag("active", a.Active)
	p.flag("acknowledged", a.Acknowledged)
	p.flag("shelved", a.ShelvedUntil != nil)
	p.text("priority", string(a.Priority))
	p.text("message", a.Message)
	// Two changes of one alarm can share a tick, and would overwrite each other.
	l.add(p, a.Time.Add(time.Duration(a.Sequence%1_000_000)))
}

func (l *lines) event(e *agent.Event) {
	p := l.point("ariete_events", e.Quality)
	p.number("sequence", float64(e.Sequence))
	p.number("duration", e.Duration)
	p.text("cause", e.Cause)
	p.extremes(&e.Lowest, &e.Highest, e.NearestRating)
	p.number("cavity_volume", e.CavityVolume)
	kinds := make([]string, len(e.Alarms))
	for i, kind := range e.Alarms {
		kinds[i] = string(kind)
	}
	p.text("alarms", strings.Join(kinds, ","))
	l.add(p, e.Start)
}

// waveform adds the samples of an event's trace from one index up to another.
func (l *lines) waveform(e *agent.Event, from, to int) {
	trace := e.Waveform.Trace
	elements, variables := byElement(trace.Values)
	for i := from; i < min(to, len(trace.Times)); i++ {
		at := e.Start.Add(time.Duration(math.Round(trace.Times[i] * float64(time.Second))))
		for _, element := range elements {
			p := l.point("ariete_waveforms", e.Quality, "element", element)
			p.number("event", float64(e.Sequence))
			for _, v := range variables[element] {
				if values := trace.Values[v.name]; i < len(values) {
					p.number(v.quantity, values[i])
				}
			}
			l.add(p, at)
		}
	}
}
