package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ariete/io/internal/unit"
)

// qualityColumn says of some signals whether their readings can be used.
type qualityColumn struct {
	column   int
	signals  []int // nil for all that the row holds
	validity bool  // it holds true for good and false for bad
}

const qualityWords = `(?:opc\.?)?(quality|qual|qualität|calidad|qualité|qualità|qualidade|status|validity|valid)(?:\.?(?:code|flag))?`

// These match a folded heading: a quality alone, perhaps numbered, or after or before what it is of.
var (
	qualityAlone  = regexp.MustCompile(`^` + qualityWords + `\.?\d*$`)
	qualityAfter  = regexp.MustCompile(`^(.+?)[.\-(\[]+` + qualityWords + `[)\]]?$`)
	qualityBefore = regexp.MustCompile(`^` + qualityWords + `[.\-(\[]+(?:of\.)?(.+?)[)\]]?$`)
)

// qualityOf reads a heading such as "V1.position (quality)". It gives the signals, or nil, and the word for quality.
// An element's quality is that of all its signals, but its status is more often what it is doing.
func (n names) qualityOf(cell string) (signals []int, word string) {
	var subject string
	if match := qualityAfter.FindStringSubmatch(foldName(cell)); match != nil {
		subject, word = match[1], match[2]
	} else if match := qualityBefore.FindStringSubmatch(foldName(cell)); match != nil {
		word, subject = match[1], match[2]
	} else {
		return nil, ""
	}
	if match := bracketedUnit.FindStringSubmatch(subject); match != nil {
		subject = strings.TrimRight(match[1], ".")
	}
	for i, c := range n.columns {
		name := foldName(c.Name)
		if name == subject || word != "status" && name[:max(strings.LastIndexByte(name, '.'), 0)] == subject {
			signals = append(signals, i)
		}
	}
	return signals, word
}

// findQualities gives each column of qualities its signals. One that names none is for the whole row or, where a wide
// log has several, for the column beside it.
func (s *scan) findQualities() {
	var unnamed, statuses []qualityColumn
	for column, cell := range s.cells {
		if signal, h := s.find(cell); signal != absent && h.unit == "" {
			continue
		}
		readings := headings(cell)
		if last := readings[len(readings)-1]; last.bracketed {
			readings[0] = last
		}
		signals, word := s.qualityOf(cell)
		if signals != nil {
			s.qualities = append(s.qualities, qualityColumn{column, signals, strings.HasPrefix(word, "valid")})
			s.signals = slices.DeleteFunc(s.signals, func(c signalColumn) bool { return c.column == column })
		} else if match := qualityAlone.FindStringSubmatch(foldName(readings[0].name)); match != nil && match[1] == "status" {
			statuses = append(statuses, qualityColumn{column: column})
		} else if match != nil {
			unnamed = append(unnamed, qualityColumn{column: column, validity: strings.HasPrefix(match[1], "valid")})
		}
	}
	if unnamed == nil && s.qualities == nil { // beside a quality, a status is something else
		unnamed = statuses
	}
	if len(unnamed) < 2 || s.isLong() {
		s.qualities = append(s.qualities, unnamed...)
		return
	}
	side := -1
	if before := unnamed[0].column - 1; before < 0 || slices.Contains([]int{s.time, s.date, s.millis}, before) {
		side = 1
	}
	for _, q := range unnamed {
		if i := slices.IndexFunc(s.signals, func(c signalColumn) bool { return c.column == q.column+side }); i >= 0 {
			q.signals = []int{s.signals[i].signal}
			s.qualities = append(s.qualities, q)
		}
	}
}

// isGood judges a signal's reading in the present row. A quality that is not understood is noted, and passes.
func (p *pass) isGood(line, signal int) bool {
	for _, q := range p.qualities {
		cell := p.optional(q.column)
		if cell == "" || q.signals != nil && !slices.Contains(q.signals, signal) {
			continue
		}
		switch good, understood := p.judge(cell, q.validity); {
		case !understood:
			if p.oddQualities++; p.oddQualities == 1 {
				p.oddQuality = record{line, cell}
			}
		case !good:
			return false
		}
	}
	return true
}

var (
	goodQuality = regexp.MustCompile(`^[^a-z]*(?:opc.quality.)?(?:good|(?:ok|valid|normal|no.?error|gut|gültig|buen[oa]|bon|bonne|buon[oa]|bo[am])(?:$|[^a-z]))`)
	badQuality  = regexp.MustCompile(`(?:^|[^a-z])bad|fault|fail|error|invalid|time.?out|stale|off.?line|lost|disconnect|not.?(?:connected|good|ok|valid)|` +
		`uncertain|questionable|out.?of.?service|schlecht|unsicher|ungültig|^mal[oa]$|mauvais`)
	noData = regexp.MustCompile(`no.?data`)
)

func (s *scan) judge(cell string, validity bool) (good, understood bool) {
	if state, ok := unit.Boolean(cell); ok && validity {
		return state, true
	}
	if code, ok := qualityCode(cell); ok {
		return s.judgeCode(code)
	}
	switch word := strings.ToLower(cell); {
	case word == "good":
		return true, true
	case noData.MatchString(word):
		return false, true
	case goodQuality.MatchString(word):
		return true, true
	default:
		return false, badQuality.MatchString(word)
	}
}

// qualityCode reads 32 bits: in hexadecimal after 0x, or in decimal with or without a sign.
func qualityCode(cell string) (uint32, bool) {
	if digits, isHex := strings.CutPrefix(strings.ToLower(cell), "0x"); isHex {
		code, err := strconv.ParseUint(digits, 16, 32)
		return uint32(code), err == nil
	}
	if !isNumber(cell) {
		return 0, false
	}
	code, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return uint32(int64(code)), err == nil && code == math.Trunc(code) && code >= math.MinInt32 && code <= math.MaxUint32
}

// OPC UA has its severity in the top two of 32 bits, where 00 is good, and its reason in the rest of the top half.
// OPC DA has its quality in the top two of the low 8 bits, where 11 is good.
const (
	uaSeverity  = 0xC000_0000
	uaReason    = 0x0FFF_0000
	uaDataValue = 0x0400 // the low bits then tell of limits and of the historian
	daGood      = 0xC0
)

func (s *scan) judgeCode(code uint32) (good, understood bool) {
	switch {
	case code&uaSeverity != 0:
		return false, true
	case code&uaReason != 0:
		return true, true
	case code > math.MaxUint16:
		return false, false
	case code&^0x3F == daGood || s.followsDA():
		return code&daGood == daGood, true
	}
	return true, code == 0 || code&^0x3FF == uaDataValue
}

// followsDA says whether any quality in the log is a good one of OPC DA. Only that tells whether a 0 is bad, as it is there, or good.
func (s *scan) followsDA() bool {
	if s.opcDA != nil {
		return *s.opcDA
	}
	s.opcDA = new(false)
	p, err := s.newPass()
	for err == nil && !*s.opcDA { // the pass that asks will meet any error itself
		if _, err = p.nextRow(); err == nil {
			*s.opcDA = slices.ContainsFunc(s.qualities, func(q qualityColumn) bool {
				code, ok := qualityCode(p.optional(q.column))
				return ok && code&^0x3F == daGood
			})
		}
	}
	return *s.opcDA
}
