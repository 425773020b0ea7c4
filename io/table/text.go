// Package table reads text and tables as people, PLC loggers and spreadsheets save them.
//
// Every file passes through one line reader, which settles the encoding and the line ends; [Decode]
// gives its text whole. Above it, rows are cut at a separator that is found by trying each against the
// header. [ReadPoints] reads a small table of numbers, and [OpenLog] streams a log as samples.
// What a file leaves ambiguous is never guessed in silence: it is an error or a warning that names the line.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// maxLine bounds the memory that one line can take. A station file written as JSON may be a single line.
const maxLine = 16 << 20

// Unreadable stands in a [Text] for each byte of a code page that could not be told.
const Unreadable = utf8.RuneError

// EncodingAdvice says how to mend a file whose encoding is in doubt.
const EncodingAdvice = `save the file as UTF-8, or name its code page on the first line, as in "# encoding: windows-1251"`

// Text is a decoded file.
type Text struct {
	// Content is UTF-8 in composed form. Each line ends in "\n" and keeps its number.
	Content string
	// Guessed lists the lines whose bytes were not UTF-8. Those that look like Western text were read as Windows-1252,
	// and the others became Unreadable. Neither matters in a comment; elsewhere, warn of the first and refuse the second.
	Guessed []int
}

// Decode turns a file's bytes into text. The encoding is that of a byte-order mark, else the one named (such as
// "windows-1251"; it may be empty), else that of an "encoding: NAME" comment on the first two lines, else UTF-8 or UTF-16.
func Decode(data []byte, encodingName string) (Text, error) {
	lines, err := newLineReader(bytes.NewReader(data), encodingName)
	if err != nil {
		return Text{}, err
	}
	var content strings.Builder
	var guessed []int
	content.Grow(len(data) + 1)
	for {
		lines.guessed = false
		line, err := lines.next()
		if errors.Is(err, io.EOF) {
			return Text{content.String(), guessed}, nil
		}
		if err != nil {
			return Text{}, fmt.Errorf("line %d: %w", lines.number, err)
		}
		if lines.guessed {
			guessed = append(guessed, lines.number)
		}
		content.WriteString(line)
		content.WriteByte('\n')
	}
}

// lineReader gives a file's lines as clean UTF-8.
type lineReader struct {
	scanner *bufio.Scanner
	number  int // of the last line given, from 1
	guessed bool
}

func newLineReader(r io.Reader, encodingName string) (*lineReader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	found, err := findEncoding(head, encodingName)
	if err != nil {
		return nil, err
	}
	r = buffered
	if found != nil {
		r = found.NewDecoder().Reader(buffered)
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 64<<10), maxLine)
	scanner.Split(splitLines)
	return &lineReader{scanner: scanner}, nil
}

var (
	declaredEncoding = regexp.MustCompile(`\A(?:[^\r\n]*(?:\r\n|\r|\n))??[ \t]*[#;][ \t]*(?:-\*- )?(?:en)?coding[:=][ \t]*([\w-]+)`)
	codePageNumber   = regexp.MustCompile(`^(?:cp|windows)?-?(\d{3,4})$`)
	// codePages holds the Windows code pages that the web's index knows by another name.
	codePages = map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "866": "ibm866"}
	notText   = []struct{ magic, what string }{
		{"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV, or unpack the archive"},
		{"\xd0\xcf\x11\xe0", "an Office document; save it as CSV or plain text"},
		{"\x1f\x8b", "compressed with gzip; unpack it first"},
		{"%PDF-", "a PDF document, and not text"},
		{`{\rtf`, "rich text (RTF); save it as plain text"},
	}
)

// findEncoding judges a file by its first bytes. It gives nil for UTF-8.
func findEncoding(head []byte, name string) (encoding.Encoding, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	for _, kind := range notText {
		if starts(kind.magic) {
			return nil, errors.New("the file is " + kind.what)
		}
	}
	var zeros [2]int // at even and at odd offsets: mostly ASCII text in UTF-16 has them on one side
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch many := len(head) / 4; {
	case starts("\xef\xbb\xbf"):
		return nil, nil
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case starts("\xff\xfe"), zeros[1] > many && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case starts("\xfe\xff"), zeros[0] > many && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil
	}
	if match := declaredEncoding.FindSubmatch(head); name == "" && match != nil {
		name = string(match[1])
	}
	if name == "" {
		return nil, nil
	}
	label := strings.ToLower(name)
	if match := codePageNumber.FindStringSubmatch(label); match != nil {
		if label = codePages[match[1]]; label == "" {
			label = "windows-" + match[1]
		}
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		return nil, fmt.Errorf("the encoding %q is not known; use a name such as utf-8, windows-1252, windows-1251, gbk or shift_jis", name)
	}
	return found, nil
}

// splitLines ends a line at LF, CR LF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// invisible replaces what copying from a web page or joining files leaves behind.
var invisible = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2007", " ", "\u2009", " ", "\u3000", " ", "\u200b", "", "\ufeff", "")

// next gives io.EOF after the last line.
func (l *lineReader) next() (string, error) {
	l.number++
	if !l.scanner.Scan() {
		switch err := l.scanner.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return "", fmt.Errorf("the line is longer than the limit of %d MB", maxLine>>20)
		case err != nil:
			return "", err
		}
		return "", io.EOF
	}
	// DOS ends a file with Ctrl-Z, and a power cut leaves zeros in the place of what was not yet written.
	raw := bytes.Trim(l.scanner.Bytes(), "\x00\x1a")
	if bytes.IndexByte(raw, 0) >= 0 {
		return "", errors.New("the file holds binary data, and not text")
	}
	line := string(raw)
	if !isASCII(line) {
		if !utf8.Valid(raw) {
			line, l.guessed = guessCodePage(raw), true
		}
		line = norm.NFC.String(invisible.Replace(line))
	}
	if strings.HasPrefix(line, "```") { // the fence around text copied from a manual
		return "", nil
	}
	return line, nil
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// guessCodePage decodes a line that is not UTF-8. Western text has its accents and symbols singly or in pairs among
// ASCII letters. Longer runs are another script, whose code page cannot be told from so little.
func guessCodePage(raw []byte) string {
	var line strings.Builder
	for len(raw) > 0 {
		n := 0
		for n < len(raw) && raw[n] >= utf8.RuneSelf {
			n++
		}
		switch run := raw[:max(n, 1)]; {
		case utf8.Valid(run):
			line.Write(run)
		case n > 2:
			line.WriteString(strings.Repeat(string(Unreadable), n))
		default:
			for _, b := range run {
				line.WriteRune(charmap.Windows1252.DecodeByte(b))
			}
		}
		raw = raw[max(n, 1):]
	}
	return line.String()
}
