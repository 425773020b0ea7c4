package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"ariete/io/config"
	"ariete/io/internal/register"
)

// Reading is one signal, read once.
type Reading struct {
	Variable string       `json:"variable"`
	Bus      string       `json:"bus"`
	UnitID   uint8        `json:"unit_id"`
	Table    config.Table `json:"table"`
	Address  uint16       `json:"address"` // on the wire
	Words    []uint16     `json:"words"`   // as they came; nil if none did
	Raw      *float64     `json:"raw"`     // by the signal's type and order
	// Value and Steady, which is the station file's steady state, are in Unit.
	Value  *float64 `json:"value"`
	Steady *float64 `json:"steady"`
	Unit   string   `json:"unit"`
	SI     *float64 `json:"si"`
	// Fault says why the agent could not use the signal. It is empty for a good one.
	Fault string   `json:"fault"`
	Hints []string `json:"hints"`
}

// Inspect reads each signal, in the station file's order. Where a value looks wrong, it also reads
// the registers on either side, and hints at what would make it right. A fault of the plant is no error.
func Inspect(ctx context.Context, station *config.Station) ([]Reading, error) {
	expectations := expect(station)
	var subjects []*subject
	var surveys []*survey
	for _, bus := range station.Buses {
		l, err := newLink(bus, plan(bus, station.Signals))
		if err != nil {
			return nil, fmt.Errorf("bus %q: %w", bus.Name, err)
		}
		surveys = append(surveys, &survey{link: l, guards: map[uint8]*guard{}, answers: map[span]answer{}, lost: map[uint8]error{}})
	}
	for i, signal := range station.Signals {
		if signal.Bus == "" && len(surveys) > 0 {
			subjects = append(subjects, &subject{Signal: signal, reading: Reading{Variable: signal.Variable, Fault: noAddress, Hints: []string{}}})
		}
		for _, s := range surveys {
			if s.link.Name == signal.Bus {
				subjects = append(subjects, &subject{Signal: signal, expectation: expectations[i]})
				s.subjects = append(s.subjects, subjects[len(subjects)-1])
			}
		}
	}
	var group sync.WaitGroup
	for _, s := range surveys {
		group.Go(func() { s.run(ctx) })
	}
	group.Wait()
	readings := make([]Reading, len(subjects))
	for i, s := range subjects {
		readings[i] = s.reading
	}
	doubtRunBits(readings)
	return readings, ctx.Err()
}

// doubtRunBits hints where a pump is said to be both stopped and turning.
func doubtRunBits(readings []Reading) {
	for i, bit := range readings {
		pump, isBit := strings.CutSuffix(bit.Variable, ".running")
		turns := func(r Reading) bool { return r.Variable == pump+".speed" && r.SI != nil && *r.SI > 0.3 }
		if isBit && bit.SI != nil && *bit.SI == 0 && slices.ContainsFunc(readings, turns) {
			readings[i].Hints = append(bit.Hints, fmt.Sprintf("it is off while %s.speed reads high, and the agent would take the pump as stopped; "+
				"check invert and the address or, if that speed is a set-point, name it %[1]s.target", pump))
		}
	}
}

// subject is a signal under inspection.
type subject struct {
	config.Signal
	expectation
	reading Reading
}

// survey inspects one bus.
type survey struct {
	link     *link
	subjects []*subject
	guards   map[uint8]*guard
	answers  map[span]answer
	lost     map[uint8]error // units that are not worth asking again
	down     error           // the connection's fault
}

func (s *survey) run(ctx context.Context) {
	defer s.link.close()
	for _, subject := range s.subjects {
		subject.reading = describe(subject, s.read(ctx, spanOf(subject.Signal)))
	}
	for _, subject := range s.subjects {
		subject.reading.Hints = s.hints(ctx, subject)
	}
}

// read asks for each span once, or twice if the first gets no answer. It gives up on a unit that has ignored
// two spans and answered none.
func (s *survey) read(ctx context.Context, asked span) answer {
	if known, ok := s.answers[asked]; ok {
		return known
	}
	if err := errors.Join(s.down, s.lost[asked.unit]); err != nil {
		return answer{err: err}
	}
	a := s.ask(ctx, asked)
	if unanswered(a.err) {
		a = s.ask(ctx, asked)
	}
	s.answers[asked] = a
	if disconnected(a.err) {
		s.down = a.err
	}
	if answered, ignored := s.tally(asked.unit); answered == nil && ignored >= 2 {
		s.lost[asked.unit] = a.err
	}
	return a
}

// tally gives one span that a unit has answered, if any, and how many it has ignored.
func (s *survey) tally(unit uint8) (answered *span, ignored int) {
	for asked, a := range s.answers {
		switch {
		case asked.unit != unit:
		case a.err == nil || refused(a.err):
			answered = &asked
		default:
			ignored++
		}
	}
	return answered, ignored
}

func (s *survey) ask(ctx context.Context, asked span) answer {
	if s.guards[asked.unit] == nil {
		s.guards[asked.unit] = newGuard(s.link)
	}
	g, probe := s.guards[asked.unit], asked
	if answered, _ := s.tally(asked.unit); answered != nil {
		probe = *answered
	}
	err := g.admit(ctx, probe)
	if errors.Is(err, errSettling) {
		if err = sleepUntil(ctx, g.until); err == nil {
			err = g.admit(ctx, probe)
		}
	}
	if err != nil {
		return answer{err: err}
	}
	words, err := g.read(ctx, asked)
	return answer{words, err}
}

func describe(s *subject, a answer) Reading {
	r := Reading{Variable: s.Variable, Bus: s.Bus, UnitID: s.UnitID, Table: s.Table, Address: s.Address, Words: a.words, Unit: unitOf(s.Signal)}
	r.Steady = finite(s.FromSI(s.steady))
	if a.err != nil {
		r.Fault = a.err.Error()
		return r
	}
	r.Raw = finite(register.Raw(s.Signal, a.words))
	value, fault := register.Decode(s.Signal, a.words)
	if r.Fault = fault; fault != "" {
		return r
	}
	r.Value, r.SI = finite(value), finite(s.ToSI(value))
	if si := s.ToSI(value); si < s.low || si > s.high {
		r.Fault = strings.TrimSpace(fmt.Sprintf("outside %s of %.4g to %.4g %s", s.limits, s.FromSI(s.low), s.FromSI(s.high), r.Unit))
	} else if vanishing(register.Raw(s.Signal, a.words)) {
		r.Fault = "too small for any instrument to have measured"
	}
	return r
}

// siUnits leaves out the fractions and booleans, which have none.
var siUnits = map[string]string{
	"level": "m", "head": "m", "pressure": "m", "head_rise": "m", "npsh_margin": "m", "velocity": "m/s",
	"flow": "m3/s", "demand": "m3/s", "spill": "m3/s", "cavity_volume": "m3", "gas_volume": "m3", "air_volume": "m3",
}

func unitOf(s config.Signal) string { return cmp.Or(s.Unit, siUnits[register.Quantity(s)]) }

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func quantity(value float64, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%.6g %s", value, unit))
}
