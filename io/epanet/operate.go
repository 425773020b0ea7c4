package epanet

import (
	"fmt"
	"strconv"
)

// command is what [STATUS], a speed pattern or a control tells a link: OPEN, CLOSED or else a setting.
type command struct {
	open, closed bool
	setting      float64
}

func (l *link) apply(c command) {
	switch {
	case c.closed, !c.open && c.setting == 0 && (l.kind == pump || l.kind == pipe):
		l.closed = true
	case c.open && l.kind == pump:
		l.state = state{setting: 1}
	case c.open:
		l.closed, l.wideOpen = false, l.kind != pipe
	case l.kind == pipe, l.kind == gpv:
		l.closed = false
	default:
		l.state = state{setting: c.setting}
	}
}

// operate sets the links as EPANET does before its first balance: by [STATUS], then by the pumps'
// speed patterns, then by the controls. Rules act only between one time step and the next.
func (rd *reader) operate() {
	rd.each("STATUS", rd.status)
	for l, speed := range rd.speeds {
		l.apply(command{setting: speed})
	}
	rd.each("CONTROLS", rd.control)
	for _, r := range rd.source.sections["RULES"] {
		if r.is(0, "RULE") {
			rd.notes.add(rules, r.text(1))
		}
	}
	if len(rd.patterns) > 0 {
		rd.notes.add(patterns, "")
	}
	for _, section := range []string{"QUALITY", "SOURCES", "MIXING", "COORDINATES", "VERTICES", "LABELS", "TAGS"} {
		if len(rd.source.sections[section]) > 0 {
			rd.notes.add(otherSections, "["+section+"]")
		}
	}
}

func (rd *reader) command(r row, i int, l *link) command {
	switch {
	case l.checkValve:
		r.fail("pipe %q holds a check valve, so its status cannot be set", l.name)
	case r.isNumber(i):
		return command{setting: rd.setting(r, i, l)}
	case r.is(i, "ACTIVE"):
		return command{setting: l.setting, open: l.kind == pipe}
	}
	closed := r.choice(i, "OPEN", "CLOSED") == "CLOSED"
	return command{open: !closed, closed: closed}
}

func (rd *reader) status(r row) {
	if !r.needs("link", "ID", "status or setting") {
		return
	}
	if len(r.fields) == 2 {
		l := rd.link(r, 0)
		l.apply(rd.command(r, 1, l))
		return
	}
	for _, l := range rd.links {
		if !l.checkValve && inRange(l.name, r.text(0), r.text(1)) {
			l.apply(rd.command(r, 2, l))
		}
	}
}

// inRange serves the old form of a status line, which gives a first and a last ID.
func inRange(id, first, last string) bool {
	low, _ := strconv.Atoi(first)
	high, _ := strconv.Atoi(last)
	if low > 0 && high > 0 {
		number, _ := strconv.Atoi(id)
		return low <= number && number <= high
	}
	return first <= id && id <= last
}

// control applies a simple control if it holds at time zero, or keeps it for the balance if a junction's pressure decides.
func (rd *reader) control(r row) {
	if r.is(len(r.fields)-1, "DISABLED") {
		return
	}
	timed := r.is(4, "TIME") || r.is(4, "CLOCK")
	if len(r.fields) < 6 || !timed && len(r.fields) < 8 {
		r.fail("a control reads LINK id status, then IF NODE id ABOVE|BELOW value, AT TIME time or AT CLOCKTIME time")
		return
	}
	l := rd.link(r, 1)
	c := rd.command(r, 2, l)
	rd.notes.add(controls, "")
	holds := false
	switch {
	case r.is(4, "TIME"):
		holds = r.seconds(5) == 0
	case timed:
		holds = r.seconds(5)%day == rd.clock
	default:
		n, above, value := rd.node(r, 5), r.choice(6, "ABOVE", "BELOW") == "ABOVE", r.number(7, "value")
		switch level := n.elevation + value*rd.length; n.kind {
		case junction:
			if l.kind == gpv {
				rd.notes.add(gpvControl, fmt.Sprintf("line %d", r.line))
				return
			}
			rd.switches = append(rd.switches, pressureSwitch{r.line, l, c, n, above, n.elevation + value*rd.pressure})
		case tank:
			holds = above && n.head >= level || !above && n.head <= level
		default:
			holds = true
			rd.notes.add(reservoirControl, fmt.Sprintf("line %d", r.line))
		}
	}
	if holds {
		l.apply(c)
	}
}
