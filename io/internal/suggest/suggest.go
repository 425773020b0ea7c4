// Package suggest finds the name that someone probably meant, and words lists for messages.
package suggest

import (
	"fmt"
	"strings"
)

// Nearest gives the candidate closest to a word, ignoring case, or "" if none is close.
func Nearest(word string, candidates []string) string {
	typed := []rune(strings.ToLower(word))
	best, limit := "", min((len(typed)+2)/3, 4)
	for _, candidate := range candidates {
		if d := distance(typed, []rune(strings.ToLower(candidate)), limit); d <= limit {
			best, limit = candidate, d-1
		}
	}
	if best != "" || len(typed) < 3 {
		return best
	}
	// A word cut short or drawn out, such as "friction" for "friction_factor", counts where only one candidate fits.
	lower := string(typed)
	for _, candidate := range candidates {
		if c := strings.ToLower(candidate); strings.Contains(c, lower) || len(c) > 3 && strings.Contains(lower, c) {
			if best != "" {
				return ""
			}
			best = candidate
		}
	}
	return best
}

// Advice is the end of a message about an unknown word: the nearest candidate, else a short list of them, else nothing.
func Advice(word string, candidates []string) string {
	if nearest := Nearest(word, candidates); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	if len(candidates) == 0 || len(candidates) > 30 {
		return ""
	}
	return "; use " + Or(candidates)
}

// Or joins words as "a, b or c".
func Or(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}

// distance counts insertions, deletions, changes and swaps of neighbours. It gives up once the count must pass limit.
func distance(a, b []rune, limit int) int {
	if len(a)-len(b) > limit || len(b)-len(a) > limit {
		return limit + 1
	}
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := range a {
		row[0] = i + 1
		least := row[0]
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
			least = min(least, row[j+1])
		}
		if least > limit {
			return limit + 1
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
