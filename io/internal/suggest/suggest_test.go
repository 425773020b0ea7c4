package suggest

import "testing"

func TestAdvice(t *testing.T) {
	keys := []string{"length", "diameter", "friction_factor", "rated_flow", "rated_head"}
	const all = "; use length, diameter, friction_factor, rated_flow or rated_head"
	for word, want := range map[string]string{
		"lenght":   `; did you mean "length"?`,
		"DIAMETRE": `; did you mean "diameter"?`,
		"friction": `; did you mean "friction_factor"?`,
		"rated":    all, // two fit
		"colour":   all,
		"":         all,
	} {
		if got := Advice(word, keys); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}
