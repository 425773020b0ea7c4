package advice

import (
	"math"
	"strings"
	"testing"

	"ariete/agent/internal/forecast"
	"ariete/agent/internal/rig"
	"ariete/agent/internal/track"
	"ariete/solver"
)

// closing is a question about V1, which has been shutting at a rate for some seconds.
func closing(t *testing.T, rate, since float64, edits ...func(*solver.Network)) Question {
	t.Helper()
	model := rig.Gravity(t, edits...)
	q := Question{State: model.NewState(), Copies: &forecast.Copies{}, Limits: forecast.LimitsOf(model, 2), Horizon: 20}
	stroke := func(from float64) []solver.Action {
		return []solver.Action{{Variable: "V1.position", Law: solver.Points{{0, from}, {from / rate, 0}}}}
	}
	if _, err := forecast.Run(t.Context(), q.State, solver.Scenario{Duration: since, Actions: stroke(1)}, q.Limits, forecast.Options{}); err != nil {
		t.Fatal(err)
	}
	q.Plan = track.Plan{Actions: stroke(1 - rate*since), Movements: []track.Movement{{Element: "V1", Quantity: "position", Rate: -rate}}}
	outcome, _ := forecast.Run(t.Context(), q.Copies.Of(q.State), solver.Scenario{Duration: 60, Actions: q.Plan.Actions}, q.Limits, forecast.Options{})
	if q.Breach = outcome.Alarming(); math.IsInf(q.Breach, 1) {
		t.Fatal("the closure is safe")
	}
	return q
}

func TestTheAdviceAgreesWithAllievi(t *testing.T) {
	// Until the first reflection, H = H₀ + (a/g)(V₀ − V) with V = τ√(H/H₀). So 129 m, the rating less the reserve, comes
	// at τ = 0.63. A steady closure must not get there within 2L/a = 2 s.
	const rate, tau = 0.25, 0.63
	answer := Full(t.Context(), closing(t, rate, 0))
	if latest := (1 - tau) / rate; !answer.HoldIsSafe || answer.HoldUntil > latest || answer.HoldUntil < 0.7*latest {
		t.Errorf("holding is safe until %.2f s: %+v", latest, answer)
	}
	if fastest := (1 - tau) / 2; answer.SafeRate() > fastest || answer.SafeRate() < fastest/10 {
		t.Errorf("%.3f a second, against %.3f", answer.SafeRate(), fastest)
	}
	if text := answer.Text(0); !strings.HasPrefix(text, "Hold V1 within 1 s, or go on at no more than ") {
		t.Error(text)
	}
}

func TestOnceItIsTooLateTheAdviceSaysSo(t *testing.T) {
	answer := Full(t.Context(), closing(t, 0.5, 1.5))
	if text := answer.Text(0); answer.HoldIsSafe || answer.SafeRate() != 0 || !strings.HasPrefix(text, "Neither holding nor slowing V1") {
		t.Errorf("%s %+v", text, answer)
	}
}

func TestOfSeveralMovementsOnlyTheGuiltyIsHeld(t *testing.T) {
	q := closing(t, 0.25, 0, rig.Pumped)
	q.Plan.Actions = append(q.Plan.Actions, solver.Action{Variable: "P1.speed", Law: solver.Points{{0, 1}, {10, 0.99}}})
	q.Plan.Movements = append([]track.Movement{{Element: "P1", Quantity: "speed", Rate: -0.001, Goal: 0.99}}, q.Plan.Movements...)
	if text := Hold(t.Context(), q).Text(0); text != "Hold V1." {
		t.Error(text)
	}
}
