package acceptance

import (
	"math"
	"slices"
	"strings"
	"testing"

	"ariete/solver/calibrate"
)

func TestOneReadingRaisesItsAlarmEvenFromARejectedSensor(t *testing.T) {
	for _, use := range []string{"compare", "correct"} {
		for id, reading := range map[string]float64{"vapour.main": -10, "overpressure.main": 175} {
			// It reads so for one refresh of the PLC. By the second time, a correcting sensor has been rejected for spiking.
			log := spoilt(t, "steady", func(at, p float64) float64 {
				if math.Mod(at, 30) > 29.75 {
					return reading
				}
				return p
			})
			w := replayLog(t, unforeseeing(riverLift(t, "use: compare", "use: "+use)), log)
			raised := w.changes("raised", id)
			if len(raised) < 3 || raised[0].Clock.Seconds() > 30 || !strings.Contains(raised[0].Message, "measured at header") {
				t.Errorf("with use: %s, a reading of %g m gave:\n%s", use, reading, w.story())
			}
		}
	}
}

func TestEachSensorPublishesItsResidual(t *testing.T) {
	c := instrumentedNamed(t, "branches")
	station := c.station(t, "compare")
	now := (&watch{}).replay(t, station, c.aged(t, station, 1, 1, 1.5).Samples(seconds(10))).nowAt(10)
	for sensor, sign := range map[string]float64{"header.pressure": 1, "inlet.pressure": -1, "climb.flow": -1} {
		modelled, measured, residual := *now.Values[sensor], *now.Values[sensor+"_measured"], *now.Values[sensor+"_residual"]
		if math.Abs(measured-modelled-residual) > 1e-9 || residual*sign <= 0 {
			t.Errorf("in a rougher main %s reads %g against %g, with a residual of %g", sensor, measured, modelled, residual)
		}
	}
}

func TestOnlyTheFaultyOneOfSeveralSensorsIsRejected(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays half an hour of two plants")
	}
	for name, sensor := range map[string]string{"a pump's flow and a pressure": "P1.flow", "a penstock's pressure": "shaft.level"} {
		c := instrumentedNamed(t, name)
		station := c.station(t, "correct")
		id, _ := station.Model.Lookup(sensor)
		scale := calibrate.Scale(station.Model.NewState(), id)
		for kind, fault := range map[string]func(at, value float64) float64{
			"sticks": stuckFrom(8),
			"spikes": func(at, v float64) float64 { return v + 12*scale*count(math.Mod(at, 11) > 10.7) },
			"drifts": func(at, v float64) float64 { return v + 0.1*scale*max(at-8, 0) },
		} {
			next := misread(c.aged(t, station, 3, 1, 1.3).Samples(seconds(2*c.seconds)), len(c.inputs)+slices.Index(c.sensors, sensor), fault)
			w := (&watch{}).replay(t, station, next)
			if learnt := w.learnt(); !slices.Equal(learnt.Rejected, []string{sensor}) || !within(learnt.Friction, 1.3, 0.05) {
				t.Errorf("%s %s: learnt %+v\n%s", sensor, kind, learnt, w.story())
			}
		}
	}
}
