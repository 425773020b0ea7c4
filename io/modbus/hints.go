package modbus

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"ariete/io/config"
	"ariete/io/internal/register"
)

// alternative is a way in which the station file might have meant a signal.
type alternative struct {
	signal config.Signal
	advice string // the change to the file
	reason string
}

// hints tries the mistakes that people make with register maps, and gives those that would explain a reading best.
func (s *survey) hints(ctx context.Context, subject *subject) []string {
	hints := []string{}
	got := s.read(ctx, spanOf(subject.Signal))
	if got.err != nil && !refused(got.err) {
		return append(hints, s.silenceHint(subject, got.err))
	}
	present, value := subject.judge(subject.Signal, got)
	if present == expected {
		return hints
	}
	// Each group is tried only if the simpler ones before it explain nothing well.
	best := present
	for _, group := range [][]alternative{
		reorderings(subject.Signal, present),
		s.neighbours(ctx, subject, present),
		misreadings(subject.Signal, present, got.err),
	} {
		before := best
		for _, other := range group {
			fit, value := subject.judge(other.signal, s.read(ctx, spanOf(other.signal)))
			if fit > best {
				best, hints = fit, hints[:0]
			}
			if fit == best && fit > before {
				hints = append(hints, fmt.Sprintf("with %s it reads %s: %s", other.advice, quantity(value, unitOf(subject.Signal)), other.reason))
			}
		}
		if best == expected {
			break
		}
	}
	if si := subject.ToSI(value); best != expected && subject.Offset == 0 && si > 0 && si < subject.floor {
		if math.Abs(subject.floor+si-subject.steady) <= subject.near { // it explains more than the others do
			hints = hints[:0]
		}
		hints = append(hints, fmt.Sprintf("levels are above the datum: if this is a depth, give the floor's elevation as offset, which by the file is about %s",
			quantity(subject.FromSI(subject.floor), unitOf(subject.Signal))))
	}
	if len(hints) == 0 && got.err == nil && present == impossible {
		hints = append(hints, "no other byte order or nearby address fits; check its type, scale and unit")
	}
	return hints
}

func (s *survey) silenceHint(subject *subject, err error) string {
	answered, _ := s.tally(subject.UnitID)
	switch {
	case disconnected(err) && strings.HasPrefix(s.link.URL, "tcp+tls://"):
		return fmt.Sprintf("check the url of bus %s, that tls.ca vouches for the device, and whether it asks for tls.cert and tls.key", subject.Bus)
	case disconnected(err) && strings.HasPrefix(s.link.URL, "rtu://"):
		return fmt.Sprintf("check the port of bus %s, and stop any agent that has it open", subject.Bus)
	case disconnected(err):
		return fmt.Sprintf("check the url of bus %s, and the way to it", subject.Bus)
	case answered != nil:
		return "the unit answers other requests, so check the address: some units ignore one that they lack"
	case strings.HasPrefix(s.link.URL, "rtu://"):
		return "check unit_id, baud, parity and stop_bits, and that the A and B wires are not crossed"
	}
	return "check unit_id, and whether the device speaks tcp:// or rtuovertcp://"
}

// reorderings decodes the same words in the other byte orders.
func reorderings(signal config.Signal, present fit) (others []alternative) {
	narrow := register.Width(signal) == 1
	// A single register or a bit is too easily made to fit by chance.
	if register.IsBit(signal.Table) || signal.Bit != nil || narrow && present != impossible {
		return nil
	}
	orders := register.Orders[:]
	if narrow {
		orders = []string{"ABCD", "BADC"}
	}
	for _, order := range orders {
		other := signal
		other.Order = order
		others = append(others, alternative{other, "order: " + order, "the byte order is probably wrong"})
	}
	return others
}

// neighbours moves the address by one. Where the value is merely unexpected, a register that belongs to another
// signal counts only if the unit's whole map is better off for the same move: a stopped pump beside a running one
// is no mistake.
func (s *survey) neighbours(ctx context.Context, subject *subject, present fit) (others []alternative) {
	if present != impossible && register.IsBoolean(subject.Signal) {
		return nil
	}
	for _, shift := range []int{-1, 1} {
		other, ok := shifted(subject.Signal, shift)
		if !ok {
			continue
		}
		reason := "the address is probably off by one (the wire counts from 0, and most manuals from 1)"
		if s.mapShifts(ctx, subject, shift) {
			reason = "all the unit's addresses in this table are probably off by one (the wire counts from 0, and most manuals from 1)"
		} else if s.taken(other, subject) {
			continue
		}
		others = append(others, alternative{other, fmt.Sprintf("%s: %d", other.Table, other.Address), reason})
	}
	return others
}

func shifted(signal config.Signal, shift int) (_ config.Signal, ok bool) {
	address := int(signal.Address) + shift
	signal.Address = uint16(address)
	return signal, address >= 0 && address+register.Width(signal)-1 <= math.MaxUint16
}

// peers lists the signals of the same unit and table, with the subject itself.
func (s *survey) peers(of *subject) []*subject {
	return slices.DeleteFunc(slices.Clone(s.subjects), func(other *subject) bool {
		return other.UnitID != of.UnitID || other.Table != of.Table
	})
}

// taken says whether a moved signal would share a register with another.
func (s *survey) taken(moved config.Signal, of *subject) bool {
	mine := spanOf(moved)
	return slices.ContainsFunc(s.peers(of), func(peer *subject) bool {
		theirs := spanOf(peer.Signal)
		return peer.Address != of.Address && theirs.first < mine.end() && mine.first < theirs.end()
	})
}

// mapShifts says whether moving all of a subject's peers leaves none impossible and the whole better.
func (s *survey) mapShifts(ctx context.Context, of *subject, shift int) bool {
	peers, gain := s.peers(of), fit(0)
	for _, peer := range peers {
		moved, ok := shifted(peer.Signal, shift)
		if !ok || len(peers) == 1 {
			return false
		}
		before, _ := peer.judge(peer.Signal, s.read(ctx, spanOf(peer.Signal)))
		after, _ := peer.judge(moved, s.read(ctx, spanOf(moved)))
		if after == impossible {
			return false
		}
		gain += after - before
	}
	return gain > 0
}

var (
	firstNumbers = map[config.Table]uint16{config.Discrete: 10001, config.Input: 30001, config.Holding: 40001}
	twinTables   = map[config.Table]config.Table{
		config.Coil: config.Discrete, config.Discrete: config.Coil, config.Input: config.Holding, config.Holding: config.Input,
	}
	twinTypes = map[string][]string{
		"uint16": {"int16"}, "int16": {"uint16"},
		"uint32": {"int32", "float32"}, "int32": {"float32"}, "float32": {"int32"},
		"uint64": {"int64", "float64"}, "int64": {"float64"}, "float64": {"int64"},
	}
)

// misreadings are the less common mistakes, tried only for a signal that cannot be right as it is.
func misreadings(signal config.Signal, present fit, err error) (others []alternative) {
	if present != impossible {
		return nil
	}
	if first, ok := firstNumbers[signal.Table]; ok && signal.Address >= first && signal.Address < first+9999 {
		other := signal
		other.Address -= first
		others = append(others, alternative{other, fmt.Sprintf("register: %d", signal.Address),
			"that is the manual's number, and not the address on the wire"})
	}
	if errors.Is(err, illegalAddress) || errors.Is(err, illegalFunction) {
		other := signal
		other.Table = twinTables[signal.Table]
		others = append(others, alternative{other, fmt.Sprintf("%s: %d", other.Table, other.Address), "it is probably in the other table"})
	}
	for _, twin := range twinTypes[signal.Type] {
		other := signal
		other.Type = twin
		others = append(others, alternative{other, "type: " + twin, "the type is probably wrong"})
	}
	return others
}
