package solver

import "testing"

// BenchmarkStep times a step of a 200-node station, through manoeuvres of 60 s.
func BenchmarkStep(b *testing.B) {
	for _, c := range []struct {
		name    string
		actions []Action
	}{
		{"rest", nil},
		{"gentle", []Action{{"V1.position", Ramp{To: 0.5, Over: 60}}, {"P1.speed", Ramp{To: 0.9, Over: 60}}, {"P2.speed", Ramp{To: 0.9, Over: 60}}}},
		{"closure", []Action{{"V1.position", Ramp{Over: 20}}}},
		{"trip", powerFailure},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := compile(b, riverLift(0.02))
			start, s := m.NewState(), m.NewState()
			play := &Playback{}
			for b.Loop() {
				if play.Done() {
					s.CopyFrom(start)
					play, _ = s.Play(Scenario{Duration: 60, Actions: c.actions})
				}
				if err := play.Step(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
