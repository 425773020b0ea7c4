package modbus

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"ariete/io/internal/register"
)

// PrintReadings writes a table for a person, and under it each fault and hint. Signals with the same ones share an entry.
func PrintReadings(w io.Writer, readings []Reading) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Signal\tBus\tUnit id\tAddress\tWords\tRaw\tValue\tSteady state\tVerdict")
	var notes []string
	signals := map[string][]string{} // by note
	for _, r := range readings {
		verdict, lines := "ok", r.Hints
		if r.Fault != "" {
			verdict, lines = "FAULT", append([]string{r.Fault}, lines...)
		} else if len(r.Hints) > 0 {
			verdict = "doubtful"
		}
		place := "-\t-\t-"
		if r.Bus != "" {
			place = fmt.Sprintf("%s\t%d\t%s %d", r.Bus, r.UnitID, r.Table, r.Address)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\n", r.Variable, place,
			words(r), optional(r.Raw, ""), optional(r.Value, r.Unit), optional(r.Steady, r.Unit), verdict)
		if note := strings.Join(lines, "\n  "); note != "" {
			if signals[note] == nil {
				notes = append(notes, note)
			}
			signals[note] = append(signals[note], r.Variable)
		}
	}
	_ = table.Flush() // into memory
	for _, note := range notes {
		fmt.Fprintf(&text, "\n%s:\n  %s\n", strings.Join(signals[note], ", "), note)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func words(r Reading) string {
	format := "%04X"
	if register.IsBit(r.Table) {
		format = "%d"
	}
	return cmp.Or(strings.Trim(fmt.Sprintf(format, r.Words), "[]"), "-")
}

func optional(value *float64, unit string) string {
	if value == nil {
		return "-"
	}
	return quantity(*value, unit)
}
