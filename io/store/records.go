package store

import (
	"encoding/binary"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"

	"ariete/agent"
)

// Besides the station's variables, a trend can be had of the extremes along all pipes.
const (
	LowestPressure  = "lowest_pressure"
	HighestPressure = "highest_pressure"
	VapourMargin    = "vapour_margin"
)

// Record is one stored record. Exactly one of its pointers is set.
type Record struct {
	Position int64 // on its lane
	Now      *agent.Now
	Forecast *agent.Forecast // its figures, without its words
	Alarm    *agent.Alarm
	Event    *agent.Event // without its waveform
}

func (r row) decode(names []string) (Record, error) {
	record := Record{Position: r.id}
	d := &decoder{data: r.body, names: names}
	switch r.kind {
	case kindNow:
		record.Now = d.now(r.time)
	case kindForecast:
		record.Forecast = d.forecast(r.time)
	case kindAlarm:
		if json.Unmarshal(r.body, &record.Alarm) != nil || record.Alarm == nil {
			d.fail()
		}
	case kindEvent:
		if json.Unmarshal(r.body, &record.Event) != nil || record.Event == nil {
			d.fail()
		}
	default:
		d.fail()
	}
	return record, d.err
}

// reading is one variable over an interval.
type reading struct {
	name            uint64
	value, min, max float32
}

// extend takes in a later interval.
func (r *reading) extend(later reading) {
	r.value, r.min, r.max = later.value, min(r.min, later.min), max(r.max, later.max)
}

// readings writes the part that a Now and a roll-up share. The low bit of a name says that a range follows.
func (e *encoder) readings(quality uint64, readings []reading) {
	e.uint(quality)
	e.count(len(readings))
	for _, r := range readings {
		if r.min == r.max {
			e.uint(r.name << 1)
			e.single(r.value)
			continue
		}
		e.uint(r.name<<1 | 1)
		e.single(r.value)
		e.single(r.min)
		e.single(r.max)
	}
}

func (d *decoder) readings(each func(r reading, quality uint64)) (quality uint64) {
	quality = d.quality()
	for range d.count(5) {
		head, value := d.uint(), d.single()
		r := reading{head >> 1, value, value, value}
		if head&1 == 1 {
			r.min, r.max = d.single(), d.single()
		}
		if d.err == nil && finite(float64(r.value)) && finite(float64(r.min)) && finite(float64(r.max)) {
			each(r, quality)
		}
	}
	return quality
}

func encodeNow(n *names, now agent.Now) []byte {
	readings := make([]reading, 0, len(now.Values)+3)
	add := func(name string, value *float64) {
		span, ranged := now.Ranges[name]
		if value == nil || !finite(*value) {
			if !ranged { // else it was lost during the interval, whose peaks still count
				return
			}
			value = &span[1]
		}
		r := reading{n.id(name), float32(*value), float32(*value), float32(*value)}
		if ranged && finite(span[0]) && finite(span[1]) {
			r.min, r.max = min(r.min, float32(span[0])), max(r.max, float32(span[1]))
		}
		readings = append(readings, r)
	}
	for name, value := range now.Values {
		add(name, value)
	}
	if now.Lowest != nil {
		add(LowestPressure, &now.Lowest.Pressure)
		add(VapourMargin, now.Lowest.Margin)
	}
	if now.Highest != nil {
		add(HighestPressure, &now.Highest.Pressure)
	}
	e := make(encoder, 0, 14*len(readings)+64)
	e.readings(qualityCode(now.Quality), readings)
	e.extreme(n, now.Lowest)
	e.extreme(n, now.Highest)
	e.floats(now.Lag)
	if e.present(now.Learnt != nil) {
		e.floats(now.Learnt.WaveSpeed, now.Learnt.Friction)
	}
	e.lastExtreme(n, now.NearestRating)
	return e
}

func (d *decoder) now(ns int64) *agent.Now {
	now := &agent.Now{Values: map[string]*float64{}, Ranges: map[string][2]float64{}}
	quality := d.readings(func(r reading, _ uint64) {
		if name := d.name(r.name); strings.Contains(name, ".") { // the rest are the extremes, which follow in full
			now.Values[name] = new(widen(r.value))
			now.Ranges[name] = [2]float64{widen(r.min), widen(r.max)}
		}
	})
	now.Stamp = agent.Stamp{Time: wallTime(ns), Quality: qualities[quality]}
	now.Lowest, now.Highest, now.Lag = d.extreme(), d.extreme(), d.float()
	if d.present() {
		now.Learnt = &agent.Learnt{WaveSpeed: d.float(), Friction: d.float()}
	}
	now.NearestRating = d.lastExtreme()
	return now
}

func (e *encoder) extreme(n *names, x *agent.Extreme) {
	if e.present(x != nil) {
		e.uint(n.id(x.Pipe))
		e.floats(x.Pressure, x.Chainage)
		e.optional(x.Margin)
		e.optional(x.After)
	}
}

func (d *decoder) extreme() *agent.Extreme {
	if !d.present() {
		return nil
	}
	return &agent.Extreme{Pipe: d.name(d.uint()), Pressure: d.float(), Chainage: d.float(), Margin: d.optional(), After: d.optional()}
}

// lastExtreme ends a record, and takes no room in the many that lack it.
func (e *encoder) lastExtreme(n *names, x *agent.Extreme) {
	if x != nil {
		e.extreme(n, x)
	}
}

func (d *decoder) lastExtreme() *agent.Extreme {
	if len(d.data) == 0 {
		return nil
	}
	return d.extreme()
}

func encodeForecast(n *names, f agent.Forecast) []byte {
	e := make(encoder, 0, 96)
	e.uint(qualityCode(f.Quality))
	e.uint(n.id(f.Scenario))
	e.floats(f.Horizon)
	e.extreme(n, f.Lowest)
	e.extreme(n, f.Highest)
	e.optional(f.TimeToVapour)
	e.optional(f.TimeToOverpressure)
	e.optional(f.VapourProbability)
	if e.present(f.Bands != nil) {
		e.count(f.Bands.Members)
		e.floats(f.Bands.Lowest[:]...)
		e.floats(f.Bands.Highest[:]...)
	}
	e.lastExtreme(n, f.NearestRating)
	return e
}

func (d *decoder) forecast(ns int64) *agent.Forecast {
	f := &agent.Forecast{
		Stamp:    agent.Stamp{Time: wallTime(ns), Quality: qualities[d.quality()]},
		Scenario: d.name(d.uint()), Horizon: d.float(), Lowest: d.extreme(), Highest: d.extreme(),
		TimeToVapour: d.optional(), TimeToOverpressure: d.optional(), VapourProbability: d.optional(),
	}
	if d.present() {
		f.Bands = &agent.Bands{
			Members: int(d.uint()),
			Lowest:  [3]float64{d.float(), d.float(), d.float()},
			Highest: [3]float64{d.float(), d.float(), d.float()},
		}
	}
	f.NearestRating = d.lastExtreme()
	return f
}

func encodeList[T any](e *encoder, list []T, item func(T)) {
	e.count(len(list))
	for _, v := range list {
		item(v)
	}
}

func decodeList[T any](d *decoder, size int, item func() T) []T {
	list := make([]T, d.count(size))
	for i := range list {
		list[i] = item()
	}
	return list
}

// encodeWaveform keeps times as float64, since they become timestamps.
func encodeWaveform(w *agent.Waveform) []byte {
	e := new(encoder)
	float := func(v float64) { e.floats(v) }
	double := func(v float64) { *e = binary.LittleEndian.AppendUint64(*e, math.Float64bits(v)) }
	encodeList(e, w.Trace.Times, double)
	encodeList(e, slices.Sorted(maps.Keys(w.Trace.Values)), func(name string) {
		e.text(name)
		encodeList(e, w.Trace.Values[name], float)
	})
	encodeList(e, w.FrameTimes, double)
	encodeList(e, w.Frames, func(frame []float32) { encodeList(e, frame, e.single) })
	encodeList(e, w.Pipes, e.text)
	encodeList(e, w.Chainages, float)
	encodeList(e, w.Elevations, float)
	return *e
}

func decodeWaveform(body []byte) (*agent.Waveform, error) {
	d := &decoder{data: body}
	double := func() float64 { return math.Float64frombits(binary.LittleEndian.Uint64(d.take(8))) }
	w := &agent.Waveform{Trace: agent.Trace{Times: decodeList(d, 8, double), Values: map[string][]float64{}}}
	for range d.count(2) {
		name := d.text()
		w.Trace.Values[name] = decodeList(d, 4, d.float)
	}
	w.FrameTimes = decodeList(d, 8, double)
	w.Frames = decodeList(d, 1, func() []float32 { return decodeList(d, 4, d.single) })
	w.Pipes = decodeList(d, 1, d.text)
	w.Chainages = decodeList(d, 4, d.float)
	w.Elevations = decodeList(d, 4, d.float)
	return w, d.err
}

// thinWaveform halves a waveform's frames and trace. Each pair of samples keeps the one further from
// the trace's start, so that peaks survive.
func thinWaveform(w *agent.Waveform) *agent.Waveform {
	thin := *w
	thin.FrameTimes, thin.Frames = alternate(w.FrameTimes), alternate(w.Frames)
	if len(w.Frames) > 64 && len(w.Frames)*len(w.Pipes) > len(w.Trace.Times)*len(w.Trace.Values)/4 {
		return &thin // the playback goes first
	}
	thin.Trace = agent.Trace{Times: alternate(w.Trace.Times), Values: map[string][]float64{}}
	for name, values := range w.Trace.Values {
		kept := alternate(values)
		for i := 1; i < len(values); i += 2 {
			if math.Abs(values[i]-values[0]) > math.Abs(kept[i/2]-values[0]) {
				kept[i/2] = values[i]
			}
		}
		thin.Trace.Values[name] = kept
	}
	return &thin
}

func alternate[T any](list []T) []T {
	kept := make([]T, 0, (len(list)+1)/2)
	for i := 0; i < len(list); i += 2 {
		kept = append(kept, list[i])
	}
	return kept
}
