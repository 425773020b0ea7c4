package store

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"ariete/agent"
)

const header = "header.pressure"

func TestPeaksSurviveAtEveryZoom(t *testing.T) {
	const seconds, peakAt, dipAt = 4 * 3600, 5000, 4*3600 - 3 // the dip is in a minute not yet rolled up
	s := open(t, Options{})
	fill(s, 0, seconds, func(n int) agent.Now {
		now := pressure(second(n), 85, 0.5)
		switch n {
		case peakAt:
			now.Ranges[header], now.Quality = [2]float64{84, 305.5}, agent.Degraded
		case dipAt:
			now.Ranges[header] = [2]float64{-9.9, 86}
		}
		return now
	})
	for _, points := range []int{1, 2, 3, 17, 240, 600, 1000, 50000} {
		trends := must(s.Trends(t.Context(), []string{header, "no.such"}, epoch, second(seconds), points))
		series := trends.Series[header]
		if low, high := extremes(series); low != -9.9 || high != 305.5 {
			t.Errorf("%d points: from %v to %v", points, low, high)
		}
		if len(series) > points || len(series) < min(points, seconds)/3 || len(trends.Series["no.such"]) != 0 {
			t.Errorf("%d points asked for, %d given", points, len(series))
		}
		for i, p := range series {
			if (p.Max == 305.5) != (p.Quality == agent.Degraded) {
				t.Errorf("%d points: %+v", points, p)
			}
			if step := p.Time.Sub(series[max(i-1, 0)].Time).Seconds(); i > 0 && (step <= 0 || step > 2*trends.Interval) {
				t.Errorf("%d points: a step of %v s, with an interval of %v s", points, step, trends.Interval)
			}
		}
	}
}

// Whatever the clock does, a trend holds every record of its window, and none from beyond the intervals at its ends.
func TestTrendsUnderAJumpingClock(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	s := open(t, Options{})
	var records []agent.Now
	at := time.Unix(-30, 0).UTC()
	for n := range 6000 {
		if at = at.Add(time.Duration(500+random.IntN(4000)) * time.Millisecond); n%500 == 499 {
			at = second(random.IntN(7200))
		}
		records = append(records, pressure(at, float64(random.IntN(100000)), 0))
	}
	q := s.Queue("test", Readings)
	fill(s, 0, 3000, func(n int) agent.Now { return records[n] })
	s = reopen(t, s) // in the middle of a minute
	fill(s, 3000, len(records), func(n int) agent.Now { return records[n] })

	for i, r := range take(t, s.Queue(q.name, Readings)) {
		if !r.Now.Time.Equal(records[i].Time) {
			t.Fatalf("record %d is out of order", i)
		}
	}
	for range 60 {
		from := records[random.IntN(len(records))].Time
		to := from.Add(time.Duration(random.IntN(1<<random.IntN(15))) * time.Second)
		trends := must(s.Trends(t.Context(), []string{header}, from, to, 1+random.IntN(1<<random.IntN(10))))
		edge := time.Duration(trends.Interval * float64(time.Second))
		_, got := extremes(trends.Series[header])
		inside, near := 0.0, 0.0
		for _, r := range records {
			if !r.Time.Before(from) && !r.Time.After(to) {
				inside = max(inside, *r.Values[header])
			}
			if !r.Time.Before(from.Add(-edge)) && !r.Time.After(to.Add(edge)) {
				near = max(near, *r.Values[header])
			}
		}
		if got < inside || got > near {
			t.Errorf("%v to %v: the peak is %v, want %v to %v", from, to, got, inside, near)
		}
	}
}

func TestAGapStaysAGap(t *testing.T) {
	s := open(t, Options{})
	fill(s, 0, 600, func(n int) agent.Now {
		if n >= 200 && n < 400 {
			return agent.Now{Stamp: agent.Stamp{Time: second(n), Quality: agent.Blind}, Values: map[string]*float64{header: nil}}
		}
		return stationNow(n)
	})
	for name, series := range must(s.Trends(t.Context(), []string{header, VapourMargin, HighestPressure}, epoch, second(600), 2000)).Series {
		if len(series) != 400 || series[200].Time != second(400) {
			t.Errorf("%s has %d points", name, len(series))
		}
	}
	if _, err := s.Trends(t.Context(), []string{header}, second(1), epoch, 10); err == nil {
		t.Error("a trend that ends before it starts is no error")
	}
	if all := must(s.Trends(t.Context(), []string{header}, time.Time{}, epoch.AddDate(7000, 0, 0), 1)); len(all.Series[header]) != 1 {
		t.Errorf("all of time gives %+v", all)
	}
}

var days = flag.Int("days", 2, "how many days of records BenchmarkTrends stores")

func BenchmarkTrends(b *testing.B) {
	s := open(b, Options{})
	end := *days * 86400
	fill(s, 0, end, stationNow)
	b.Logf("%d days take %d MB", *days, s.Stats().Size/1e6)
	variables := append(stationVariables[:5:5], header)
	for _, hours := range []int{1, 8, 24, 120, 720} {
		b.Run(fmt.Sprintf("%dh", hours), func(b *testing.B) {
			for b.Loop() {
				must(s.Trends(b.Context(), variables, second(end-hours*3600), second(end), 1000))
			}
		})
	}
}
