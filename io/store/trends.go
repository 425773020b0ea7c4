package store

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"time"

	"ariete/agent"
)

// maxPoints bounds the memory that one trend takes.
const maxPoints = 100_000

// Point is one variable over one interval of a trend.
type Point struct {
	Time    time.Time     `json:"time"`  // of the last record in the interval
	Value   float64       `json:"value"` // at Time
	Min     float64       `json:"min"`   // over every model step of the interval
	Max     float64       `json:"max"`
	Quality agent.Quality `json:"quality"` // the worst of the interval
}

// Trends is a set of time histories. An interval in which a variable was unknown has no point.
type Trends struct {
	Interval float64            `json:"interval"` // s that one point stands for; a step of over twice this is a gap
	Series   map[string][]Point `json:"series"`   // by variable, oldest first
}

// Trends gives at most points points of each variable between two times, thinned so that peaks survive.
// Where the records themselves have been dropped for room, it gives their roll-ups.
func (s *Store) Trends(ctx context.Context, variables []string, from, to time.Time, points int) (Trends, error) {
	if points < 1 || to.Before(from) {
		return Trends{}, errors.New("a trend needs at least one point, and must not end before it starts")
	}
	t := newThinner(nanoseconds(from), nanoseconds(to), min(points, maxPoints))
	ids := map[string]uint64{}
	s.mu.Lock()
	t.series = make([][]cell, len(s.names.list))
	for _, variable := range variables {
		if id, ok := s.names.ids[variable]; ok {
			ids[variable] = id
		}
	}
	s.mu.Unlock()
	for _, id := range ids {
		t.series[id] = make([]cell, t.points)
	}
	if err := s.browse(ctx, t.walk); err != nil {
		return Trends{}, err
	}
	trends := Trends{
		Interval: time.Duration(max(t.interval, t.coarsest, int64(s.options.Every))).Seconds(),
		Series:   map[string][]Point{},
	}
	for _, variable := range variables {
		series := []Point{}
		if id, ok := ids[variable]; ok {
			for _, c := range t.series[id] {
				if c.filled {
					series = append(series, Point{wallTime(c.time), widen(c.value), widen(c.min), widen(c.max), qualities[c.quality]})
				}
			}
		}
		trends.Series[variable] = series
	}
	return trends, nil
}

type cell struct {
	reading
	time    int64
	quality uint64
	filled  bool
}

// thinner gathers rows into intervals. They are aligned to the clock, so a moving trend does not shimmer.
type thinner struct {
	from, to, interval int64 // ns
	points             int
	tier               int      // the finest that is needed
	coarsest           int64    // the longest span that was used
	series             [][]cell // by name; nil for one that is not wanted
}

func newThinner(from, to int64, points int) *thinner {
	t := &thinner{from: from, to: to, points: points, interval: (to-from)/int64(max(points-1, 1)) + 1}
	for i, tier := range tiers {
		if tier.span/2 <= t.interval { // half the points asked for, from far fewer rows
			t.tier = i
		}
	}
	unit := max(tiers[t.tier].span, int64(time.Millisecond))
	t.interval = (t.interval + unit - 1) / unit * unit
	return t
}

// walk goes down from the quarter hours, and opens each row for its finer rows while they are needed and still kept.
func (t *thinner) walk(tx *sql.Tx) error {
	var ranges [][2]int64 // of ids, in the tier at hand
	for i := len(tiers) - 1; i >= 0; i-- {
		var finer [][2]int64
		oldestFiner := int64(math.MaxInt64)
		if i > t.tier {
			if err := tx.QueryRow("SELECT coalesce(min(id), ?) FROM "+tiers[i-1].table, oldestFiner).Scan(&oldestFiner); err != nil {
				return err
			}
		}
		visit := func(r *tierRow) error {
			switch n := len(finer); {
			case r.first < oldestFiner:
				t.add(r, tiers[i].span)
			case n > 0 && finer[n-1][1]+1 == r.first:
				finer[n-1][1] = r.last
			default:
				finer = append(finer, [2]int64{r.first, r.last})
			}
			return nil
		}
		// A roll-up bears the time of its last record, so the one that holds the trend's end is later than that.
		end := t.to
		if span := tiers[i].span; span > 0 {
			end = (period(t.to, span)+1)*span - 1
		}
		if i == len(tiers)-1 {
			if err := tiers[i].each(tx, "time BETWEEN ? AND ? ORDER BY time", []any{t.from, end}, visit); err != nil {
				return err
			}
		}
		for _, ids := range ranges {
			if err := tiers[i].each(tx, "id BETWEEN ? AND ? AND time BETWEEN ? AND ?", []any{ids[0], ids[1], t.from, end}, visit); err != nil {
				return err
			}
		}
		if i > 0 {
			rolled, err := tiers[i].rolled(tx)
			if err != nil {
				return err
			}
			ranges = append(finer, [2]int64{rolled + 1, math.MaxInt64})
		}
	}
	return nil
}

func (t *thinner) add(r *tierRow, span int64) {
	t.coarsest = max(t.coarsest, span)
	index := min(period(r.time, t.interval)-period(t.from, t.interval), int64(t.points-1))
	d := decoder{data: r.body}
	d.readings(func(next reading, quality uint64) {
		if next.name >= uint64(len(t.series)) || t.series[next.name] == nil {
			return
		}
		c := &t.series[next.name][index]
		if !c.filled {
			*c = cell{next, r.time, quality, true}
			return
		}
		if r.time < c.time {
			next.value = c.value
		}
		c.extend(next)
		c.time, c.quality = max(c.time, r.time), max(c.quality, quality)
	})
}
