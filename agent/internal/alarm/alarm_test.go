package alarm

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

var key = Key{Kind: "npsh", Element: "P1"}

// play takes a book through a script of one letter a second, and gives its changes. The condition is present at x,
// at y with another gist, and absent otherwise. At b the agent is blind, a acknowledges, s shelves for 3 s and u unshelves.
func play(script string, onDelay, offDelay int) (changes string, book *Book) {
	var log []string
	book = NewBook(0, func(s State) {
		log = append(log, fmt.Sprintf("%s@%.0f", s.Change, s.At.Clock.Seconds()))
		if s.Sequence != uint64(len(log)) {
			log = append(log, "out of sequence")
		}
	})
	for i, letter := range script {
		now := Moment{time.Duration(i) * time.Second, time.Unix(int64(1e9+i), 0)}
		switch letter {
		case 'a':
			book.Acknowledge(now, key.ID())
		case 's':
			book.Shelve(now, key.ID(), 3*time.Second)
		case 'u':
			book.Shelve(now, key.ID(), 0)
		case 'x', 'y':
			book.Abnormal(now, Condition{key, fmt.Sprint(i), string(letter), time.Duration(onDelay) * time.Second, time.Duration(offDelay) * time.Second})
		default:
			book.Normal(now, key)
		}
		book.Tick(now, func(Key) bool { return letter == 'b' })
	}
	return strings.Join(log, " "), book
}

func TestTheLifeOfAnAlarm(t *testing.T) {
	for name, c := range map[string]struct {
		script  string
		on, off int
		changes string
		listed  bool
	}{
		"cleared, it waits to be seen":      {".x...", 0, 2, "raised@1 cleared@4", true},
		"seen after it cleared":             {".x..a", 0, 0, "raised@1 cleared@2 acknowledged@4", false},
		"seen before it cleared":            {"xaax.", 0, 0, "raised@0 acknowledged@1 cleared@4", false},
		"too brief for its on-delay":        {"xx.xx.", 2, 0, "", false},
		"long enough":                       {"xxx", 2, 0, "raised@2", true},
		"chatter is one alarm":              {"x.x.x...", 0, 2, "raised@0 cleared@7", true},
		"a second time needs seeing again":  {"xa.x.", 0, 0, "raised@0 acknowledged@1 cleared@2 raised@3 cleared@4", true},
		"nothing clears while blind":        {"xbbbb..", 0, 2, "raised@0 cleared@6", true},
		"only a new gist is announced":      {"xxxxyyy", 0, 0, "raised@0 updated@4", true},
		"a shelf expires":                   {"xasxxx.", 0, 0, "raised@0 acknowledged@1 shelved@2 unshelved@5 cleared@6", true},
		"a shelf is ended early":            {"xsu", 0, 0, "raised@0 shelved@1 unshelved@2", true},
		"shelved, it follows its condition": {"xas...", 0, 0, "raised@0 acknowledged@1 shelved@2 cleared@3 unshelved@5", false},
	} {
		changes, book := play(c.script, c.on, c.off)
		if changes != c.changes || (len(book.List()) == 1) != c.listed {
			t.Errorf("%s: %q, listing %v", name, changes, book.List())
		}
	}
}

func TestARestoredAlarmIsNotRaisedAgain(t *testing.T) {
	var changes []State
	book := NewBook(3, func(s State) { changes = append(changes, s) })
	book.Restore(State{Key: key, Sequence: 7, Active: true, Acknowledged: true}, 0, 0)
	if len(book.Unjudged()) != 1 {
		t.Error("it has not been judged yet")
	}
	book.Abnormal(Moment{Clock: time.Minute}, Condition{Key: key, Gist: "any"})
	if len(changes) > 0 || len(book.Unjudged()) > 0 || !book.List()[0].Acknowledged {
		t.Fatalf("%+v", changes)
	}
	book.Normal(Moment{Clock: time.Minute}, key)
	book.Tick(Moment{Clock: time.Minute}, func(Key) bool { return false })
	if len(changes) != 1 || changes[0].Change != Cleared || changes[0].Sequence != 8 {
		t.Errorf("%+v", changes)
	}
	if book.Acknowledge(Moment{}, key.ID()) || book.Shelve(Moment{}, key.ID(), time.Hour) {
		t.Error("it is no longer listed")
	}
}
