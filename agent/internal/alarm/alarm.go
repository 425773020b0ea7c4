// Package alarm keeps the state of each alarm in the manner of ISA-18.2: raised and cleared by its condition alone,
// after any delays, and acknowledged or shelved by an operator. It knows nothing of what the conditions mean.
//
// Times are on the agent's monotonic clock, and wall times only label what happened.
package alarm

import (
	"cmp"
	"slices"
	"time"
)

// Key identifies an alarm.
type Key struct {
	Kind, Element string
	Scenario      string // of a contingency
}

// ID is KIND.ELEMENT, with .SCENARIO for a contingency.
func (k Key) ID() string {
	if k.Scenario != "" {
		return k.Kind + "." + k.Element + "." + k.Scenario
	}
	return k.Kind + "." + k.Element
}

// Condition is an abnormal state of affairs.
type Condition struct {
	Key
	// Message may be empty for an alarm that is active, to leave it and its gist as they were.
	Message string
	// Gist is what the message comes to. A change of gist is announced; a figure that merely moves is not.
	Gist string
	// OnDelay is how long it must last to raise the alarm, and OffDelay how long it must be gone to clear it.
	OnDelay, OffDelay time.Duration
}

// Change is what happened to an alarm.
type Change string

// The changes.
const (
	Raised       Change = "raised"
	Cleared      Change = "cleared"
	Acknowledged Change = "acknowledged"
	Shelved      Change = "shelved"
	Unshelved    Change = "unshelved"
	Updated      Change = "updated"
)

// Moment is a time on both clocks.
type Moment struct {
	Clock time.Duration
	Wall  time.Time
}

// State is an alarm after its last change.
type State struct {
	Key
	Sequence             uint64
	Change               Change
	At                   Moment
	Active, Acknowledged bool
	Message              string
	RaisedAt             time.Time
	// AcknowledgedAt and ShelvedUntil are zero where they do not apply.
	AcknowledgedAt, ShelvedUntil time.Time
}

// updateEvery is the least time between two announcements of a changed message.
const updateEvery = 2 * time.Second

type entry struct {
	State
	condition Condition
	present   bool
	since     time.Duration // when present last changed
	gist      string        // as last announced
	shelved   time.Duration // until when
	restored  bool          // and not yet judged in this run
}

// Book holds a station's alarms. It is not safe for concurrent use.
type Book struct {
	entries  map[Key]*entry
	order    []*entry // for a repeatable sequence
	sequence uint64
	announce func(State)
}

// NewBook goes on from a sequence number, and hands each change to announce.
func NewBook(sequence uint64, announce func(State)) *Book {
	return &Book{entries: map[Key]*entry{}, sequence: sequence, announce: announce}
}

func (b *Book) open(key Key) *entry {
	e := b.entries[key]
	if e == nil {
		e = &entry{State: State{Key: key, Acknowledged: true}}
		b.entries[key], b.order = e, append(b.order, e)
	}
	return e
}

// Restore takes back an alarm from before a restart, with what is left of its time on the shelf.
func (b *Book) Restore(state State, shelved, offDelay time.Duration) {
	e := b.open(state.Key)
	e.State, e.present, e.restored, e.shelved = state, state.Active, state.Active, shelved
	e.condition.OffDelay = offDelay
	b.sequence = max(b.sequence, state.Sequence)
}

func (b *Book) change(e *entry, change Change, now Moment) {
	b.sequence++
	e.Sequence, e.Change, e.At = b.sequence, change, now
	b.announce(e.State)
}

// Abnormal says that a condition is present.
func (b *Book) Abnormal(now Moment, c Condition) {
	e := b.open(c.Key)
	if !e.present {
		e.present, e.since = true, now.Clock
	}
	if c.Message == "" {
		c.Message, c.Gist = e.Message, e.condition.Gist
	}
	if e.restored {
		e.restored, e.gist = false, c.Gist
	}
	e.condition = c
	if e.Active {
		e.Message = c.Message
	}
	b.settle(e, now, false)
}

// Normal says that a condition is absent.
func (b *Book) Normal(now Moment, key Key) {
	if e := b.entries[key]; e != nil && e.present {
		e.present, e.since, e.restored = false, now.Clock, false
	}
}

// Tick lets the delays and the shelves run out. An alarm for which held says so cannot clear, and starts its delay again.
func (b *Book) Tick(now Moment, held func(Key) bool) {
	for _, e := range b.order {
		if e.Active && !e.present && held(e.Key) {
			e.since = now.Clock
		} else {
			b.settle(e, now, true)
		}
		if !e.ShelvedUntil.IsZero() && now.Clock >= e.shelved {
			b.unshelve(e, now)
		}
	}
	b.order = slices.DeleteFunc(b.order, func(e *entry) bool {
		done := !e.present && !e.listed()
		if done {
			delete(b.entries, e.Key)
		}
		return done
	})
}

func (b *Book) settle(e *entry, now Moment, mayClear bool) {
	switch lasted := now.Clock - e.since; {
	case e.present && !e.Active && lasted >= e.condition.OnDelay:
		e.Active, e.Acknowledged, e.RaisedAt, e.AcknowledgedAt = true, false, now.Wall, time.Time{}
		e.Message, e.gist = e.condition.Message, e.condition.Gist
		b.change(e, Raised, now)
	case e.present && e.Active && e.gist != e.condition.Gist && now.Clock-e.At.Clock >= updateEvery:
		e.gist = e.condition.Gist
		b.change(e, Updated, now)
	case !e.present && e.Active && mayClear && lasted >= e.condition.OffDelay:
		e.Active, e.Message = false, "Cleared. It was: "+e.Message
		b.change(e, Cleared, now)
	}
}

// Active says whether an alarm is raised.
func (b *Book) Active(key Key) bool {
	e := b.entries[key]
	return e != nil && e.Active
}

// Unjudged lists the restored alarms whose conditions nobody has looked at since.
func (b *Book) Unjudged() (keys []Key) {
	for _, e := range b.order {
		if e.restored {
			keys = append(keys, e.Key)
		}
	}
	return keys
}

func (e *entry) listed() bool { return e.Active || !e.Acknowledged || !e.ShelvedUntil.IsZero() }

func (b *Book) find(id string) *entry {
	for _, e := range b.order {
		if e.listed() && e.ID() == id {
			return e
		}
	}
	return nil
}

// Acknowledge marks an alarm as seen, and says whether it is listed.
func (b *Book) Acknowledge(now Moment, id string) bool {
	e := b.find(id)
	if e != nil && !e.Acknowledged {
		e.Acknowledged, e.AcknowledgedAt = true, now.Wall
		b.change(e, Acknowledged, now)
	}
	return e != nil
}

// Shelve puts an alarm aside, or takes it back with a duration of 0, and says whether it is listed.
// A shelved alarm still follows its condition.
func (b *Book) Shelve(now Moment, id string, duration time.Duration) bool {
	e := b.find(id)
	switch {
	case e == nil:
		return false
	case duration > 0:
		e.shelved, e.ShelvedUntil = now.Clock+duration, now.Wall.Add(duration)
		b.change(e, Shelved, now)
	case !e.ShelvedUntil.IsZero():
		b.unshelve(e, now)
	}
	return true
}

// unshelve asks for an alarm that still stands to be acknowledged again.
func (b *Book) unshelve(e *entry, now Moment) {
	e.ShelvedUntil = time.Time{}
	if e.Active {
		e.Acknowledged, e.AcknowledgedAt = false, time.Time{}
	}
	b.change(e, Unshelved, now)
}

// List gives the alarms that are active, shelved or not acknowledged, the latest change first.
func (b *Book) List() []State {
	var states []State
	for _, e := range b.order {
		if e.listed() {
			states = append(states, e.State)
		}
	}
	slices.SortFunc(states, func(a, b State) int { return cmp.Compare(b.Sequence, a.Sequence) })
	return states
}
