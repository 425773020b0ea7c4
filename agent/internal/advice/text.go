package advice

import (
	"math"

	"ariete/agent/internal/words"
)

// HoldWithin is for how long after a time holding stays safe. It is negative once that has passed, or if it never was.
func (a Answer) HoldWithin(now float64) float64 {
	if !a.HoldIsSafe {
		return -1
	}
	return a.HoldUntil - now
}

// SafeRate is the fastest safe travel per second of the first movement, or 0.
func (a Answer) SafeRate() float64 {
	if len(a.Movements) == 0 {
		return 0
	}
	return a.Slowing * math.Abs(a.Movements[0].Rate)
}

// Text tells the operator what to do, at a time counted from the start of the plan.
func (a Answer) Text(now float64) string {
	if len(a.Movements) == 0 {
		return "Nothing that is moving can be held or slowed to prevent it. Keep clear of the line, and inspect it before starting again."
	}
	var names []string
	for _, m := range a.Movements {
		names = append(names, m.Subject())
	}
	subject, slower := words.List(names), ""
	switch {
	case a.Slowing == 0:
	case len(names) == 1:
		slower = "no more than " + words.Rate(a.Movements[0].Quantity, a.SafeRate())
	default:
		slower = "no more than " + words.Percent(math.Floor(a.Slowing*100)/100) + " of their present rates"
	}

	text := "Hold " + subject
	switch within := a.HoldWithin(now); {
	case a.Lapsed:
		return text + " now, though it may be too late. Keep clear of the line."
	case a.HoldIsSafe && within >= 1:
		text += " within " + words.Seconds(math.Floor(within))
	case a.HoldIsSafe && a.Complete:
		text += " now"
	case a.HoldIsSafe:
	case slower != "":
		return "Slow " + subject + " to " + slower + " now. Holding is not safe."
	case a.HoldHelps:
		return text + " now. That avoids it, but leaves no reserve against the line's limits."
	case a.Complete:
		return "Neither holding nor slowing " + subject + " prevents it now. Keep clear of the line, and inspect it afterwards."
	default:
		return "Holding " + subject + " no longer prevents it."
	}
	switch {
	case slower != "":
		return text + ", or go on at " + slower + "."
	case a.Complete:
		return text + ". No slower rate was found that finishes the stroke safely."
	}
	return text + "."
}
