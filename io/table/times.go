package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a small box may have no zone files

	"ariete/io/internal/unit"
	"ariete/solver"
)

// moment is a time in microseconds since 1970, or since a log's own zero.
type moment int64

func (m moment) sub(other moment) time.Duration {
	const longest = math.MaxInt64 / 1000
	return time.Duration(min(max(m-other, -longest), longest)) * time.Microsecond
}

func span(d time.Duration) moment { return moment(d / time.Microsecond) }

// timeKind is the way in which a log writes its times. It keeps to one.
type timeKind int

const (
	unseen timeKind = iota
	counted
	dated
	timeOfDay
)

// clock reads a log's times.
type clock struct {
	zone      *time.Location
	unit      float64 // seconds in one count of a numeric time; 0 until it is settled
	origin    float64 // seconds from the start of the counts to 1970
	serial    bool    // the counts are a spreadsheet's days since 1900
	dayFirst  bool
	orderSure bool

	kind  timeKind
	last  moment
	epoch bool // the counts are since 1970
}

const (
	// serialEpoch is 1970-01-01 as a spreadsheet counts days.
	serialEpoch = 25569
	// leastEpoch is early in 1973. No log runs for so many seconds, so a larger count is since 1970.
	leastEpoch = 1e8
)

var (
	zoneOffset   = regexp.MustCompile(`^` + zonePattern + `$`)
	clockAlone   = regexp.MustCompile(`^` + clockPattern + `$`)
	elapsedDays  = regexp.MustCompile(`^(\d{1,4}) days?,? (\d\d?):(\d\d):(\d\d)(?:\.(\d{1,9}))?$`)
	roundedCount = regexp.MustCompile(`^\d[.,]\d{1,7}[eE]\+?\d+$`)
	errNoTime    = errors.New("is not a time; write it as 2026-03-02T08:00:00.1Z, or as seconds")
)

func findZone(name string) (*time.Location, error) {
	if match := zoneOffset.FindStringSubmatch(name); match != nil {
		offset := 3600*atoi(match[2]) + 60*atoi(match[3])
		if match[1] == "-" {
			offset = -offset
		}
		return time.FixedZone(name, offset), nil
	}
	return time.LoadLocation(name)
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // the patterns pass only digits, or nothing
	return n
}

// sinceMidnight reads the groups of clockPattern.
func sinceMidnight(groups []string) (time.Duration, bool) {
	hour, minute, second := atoi(groups[0]), atoi(groups[1]), atoi(groups[2])
	if half := strings.ToLower(groups[4]); half != "" {
		if hour > 12 {
			return 0, false
		}
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	fraction := time.Duration(atoi((groups[3] + "000000000")[:9]))
	return time.Duration(hour*3600+minute*60+second)*time.Second + fraction, hour <= 24 && minute < 60 && second <= 60
}

// read gives the moment of a cell. Its error follows the cell's text.
func (c *clock) read(cell string, m *marks) (moment, error) {
	at, kind, err := c.parse(cell, m)
	switch {
	case err != nil:
		return 0, err
	case c.kind != unseen && kind != c.kind:
		return 0, errors.New("is written in another way than the times above it; keep to one")
	}
	c.kind, c.last = kind, at
	return at, nil
}

func (c *clock) parse(cell string, m *marks) (moment, timeKind, error) {
	if len(cell) > 19 && cell[10] == 'T' {
		if t, err := time.Parse(time.RFC3339Nano, cell); err == nil {
			return moment(t.Round(time.Microsecond).UnixMicro()), dated, nil
		}
	}
	if c.kind == counted && isCount(cell) {
		at, err := c.parseCount(cell, m)
		return at, counted, err
	}
	if groups := elapsedDays.FindStringSubmatch(cell); groups != nil {
		elapsed, _ := sinceMidnight(append(groups[2:], ""))
		return span(elapsed + time.Duration(atoi(groups[1]))*24*time.Hour), timeOfDay, nil
	}
	if parts := splitDate(cell); parts != nil && (parts[5] != "" || parts[10] == "" && c.kind != counted && (c.kind == dated || !isCount(cell))) {
		at, err := c.parseDate(parts)
		return at, dated, err
	}
	if groups := clockAlone.FindStringSubmatch(cell); groups != nil {
		at, err := c.parseClock(groups[1:])
		return at, timeOfDay, err
	}
	at, err := c.parseCount(cell, m)
	return at, counted, err
}

// isCount tells a number with thousands marks, such as 1.234.567, from a date without a time.
func isCount(cell string) bool {
	digits, rest := unit.Split(cell)
	_, ok := unit.Parse(digits, unit.Either)
	return ok && rest == ""
}

func (c *clock) parseDate(p dateParts) (moment, error) {
	year, month, day := p.date(c.dayFirst)
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	elapsed, ok := sinceMidnight(p[5:10])
	if !ok || month < 1 || month > 12 || midnight.Day() != day || p[7] == "" && p[8] != "" {
		return 0, errors.New("is not a date and time that exists")
	}
	zone := c.zone
	if name := p[10]; zoneOffset.MatchString(name) {
		zone, _ = findZone(name)
	} else if name != "" && c.zone == time.UTC {
		return 0, fmt.Errorf("ends in %.20q, which is not an offset from UTC; give the zone, as in --time-zone Europe/Madrid", name)
	}
	return c.inZone(midnight.Add(elapsed), zone), nil
}

// inZone takes the reading of a wall clock, given as if in UTC. Where clocks go back and it shows twice, the moment nearer the last row's is meant.
func (c *clock) inZone(wall time.Time, zone *time.Location) moment {
	var best moment
	found := false
	for _, around := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := wall.Add(around).In(zone).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second)
		at := moment(t.Round(time.Microsecond).UnixMicro())
		_, actual := t.In(zone).Zone()
		if !found || actual == offset && c.kind != unseen && at.sub(c.last).Abs() < best.sub(c.last).Abs() {
			best, found = at, actual == offset
		}
	}
	return best
}

// parseClock reads a time without a date, which runs on past midnight. A spreadsheet saves a time with a fraction as
// minutes and seconds alone, which run on past the hour.
func (c *clock) parseClock(groups []string) (moment, error) {
	period := span(24 * time.Hour)
	if groups[2] == "" && groups[4] == "" {
		if groups[3] == "" {
			return 0, errors.New("could be hours and minutes, or minutes and seconds; write all three")
		}
		groups, period = []string{"0", groups[0], groups[1], groups[3], ""}, span(time.Hour)
	}
	elapsed, ok := sinceMidnight(groups)
	if !ok {
		return 0, errNoTime
	}
	at := span(elapsed.Round(time.Microsecond))
	if c.kind == timeOfDay {
		at += period * moment(math.Round(float64(c.last-at)/float64(period)))
	}
	return at, nil
}

func inSeconds(name string) (unit.Conversion, bool) { return unit.Time.Find(name, solver.Site{}) }

func (c *clock) parseCount(cell string, m *marks) (moment, error) {
	const latest = 1e11 // s: the year 5138
	seconds, _, err := m.number(cell, unit.Conversion{Factor: c.unit}, inSeconds)
	switch seconds -= c.origin; {
	case err != nil || math.Abs(seconds) > latest:
		return 0, errNoTime
	case seconds > leastEpoch && c.kind == unseen && roundedCount.MatchString(cell):
		return 0, errors.New("has been rounded, as a spreadsheet does to long numbers; export the log again, with every digit of its times")
	case c.serial:
		wall := time.UnixMilli(int64(math.Round((seconds - serialEpoch*86400) * 1000)))
		return c.inZone(wall.UTC(), c.zone), nil
	}
	c.epoch = seconds > leastEpoch
	whole, fraction := math.Modf(seconds)
	if c.origin != 0 { // so large a count has lost its last digits
		fraction = math.Round(fraction*1e4) / 1e4
	}
	return moment(whole)*1e6 + moment(math.Round(fraction*1e6)), nil
}

// settleUnit judges numeric times without a unit by the first of them and their first step.
func (c *clock) settleUnit(first, step float64) {
	const leastDay, mostDay, longestStep = 25000, 80000, 0.001 // 1968 to 2119, and 86 s
	if (c.unit == 0 || c.unit == 86400) && first > leastDay && first < mostDay && step > 0 && step < longestStep {
		c.unit, c.serial = 86400, true
	}
	if c.unit != 0 {
		return
	}
	// Windows counts tenths of a microsecond since 1601, and .NET since the year 1. As nanoseconds they would fall in 1974 and 1990.
	for _, origin := range []float64{11644473600, 62135596800} {
		if since := first*1e-7 - origin; since > 0 && since < 40*leastEpoch {
			c.unit, c.origin = 1e-7, origin
			return
		}
	}
	for c.unit = 1; first*c.unit > 1000*leastEpoch && c.unit > 2e-9; {
		c.unit /= 1000
	}
}
