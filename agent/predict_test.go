package agent

import (
	"testing"

	"ariete/agent/internal/ensemble"
	"ariete/agent/internal/forecast"
	"ariete/agent/internal/rig"
)

func TestAnEnsembleOfASurgeThatHasPassedIsWithdrawn(t *testing.T) {
	config := DefaultConfig()
	config.Model, config.Signals = rig.Gravity(t), []Signal{{Variable: "V1.position"}}
	a, err := New(config, Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := &a.predictor.main
	s.latest = &result{outcome: &forecast.Outcome{Pipes: []forecast.Pipe{{Lowest: forecast.Peak{Time: 30}}}}}
	s.riskSpent = a.predictor.spent(s)
	for _, c := range []struct {
		at, probability float64
		epoch           uint64
		stands          bool
	}{
		{40, 1, 9, true},  // its lowest pressure is barely past
		{60, 1, 9, false}, // and now long past
		{60, 1, 0, true},  // the plant is as it was, so the same lies ahead
		{60, 0, 9, true},  // it warns of nothing
	} {
		a.live.at, a.live.rest.epoch, s.risk = c.at, c.epoch, &ensemble.Result{VapourProbability: c.probability}
		if stands := s.currentRisk() != nil; stands != c.stands {
			t.Errorf("%+v", c)
		}
	}
}
