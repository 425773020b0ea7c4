package table

import (
	"errors"
	"io"
	"strings"
	"time"
)

const (
	// mostDisorder is how far a row may be out of its place. More than that is a clock that was set back.
	mostDisorder = 2 * time.Second
	longestGap   = 31 * 24 * time.Hour
	longestLog   = 10 * 366 * 24 * time.Hour
)

// audit is what a whole pass shows of a log's order, gaps and repeats.
type audit struct {
	readings    int
	first, last moment
	inOrder     bool   // no row is earlier than the one above
	tick        moment // a minute or a second, if every time is a whole one; otherwise 0

	previous        []reading // by signal; Line is 0 before its first
	earliest        []reading
	latest          []reading
	forward, back   int // steps, each within one signal
	setBack, gap    step
	gaps            int // longer than their signal's stale_after
	repeats         int
	conflicts       int // repeats with another value
	conflict        reading
	spreadsRepeated bool
}

// step is the time between two readings of a signal.
type step struct {
	length time.Duration
	to     reading
}

func (a *audit) newestFirst() bool { return a.forward == 0 && a.back > 0 }

// audit reads every value, so that a mistake is found before the log is used.
func (s *scan) audit(hold bool) (*audit, *pass, error) {
	p, err := s.newPass()
	if err != nil {
		return nil, nil, err
	}
	n := len(s.columns)
	a := &audit{inOrder: true, tick: span(time.Minute), previous: make([]reading, n), earliest: make([]reading, n), latest: make([]reading, n)}
	for {
		r, err := p.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		a.observe(r, s.columns[r.Signal].StaleAfter)
	}
	if a.readings == 0 && p.footerProblem != nil {
		return nil, nil, p.footerProblem
	}
	if a.readings == 0 && (!s.isLong() || len(s.unused) == 0) {
		return nil, nil, s.errorf(s.header.line, "there are no values below the header")
	}
	found := make([]bool, n)
	for i, r := range a.previous {
		if found[i] = r.Line > 0; found[i] { // a signal may start late or end early
			a.noteGap(step{a.earliest[i].At.sub(a.first), a.earliest[i]}, s.columns[i].StaleAfter)
			a.noteGap(step{a.last.sub(a.latest[i].At), a.latest[i]}, s.columns[i].StaleAfter)
		}
	}
	if err := s.checkPresent(found, 0, "value"); err != nil {
		return nil, nil, err
	}
	if err := a.judgeTimes(s, p, hold); err != nil {
		return nil, nil, err
	}
	p.warnOfCells()
	p.doubtShares()
	return a, p, nil
}

func (a *audit) observe(r reading, staleAfter time.Duration) {
	if a.readings++; a.readings == 1 {
		a.first, a.last = r.At, r.At
	}
	a.inOrder = a.inOrder && r.At >= a.last
	a.first, a.last = min(a.first, r.At), max(a.last, r.At)
	if a.tick > 0 && r.At%a.tick != 0 {
		if a.tick = span(time.Second); r.At%a.tick != 0 {
			a.tick = 0
		}
	}
	i := r.Signal
	before := a.previous[i]
	a.previous[i] = r
	if before.Line == 0 || r.At < a.earliest[i].At {
		a.earliest[i] = r
	}
	if before.Line == 0 || r.At > a.latest[i].At {
		a.latest[i] = r
	}
	switch since := r.At.sub(before.At); {
	case before.Line == 0:
	case since == 0:
		if a.repeats++; r.Value != before.Value || r.Fault != before.Fault {
			if a.conflicts++; a.conflicts == 1 {
				a.conflict = r
			}
		}
	case since < 0:
		if a.back++; -since > a.setBack.length {
			a.setBack = step{-since, r}
		}
		a.noteGap(step{-since, r}, staleAfter)
	default:
		a.forward++
		a.noteGap(step{since, r}, staleAfter)
	}
}

func (a *audit) noteGap(gap step, staleAfter time.Duration) {
	if gap.length > staleAfter {
		if a.gaps++; gap.length > a.gap.length {
			a.gap = gap
		}
	}
}

func (a *audit) judgeTimes(s *scan, p *pass, hold bool) error {
	name := func(r reading) string { return s.columns[r.Signal].Name }
	summerTime := func(d time.Duration) string {
		if (d-time.Hour).Abs() > time.Minute || p.clock.kind != dated || s.clock.zone != time.UTC {
			return ""
		}
		return "; if the clocks changed for summer time, give the zone, as in --time-zone Europe/Madrid"
	}
	switch back := a.setBack; {
	case a.newestFirst() || a.back == 0:
	case back.length > mostDisorder:
		return s.errorf(int(back.to.Line), "the time goes back by %v; sort the rows or, if the clock was set, split the log there%s", back.length, summerTime(back.length))
	default:
		s.warn(int(back.to.Line), "the time goes back by %v; the rows are taken in order of time", back.length)
	}

	switch gap := a.gap; {
	case gap.length > longestGap:
		return s.errorf(int(gap.to.Line), "the time jumps by %.0f days, and the limit is %.0f; mend it or, if the clock was set, split the log there",
			gap.length.Hours()/24, longestGap.Hours()/24)
	case a.last.sub(a.first) > longestLog:
		return s.errorf(0, "the log spans more than the limit of 10 years")
	case a.gaps > 0 && !hold:
		advice := summerTime(gap.length)
		if a.gaps > len(s.columns) || s.isLong() {
			advice = "; if the log records only changes, give --hold, and if it is just slow, lengthen stale_after"
		}
		if a.gaps > a.readings/2 && p.clock.kind == counted && s.timeUnit == "" {
			advice += `; if its times are milliseconds, head the column "time [ms]"`
		}
		s.warn(int(gap.to.Line), "%s has no value for %v, the longest of %d gaps in which a signal counts as stale%s", name(gap.to), gap.length, a.gaps, advice)
	}

	// Where most times repeat and none has a fraction, the export has dropped the fractions.
	a.spreadsRepeated = a.conflicts > 0 && a.tick > 0 && 3*a.repeats >= a.readings
	if a.spreadsRepeated {
		s.warn(int(a.conflict.Line), "the times are only given to %v, so the rows that share one are spread evenly over it; export them with milliseconds if you can",
			a.tick.sub(0))
	} else if a.conflicts > 0 {
		s.warn(int(a.conflict.Line), "%s has two values at one time, the first of %d such repeats; the later row counts", name(a.conflict), a.conflicts)
	}
	return nil
}

func (p *pass) warnOfCells() {
	if p.footerProblem != nil {
		p.warn(p.footer.line, "the end of the file, from %.40q, is not data or is cut short, and is left out", p.footer.text)
	}
	if p.blanks > 0 {
		p.warn(p.blank.line, "%s is marked as having no value or a bad one, the first of %d such cells; each counts as a fault of its signal", p.blank.text, p.blanks)
	}
	if p.oddQualities > 0 {
		p.warn(p.oddQuality.line, "the quality %.40q is not understood, the first of %d such; their readings are used as they stand, so write Bad for any that is not to be trusted",
			p.oddQuality.text, p.oddQualities)
	}
	if p.grouped.line > 0 && p.proof.line > 0 {
		p.warn(p.grouped.line, "%q is taken to have a thousands mark, since line %d has %q", p.grouped.text, p.proof.line, p.proof.text)
	}
	if shown := min(len(p.unused), 5); shown > 0 {
		p.warn(0, "%d of its names are not signals of the station, and are left out: %.200s", len(p.unused), strings.Join(p.unused[:shown], ", "))
	}
}
