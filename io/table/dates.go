package table

import (
	"regexp"
	"slices"
	"strings"
)

const (
	zonePattern  = `(?:(?i:z|utc|gmt)|(?i:utc|gmt)? ?([+-])(\d{1,2})(?::?(\d\d))?)`
	clockPattern = `(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,:](\d{1,9}))? ?(?i:([ap])\.? ?m\.?)?`
)

var dateAndTime = regexp.MustCompile(`^(?:\pL{3,9},? )??(\d{1,4}|\pL{3,10}\.?)([-/. ]) ?(\d{1,2}|\pL{3,10})\.?,?[-/. ] ?(\d{1,4})\.?(?:(?:[Tt_-]|,? +)` + clockPattern + `)?(?: ?(.+))?$`)

// respellings turn the other ways of writing a date and time into one that dateAndTime knows.
var respellings = []struct {
	pattern *regexp.Regexp
	usual   string
}{
	{regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d):?(\d\d):?(\d\d)(?:[.,](\d+)|(\d{3}))?(\D.*)?$`), "$1-$2-$3 $4:$5:$6.${7}${8}0$9"},
	{regexp.MustCompile(`^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?`), "$1-$2-$3 "},
	{regexp.MustCompile(`^(?:L?DT|DTL|DATE_AND_TIME)#`), ""},                                                        // a PLC's literal
	{regexp.MustCompile(`^(?:\pL{3} )?(\pL{3}) +(\d\d?) (\d\d:\d\d:[\d.]+)( \pL{3,4})? (\d{4})$`), "$2 $1 $5 $3$4"}, // C's ctime
	{regexp.MustCompile(`^(\d\d?:\d\d:[\d.,]+(?: ?[AaPp][Mm])?),? (\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4})$`), "$2 $1"},    // the time first
	{regexp.MustCompile(`^(.* [+-]\d{4}) [A-Z]{3,5}$`), "$1"},                                                       // an offset, and its name
}

// dateParts are the groups of dateAndTime.
type dateParts []string

// splitDate gives nil for what is not a date.
func splitDate(cell string) dateParts {
	parts := dateAndTime.FindStringSubmatch(cell)
	if parts != nil && parts[5] != "" && parts[10] == "" {
		return parts
	}
	for _, r := range respellings {
		if r.pattern.MatchString(cell) {
			return dateAndTime.FindStringSubmatch(r.pattern.ReplaceAllString(cell, r.usual))
		}
	}
	return parts
}

// openOrder says whether the first two numbers are a day and a month in an order that the form does not show.
// Dates with points are written day first everywhere.
func (p dateParts) openOrder() bool {
	return len(p[1]) <= 2 && atoi(p[1]) > 0 && atoi(p[3]) > 0 && p[2] != "."
}

// months holds each month's names in English, German, Spanish, French, Italian, Portuguese and Dutch.
var months = []string{
	"january januar enero janvier gennaio janeiro januari",
	"february februar febrero février febbraio fevereiro februari",
	"march märz mrz marzo mars março maart mrt",
	"april abril avril aprile",
	"may mai mayo maggio maio mei",
	"june juni junio juin giugno junho",
	"july juli julio juillet luglio julho",
	"august agosto août augustus",
	"september septiembre septembre settembre setembro",
	"october oktober octubre octobre ottobre outubro",
	"november noviembre novembre novembro",
	"december dezember diciembre décembre dicembre dezembro",
}

// monthNamed gives 0 unless the name, which may be cut short, fits one month alone.
func monthNamed(name string) (month int) {
	if name = strings.ToLower(strings.TrimSuffix(name, ".")); len(name) < 3 {
		return 0
	}
	for i, names := range months {
		if slices.ContainsFunc(strings.Fields(names), func(full string) bool { return strings.HasPrefix(full, name) }) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

func (p dateParts) date(dayFirst bool) (year, month, day int) {
	first, second, year := atoi(p[1]), atoi(p[3])+monthNamed(p[3]), atoi(p[4])
	switch {
	case len(p[1]) == 4 && first > 0:
		return first, second, year
	case first == 0:
		month, day = monthNamed(p[1]), second
	case p.openOrder() && !dayFirst:
		month, day = first, second
	default:
		month, day = second, first
	}
	if len(p[4]) <= 2 {
		year = 1970 + (year+30)%100
	}
	return year, month, day
}
