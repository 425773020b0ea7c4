package unit

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Mark is a decimal mark.
type Mark byte

// The marks. Under Either, "1,234" has no value, and "1.234" has its plain one.
const (
	Either Mark = 0
	Point  Mark = '.'
	Comma  Mark = ','
)

var (
	leadingNumber = regexp.MustCompile(`^[-+]?(?:\d{1,3}(?:[ '_]\d{3})+\b[\d.,]*|[.,]?\d[\d.,]*)(?:[eE][-+]?\d+)?`)
	// surveyed is a chainage as drawings give it, in thousands and units: 1+250.5 or PK 1+250.5 is 1250.5.
	surveyed = regexp.MustCompile(`^(?i:pk|km|k|ch|sta)?\.? ?(\d{1,4})\+(\d{3})\b`)
	// hundreds is one in stations of a hundred, as US drawings give it: 12+50 or Sta. 12+50 is 1250.
	hundreds = regexp.MustCompile(`^(?i:sta|station)?\.? ?(\d{1,5})\+(\d{2})\b`)
	// inches is a size such as 3/32 in or 1-1/2".
	inches     = regexp.MustCompile(`^(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64) ?((?i:in|inch|inches)\.?|")$`)
	typography = strings.NewReplacer("−", "-", "–", "-", "’", "'")
	spacing    = strings.NewReplacer(" ", "", "'", "", "_", "")
	grouped    = map[Mark]*regexp.Regexp{
		Point: regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$`),
		Comma: regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$`),
	}
)

// Split cuts text such as "1 200,5 m³/h" into its number, without spacing, and the rest. The number is empty if there is none.
func Split(text string) (number, rest string) {
	text = strings.TrimSpace(text)
	if strings.Trim(text, "0123456789.,-") == "" {
		if strings.LastIndexByte(text, '-') > 0 || strings.Trim(text, ".,-") == "" {
			return "", text
		}
		return text, ""
	}
	text = norm.NFKC.String(typography.Replace(text))
	if strings.IndexByte(text, '+') > 0 {
		text = surveyed.ReplaceAllString(text, "$1$2")
	}
	if strings.IndexByte(text, '/') > 0 {
		if match := inches.FindStringSubmatch(text); match != nil {
			part := func(i int) float64 { n, _ := strconv.Atoi(match[i]); return float64(n) }
			return strconv.FormatFloat(part(1)+part(2)/part(3), 'f', 6, 64), match[4]
		}
	}
	number = leadingNumber.FindString(text)
	return spacing.Replace(number), strings.TrimSpace(text[len(number):])
}

// FromHundreds rewrites a chainage such as 12+50 for Split, and says whether the text was one. The caller must then insist
// on a unit, since most drawings that count so are in feet.
func FromHundreds(text string) (plain string, was bool) {
	if strings.IndexByte(text, '+') < 0 {
		return text, false
	}
	plain = hundreds.ReplaceAllString(text, "$1$2")
	return plain, plain != text
}

// Parse gives the value of a number from Split. The other mark may group thousands.
func Parse(number string, mark Mark) (float64, bool) {
	if mark == Either {
		if mark = Shows(number); mark == Either && strings.Contains(number, ",") {
			return 0, false
		}
	}
	thousands := ","
	if mark == Comma {
		thousands = "."
	}
	if strings.Contains(number, thousands) {
		if mark == Either || !grouped[mark].MatchString(number) {
			return 0, false
		}
		number = strings.ReplaceAll(number, thousands, "")
	}
	value, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	return value, err == nil && !math.IsInf(value, 0) && !math.IsNaN(value)
}

// Shows says which decimal mark a number from Split proves: Either for "12" and "1,234", and Comma for "12,5" and "1.234.567".
func Shows(number string) Mark {
	last := strings.LastIndexAny(number, ".,")
	if last < 0 {
		return Either
	}
	mark, other := Point, Comma
	if number[last] == ',' {
		mark, other = Comma, Point
	}
	switch {
	case len(number)-last != 4 || !grouped[other].MatchString(number):
		return mark
	case strings.IndexByte(number, byte(mark)) < last:
		return other
	}
	return Either
}

// Boolean reads the spellings of true and false that PLCs, historians and spreadsheets in several languages write.
func Boolean(text string) (value, ok bool) {
	switch strings.ToLower(norm.NFKC.String(strings.TrimSpace(text))) {
	case "1", "true", "t", "yes", "y", "on", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "ja", "oui", "sí", "si", "sim", "ein", "истина", "да", "是":
		return true, true
	case "0", "false", "f", "no", "n", "off", "falsch", "faux", "falso", "onwaar", "nein", "nee", "non", "não", "aus", "ложь", "нет", "否":
		return false, true
	}
	return false, false
}
