package table

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// source gives readings, and then io.EOF.
type source func() (reading, error)

// runLength is how many readings are sorted in memory at once. It is a variable for the tests.
var runLength = 1 << 18

// sorted gives a source's readings in order of time, and of the file within one time. It keeps sorted runs in a scratch
// file and merges them, so that a log of any length takes little memory.
func sorted(next source, newestFirst bool, scratch func() (*os.File, error)) (source, error) {
	runs := &merge{newestFirst: newestFirst}
	var file *os.File
	var offset int64
	var run []reading
	for done := false; ; {
		for run = run[:0]; len(run) < runLength && !done; {
			r, err := next()
			if done = errors.Is(err, io.EOF); err == nil {
				run = append(run, r)
			} else if !done {
				return nil, err
			}
		}
		slices.SortFunc(run, runs.compare)
		if done {
			return runs.next, runs.add(fromSlice(run))
		}
		var err error
		if file == nil {
			file, err = scratch()
		}
		if err == nil {
			err = binary.Write(file, binary.LittleEndian, run)
		}
		size := int64(binary.Size(run))
		if err == nil {
			err = runs.add(fromFile(io.NewSectionReader(file, offset, size)))
		}
		if offset += size; err != nil {
			return nil, fmt.Errorf("sorting the log: %w", err)
		}
	}
}

func fromSlice(list []reading) source {
	return func() (reading, error) {
		if len(list) == 0 {
			return reading{}, io.EOF
		}
		r := list[0]
		list = list[1:]
		return r, nil
	}
}

func fromFile(file io.Reader) source {
	buffered := bufio.NewReader(file)
	return func() (r reading, err error) {
		err = binary.Read(buffered, binary.LittleEndian, &r)
		return r, err
	}
}

// merge is a heap of sorted runs, by their next reading.
type merge struct {
	heads       []head
	newestFirst bool
}

type head struct {
	reading
	rest source
}

func (m *merge) compare(a, b reading) int {
	if m.newestFirst {
		a.Line, b.Line = b.Line, a.Line
	}
	return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Line, b.Line))
}

func (m *merge) Len() int           { return len(m.heads) }
func (m *merge) Less(i, j int) bool { return m.compare(m.heads[i].reading, m.heads[j].reading) < 0 }
func (m *merge) Swap(i, j int)      { m.heads[i], m.heads[j] = m.heads[j], m.heads[i] }
func (m *merge) Push(x any)         { m.heads = append(m.heads, x.(head)) }

func (m *merge) Pop() any {
	last := m.heads[len(m.heads)-1]
	m.heads = m.heads[:len(m.heads)-1]
	return last
}

func (m *merge) add(run source) error {
	r, err := run()
	if err == nil {
		heap.Push(m, head{r, run})
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (m *merge) next() (reading, error) {
	if len(m.heads) == 0 {
		return reading{}, io.EOF
	}
	first := heap.Pop(m).(head)
	return first.reading, m.add(first.rest)
}

// largestGroup bounds the memory that a log whose clock stands still can take.
const largestGroup = 1 << 18

// byMoment rewrites the readings of each moment together. rewrite may reuse its argument, and is told the next
// moment, which at the end is the same.
func byMoment(next source, rewrite func(group []reading, following moment) source) source {
	var group []reading
	exhausted := fromSlice(nil)
	out := exhausted
	ahead, err := next()
	return func() (reading, error) {
		for {
			if r, outErr := out(); outErr == nil {
				return r, nil
			}
			if out = exhausted; err != nil {
				return reading{}, err
			}
			for group = group[:0]; err == nil && (len(group) == 0 || ahead.At == group[0].At && len(group) < largestGroup); {
				group = append(group, ahead)
				ahead, err = next()
			}
			following := ahead.At
			if err != nil {
				following = group[0].At
			}
			out = rewrite(group, following)
		}
	}
}

func bySignal(a, b reading) int { return cmp.Compare(a.Signal, b.Signal) }

// lastOfEach keeps one reading of each signal at each moment, in the order of the signals.
func lastOfEach(next source) source {
	return byMoment(next, func(group []reading, _ moment) source {
		slices.Reverse(group)
		slices.SortStableFunc(group, bySignal)
		return fromSlice(slices.CompactFunc(group, func(a, b reading) bool { return a.Signal == b.Signal }))
	})
}

// spread spaces the readings of a signal that share a moment evenly over a tick.
func spread(next source, tick moment, signals int) source {
	counts, seen := make([]moment, signals), make([]moment, signals)
	return byMoment(next, func(group []reading, following moment) source {
		if following == group[0].At && len(group) >= largestGroup { // the rest of this moment is still to come
			return fromSlice(group)
		}
		clear(counts)
		clear(seen)
		for _, r := range group {
			counts[r.Signal]++
		}
		for i, r := range group {
			group[i].At += tick * seen[r.Signal] / counts[r.Signal]
			seen[r.Signal]++
		}
		slices.SortStableFunc(group, func(a, b reading) int { return cmp.Compare(a.At, b.At) })
		return fromSlice(group)
	})
}

// held gives every signal's last value at every moment of the log, and at least every interval in between, as polling would have.
func held(next source, interval moment, signals int) source {
	last := make([]reading, signals)
	return byMoment(next, func(group []reading, following moment) source {
		for _, r := range group {
			last[r.Signal] = r
		}
		at, signal := group[0].At, 0
		return func() (reading, error) {
			for {
				if signal == signals {
					if at, signal = at+interval, 0; at > following-interval/2 {
						return reading{}, io.EOF
					}
				}
				r := last[signal]
				if signal++; r.Line > 0 {
					r.At = at
					return r, nil
				}
			}
		}
	})
}
