package store

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"

	"ariete/agent"
)

// Trends and waveforms are packed, since their size decides how many days the store holds. Counts
// are unsigned varints, and numbers are little-endian float32 (seven figures), with NaN for unknown.

var errGarbled = errors.New("a stored record is garbled")

// names numbers the names of variables, pipes and scenarios, from 0, for good.
type names struct {
	list  []string // only ever appended to, so a copy of the slice can be read without the lock
	ids   map[string]uint64
	saved int // how many are in the file
}

func (n *names) id(name string) uint64 {
	id, ok := n.ids[name]
	if !ok {
		id = uint64(len(n.list))
		n.ids[name] = id
		n.list = append(n.list, name)
	}
	return id
}

// qualities is in order of worsening, and its indices are in the file.
var qualities = []agent.Quality{agent.Good, agent.Degraded, agent.Blind}

func qualityCode(q agent.Quality) uint64 {
	if i := slices.Index(qualities, q); i >= 0 {
		return uint64(i)
	}
	return uint64(len(qualities) - 1)
}

type encoder []byte

func (e *encoder) uint(v uint64) { *e = binary.AppendUvarint(*e, v) }

func (e *encoder) count(n int) { e.uint(uint64(n)) }

func (e *encoder) single(v float32) { *e = binary.LittleEndian.AppendUint32(*e, math.Float32bits(v)) }

func (e *encoder) floats(values ...float64) {
	for _, v := range values {
		e.single(float32(v))
	}
}

func (e *encoder) optional(v *float64) {
	if v == nil {
		e.floats(math.NaN())
		return
	}
	e.floats(*v)
}

// present writes whether a part follows, and says so.
func (e *encoder) present(yes bool) bool {
	if yes {
		e.uint(1)
	} else {
		e.uint(0)
	}
	return yes
}

func (e *encoder) text(s string) {
	e.count(len(s))
	*e = append(*e, s...)
}

// decoder gives zeros once it has met an error, so that callers check only at the end.
type decoder struct {
	data  []byte
	names []string
	err   error
}

func (d *decoder) fail() { d.data, d.err = nil, errGarbled }

func (d *decoder) uint() uint64 {
	v, n := binary.Uvarint(d.data)
	if n <= 0 {
		d.fail()
		return 0
	}
	d.data = d.data[n:]
	return v
}

// count reads the length of a list whose items each take at least size bytes.
func (d *decoder) count(size int) int {
	n := d.uint()
	if n > uint64(len(d.data)/size) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) take(n int) []byte {
	if len(d.data) < n {
		d.fail()
		return make([]byte, n)
	}
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) single() float32 {
	return math.Float32frombits(binary.LittleEndian.Uint32(d.take(4)))
}

func (d *decoder) float() float64 { return widen(d.single()) }

func (d *decoder) optional() *float64 {
	if v := d.float(); finite(v) {
		return &v
	}
	return nil
}

func (d *decoder) present() bool { return d.uint() == 1 }

func (d *decoder) text() string { return string(d.take(d.count(1))) }

func (d *decoder) name(id uint64) string {
	if id >= uint64(len(d.names)) {
		d.fail()
		return ""
	}
	return d.names[id]
}

func (d *decoder) quality() uint64 {
	code := d.uint()
	if code >= uint64(len(qualities)) {
		d.fail()
		return 0
	}
	return code
}

// widen gives the shortest decimal that a float32 stands for: 305.5 and not 305.5000000001.
func widen(v float32) float64 {
	var buffer [24]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], float64(v), 'g', -1, 32)), 64)
	return wide
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat32 }
