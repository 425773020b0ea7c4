package demo

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ariete/io/config"
	"ariete/io/plant"
	"ariete/solver"
)

// The elements of configs/demo.yaml that the operator works.
const (
	valve       = "V1.position"
	vessel      = "vessel"
	vesselLevel = vessel + ".level"
)

const (
	// starvedLevel is where the vessel's water stands, in normal running, when it has too little air to keep the
	// crest from vapour pressure in a power failure. It is still short of the storage_level alarm.
	starvedLevel = 103.68 // m
	// How fast the water rises as air leaks out, and falls as the compressor puts it back.
	leakRate, chargeRate = 0.035, 0.07 // m/s
)

// manoeuvre is something that a button, or the tour, does to the plant.
type manoeuvre struct {
	id, label string
	story     string // for the terminal
	do        func(*operator, *plant.Plant) error
}

var manoeuvres = []manoeuvre{
	{"close-fast", "Close the valve fast", "V1 closes in 15 s, which is too fast.", play("fast-closure")},
	{"close-slowly", "Close the valve slowly", "V1 closes in 75 s, which is safe.", play("slow-closure")},
	{"hold", "Hold the valve", "V1 is held where it is.", func(_ *operator, p *plant.Plant) error { return p.Hold(valve) }},
	{"stop-pump", "Stop a pump", "P2 stops.", play("pump-stop")},
	{"cut-power", "Cut the power", "The power fails, and only the vessel feeds the main.", play("power-failure")},
	{"let-air-out", "Let air out of the vessel", "Air leaks slowly from the vessel. No pressure changes.", (*operator).letAirOut},
	{"restore", "Back to normal", "Back to normal: both pumps running, V1 open and the vessel charged.", (*operator).restore},
}

// stop is one manoeuvre of the tour, and the wait before it.
type stop struct {
	after time.Duration
	id    string
}

// tour is gone through again and again. Each wait lets the last manoeuvre's waves die down.
var tour = []stop{
	{8 * time.Second, "close-fast"},
	{32 * time.Second, "restore"},
	{45 * time.Second, "let-air-out"},
	{55 * time.Second, "restore"},
	{30 * time.Second, "close-fast"},
	{6 * time.Second, "hold"}, // this time the warning is heeded
	{14 * time.Second, "restore"},
	{40 * time.Second, "stop-pump"},
	{30 * time.Second, "restore"},
	{40 * time.Second, "cut-power"},
	{50 * time.Second, "restore"},
	{50 * time.Second, "close-slowly"},
	{85 * time.Second, "restore"},
}

// restToRepeat is the further wait before the tour starts again.
const restToRepeat = 45 * time.Second

// operator works the plant. It runs on the plant's time, and only between the plant's steps.
type operator struct {
	station *config.Station
	say     func(story string)

	touring bool
	next    int           // the tour's next stop
	since   time.Duration // when the wait for it began

	wantedLevel float64 // of the vessel in normal running; 0 while its air is left alone
	nextDose    time.Duration
	scratch     *solver.State
}

func (o *operator) beginTour(p *plant.Plant) { o.touring, o.next, o.since = true, 0, p.Time() }

// press is a button, which ends the tour.
func (o *operator) press(p *plant.Plant, id string) error {
	if err := o.perform(p, id); err != nil {
		return err
	}
	if o.touring {
		o.touring = false
		o.say("The tour has ended. The plant is yours.")
	}
	return nil
}

func (o *operator) perform(p *plant.Plant, id string) error {
	i := slices.IndexFunc(manoeuvres, func(m manoeuvre) bool { return m.id == id })
	if i < 0 {
		return fmt.Errorf("the plant has no control %q", id)
	}
	o.say(manoeuvres[i].story)
	return manoeuvres[i].do(o, p)
}

// step follows each step of the plant.
func (o *operator) step(p *plant.Plant) {
	var err error
	if due := tour[o.next]; o.touring && p.Time() >= o.since+due.after {
		o.next, o.since = (o.next+1)%len(tour), p.Time()
		if o.next == 0 {
			o.since += restToRepeat
		}
		err = o.perform(p, due.id)
	}
	if o.wantedLevel != 0 && p.Time() >= o.nextDose {
		o.nextDose = p.Time() + time.Second
		err = errors.Join(err, o.doseAir(p))
	}
	if err != nil {
		o.say("That did not work: " + err.Error())
	}
}

func play(name string) func(*operator, *plant.Plant) error {
	return func(o *operator, p *plant.Plant) error {
		scenario, err := o.station.Scenario(name)
		if err != nil {
			return err
		}
		return p.Play(scenario)
	}
}

func (o *operator) letAirOut(*plant.Plant) error {
	o.wantedLevel = starvedLevel
	return nil
}

func (o *operator) restore(p *plant.Plant) error {
	o.wantedLevel = *o.station.Network.AirVessels[0].Level
	return p.Play(solver.Scenario{Actions: []solver.Action{
		{Variable: "P1.running", Law: solver.Constant(1)},
		{Variable: "P2.running", Law: solver.Points{{6, 1}}},
		{Variable: valve, Law: solver.Ramp{To: 1, Over: 30}},
	}})
}

// doseAir lets a second's worth of air out or in. The level swings in a surge, so the charge is judged by where
// the water would stand in normal running.
func (o *operator) doseAir(p *plant.Plant) error {
	model := p.State().Model()
	if o.scratch == nil {
		o.scratch = model.NewState()
	}
	o.scratch.CopyFrom(p.State())
	for _, input := range []string{valve, "P1.running", "P2.running"} {
		id, _ := model.Lookup(input)
		o.scratch.Set(id, 1)
	}
	if err := o.scratch.Settle(); err != nil {
		o.wantedLevel = 0
		return err
	}
	level, _ := model.Lookup(vesselLevel)
	rise := o.wantedLevel - o.scratch.Value(level)
	if max(rise, -rise) < 0.005 {
		o.wantedLevel = 0
		return nil
	}
	return p.Leak(vessel, min(max(rise/2, -chargeRate), leakRate), 1)
}
