package modbus

import (
	"cmp"
	"fmt"
	"slices"

	"ariete/io/config"
	"ariete/io/internal/register"
)

// The protocol's limits on one read.
const (
	maxRegisters = 125
	maxBits      = 2000
)

// span is what one read asks for.
type span struct {
	unit         uint8
	table        config.Table
	first, count int
}

func spanOf(s config.Signal) span { return span{s.UnitID, s.Table, int(s.Address), register.Width(s)} }

func (s span) end() int { return s.first + s.count }

// replyBytes is the length of the data in a good reply.
func (s span) replyBytes() int {
	if register.IsBit(s.table) {
		return (s.count + 7) / 8
	}
	return 2 * s.count
}

func (s span) String() string {
	if s.count == 1 {
		return fmt.Sprintf("%s %d", s.table, s.first)
	}
	return fmt.Sprintf("%s %d–%d", s.table, s.first, s.end()-1)
}

// request is one read, and the signals that it serves.
type request struct {
	span
	members []member // in order of address
	retry   backoff
}

// member is one signal of a request.
type member struct {
	span
	signal int
}

func newRequest(members ...member) *request {
	r := &request{span: members[0].span}
	for _, m := range members {
		r.add(m)
	}
	return r
}

func (r *request) add(m member) {
	r.members = append(r.members, m)
	r.count = max(r.count, m.end()-r.first)
}

// halves splits a request in two, or gives nothing if all its signals are in the same registers.
func (r *request) halves() []*request {
	var cuts []int
	for i := 1; i < len(r.members); i++ {
		if r.members[i].span != r.members[i-1].span {
			cuts = append(cuts, i)
		}
	}
	if len(cuts) == 0 {
		return nil
	}
	cut := cuts[len(cuts)/2]
	return []*request{newRequest(r.members[:cut]...), newRequest(r.members[cut:]...)}
}

// tableOrder reads speeds before run bits. A trip that falls between the two reads then shows as a stopped pump
// with its last speed, and not as a running pump whose speed has vanished.
var tableOrder = []config.Table{config.Holding, config.Input, config.Coil, config.Discrete}

// plan merges a bus's signals into the fewest reads that its max_gap and max_read allow, in order of unit.
// No value is ever cut in two.
func plan(bus config.Bus, signals []config.Signal) (requests []*request) {
	var members []member
	for i, s := range signals {
		if s.Bus == bus.Name {
			members = append(members, member{spanOf(s), i})
		}
	}
	slices.SortStableFunc(members, func(a, b member) int {
		return cmp.Or(cmp.Compare(a.unit, b.unit), slices.Index(tableOrder, a.table)-slices.Index(tableOrder, b.table),
			a.first-b.first, b.count-a.count)
	})
	var last *request
	for _, m := range members {
		limit := min(cmp.Or(bus.MaxRead, maxRegisters), maxRegisters)
		if register.IsBit(m.table) {
			limit *= maxBits / maxRegisters
		}
		if last != nil && last.unit == m.unit && last.table == m.table &&
			m.first-last.end() <= bus.MaxGap && m.end()-last.first <= max(limit, last.count) {
			last.add(m)
			continue
		}
		last = newRequest(m)
		requests = append(requests, last)
	}
	return requests
}
