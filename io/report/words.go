package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"ariete/solver"
)

// Units is the system in which a verdict is printed and a report opens. The CSV and JSON files are always SI.
type Units string

// The systems of units. The empty string means SI.
const (
	SI Units = "si"
	US Units = "us"
)

const (
	metresPerFoot = 0.3048
	pascalsPerPSI = 6894.757293168
)

// wording is the verdict in one system of units.
type wording struct {
	Units    Units
	Headline string
	Lines    []verdictLine
}

// verdictLine is one check in words.
type verdictLine struct {
	Limit  string
	Result string // "PASS", "FAIL" or "n/a"
	Text   string
}

// Print writes the verdict for a terminal.
func (s *Summary) Print(w io.Writer) {
	words := s.words(s.units)
	fmt.Fprintf(w, "%s, %s: %s\n", s.Station, s.subject(), words.Headline)
	for _, line := range words.Lines {
		fmt.Fprintf(w, "  %-4s  %-16s  %s\n", line.Result, line.Limit, line.Text)
	}
	for _, note := range s.Notes {
		fmt.Fprintf(w, "  Note: %s\n", note)
	}
}

func (s *Summary) subject() string {
	if s.Scenario != "" {
		return "scenario " + s.Scenario
	}
	return "replay of " + s.Log
}

func (s *Summary) words(units Units) wording {
	say := speaker{s, units}
	words := wording{Units: units, Headline: s.headline()}
	if s.Lowest != nil {
		words.Lines = []verdictLine{
			{"Vapour pressure", result(s.Checks.Vapour), say.vapour()},
			{"Minimum pressure", result(s.Checks.MinPressure), say.limit(s.Checks.MinPressure, "min_pressure", s.Lowest, "lowest", "above", "below")},
			{"Rating", result(s.Checks.Rating), say.limit(s.Checks.Rating, "rating", s.Highest, "highest", "below", "above")},
		}
	}
	return words
}

func (s *Summary) headline() string {
	switch s.Verdict {
	case safe:
		if s.Checks.Rating == nil {
			return "SAFE as far as limits are given. No pipe has a rating."
		}
		return "SAFE. Every limit is kept."
	case incomplete:
		return "INCOMPLETE. Not all of the run could be judged."
	}
	var faults []string
	if s.FirstVapour != nil {
		faults = append(faults, "reaches vapour pressure")
	} else if result(s.Checks.Vapour) == "FAIL" {
		faults = append(faults, "comes too near vapour pressure")
	}
	if result(s.Checks.MinPressure) == "FAIL" {
		faults = append(faults, "falls below its minimum pressure")
	}
	if result(s.Checks.Rating) == "FAIL" {
		faults = append(faults, "exceeds its rating")
	}
	if len(faults) == 0 {
		return "AT RISK. The agent raised a pressure alarm."
	}
	return "AT RISK. The line " + strings.Replace(strings.Join(faults, " and "), " and ", ", ", max(len(faults)-2, 0)) + "."
}

func result(check *Check) string {
	switch {
	case check == nil:
		return "n/a"
	case check.Passed:
		return "PASS"
	}
	return "FAIL"
}

// speaker puts a summary's figures into words.
type speaker struct {
	*Summary
	in Units
}

func (s speaker) vapour() string {
	check := s.Checks.Vapour
	if s.FirstVapour == nil {
		return fmt.Sprintf("The lowest is %s: %s above vapour pressure, where %s is required.",
			s.finding(check.Finding), s.pressure(check.Margin), s.pressure(check.Required))
	}
	text := fmt.Sprintf("It is first reached at %s, at %s.", s.place(*s.FirstVapour), seconds(s.FirstVapour.Time))
	if s.NotPhysicalAfter != nil || s.MaxCavityVolume == 0 || s.Method != solver.MOC {
		return text
	}
	return text + " The largest cavity is " + s.volume(s.MaxCavityVolume) + "."
}

func (s speaker) limit(check *Check, key string, extreme *Finding, superlative, within, beyond string) string {
	if check == nil {
		return fmt.Sprintf("No pipe has a %s. The %s is %s.", key, superlative, s.finding(*extreme))
	}
	side := within
	if !check.Passed {
		side = beyond
	}
	return fmt.Sprintf("The worst is %s: %s %s the limit of %s.", s.finding(check.Finding), s.pressure(math.Abs(check.Margin)), side, s.pressure(check.Limit))
}

func (s speaker) finding(f Finding) string {
	text := fmt.Sprintf("%s at %s, at %s", s.pressure(f.Pressure), s.place(f), seconds(f.Time))
	if s.NotPhysicalAfter != nil && f.Time >= *s.NotPhysicalAfter {
		text += " (not physical)"
	}
	return text
}

func (s speaker) place(f Finding) string {
	switch {
	case f.Chainage == nil:
		return f.Junction
	case s.in == US:
		return fmt.Sprintf("%s %.0f ft", f.Pipe, *f.Chainage/metresPerFoot)
	}
	return fmt.Sprintf("%s %s m", f.Pipe, rounded(*f.Chainage, 1))
}

func (s speaker) pressure(metres float64) string {
	if s.in == US {
		return tenths(metres*s.pascals/pascalsPerPSI) + " psi"
	}
	return tenths(metres) + " m"
}

// tenths never writes a negative zero, as the pressure at an open air valve would give.
func tenths(value float64) string {
	return strings.Replace(fmt.Sprintf("%.1f", value), "-0.0", "0.0", 1)
}

func (s speaker) volume(cubicMetres float64) string {
	switch {
	case s.in == US:
		return fmt.Sprintf("%.3g ft³", cubicMetres/(metresPerFoot*metresPerFoot*metresPerFoot))
	case cubicMetres < 1:
		return fmt.Sprintf("%.3g L", 1000*cubicMetres)
	}
	return fmt.Sprintf("%.2f m³", cubicMetres)
}

func seconds(time float64) string {
	if time < 1 {
		return rounded(time, 3) + " s"
	}
	return rounded(time, 2) + " s"
}

// rounded writes at most so many decimals, without trailing zeros.
func rounded(value float64, decimals int) string {
	scale := math.Pow10(decimals)
	return strconv.FormatFloat(math.Round(value*scale)/scale+0, 'f', -1, 64)
}
