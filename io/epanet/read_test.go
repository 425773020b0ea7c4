package epanet_test

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"ariete/io/config"
	"ariete/io/epanet"
)

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// body is a station file without its opening comment.
func body(n imported) string {
	_, after, _ := strings.Cut(string(n.File), "\nversion: 1\n")
	return after
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := strings.ReplaceAll(string(readFile(t, "testdata/valves.inp")), "Lake", "Brücke")
	sections := strings.Split(strings.TrimSuffix(clean, "[END]\n"), "\n\n")
	want := body(load(t, clean, epanet.Options{}))
	for name, text := range map[string]string{
		"byte-order mark":     "\ufeff" + clean,
		"UTF-16":              encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16 with no mark": encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":        encode(t, charmap.Windows1252, clean),
		"CRLF":                strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"tabs":                strings.ReplaceAll(clean, " ", "\t"),
		"no-break spaces":     strings.ReplaceAll(clean, " ", "\u00a0"),
		"decimal commas":      strings.ReplaceAll(clean, ".", ","),
		"closing semicolons":  strings.ReplaceAll(clean, "\n", ";\n"),
		"lower-case keywords": regexp.MustCompile(`\[\w+\]|P[RSBC]V|[FT]CV|GPV|CV|LPS|D-W`).ReplaceAllStringFunc(clean, strings.ToLower),
		"title rows":          "Exported on Monday\nby the planning office\n" + clean,
		"empty rows":          strings.ReplaceAll(clean, "\n", "\n \n\n"),
		"text after the end":  clean + "[PIPES]\nnot a pipe\x1a",
		"sections reordered":  strings.Join(slices.Concat(sections[4:], sections[:4]), "\n"),
	} {
		t.Run(name, func(t *testing.T) {
			if got := body(load(t, text, epanet.Options{})); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}

func TestACodePageIsNamedAndNeverGuessed(t *testing.T) {
	text := encode(t, charmap.Windows1251, line+toB+"r B Насосная 10 100 100\n[JUNCTIONS]\nНасосная 0")
	if _, err := epanet.Import("net.inp", []byte(text), epanet.Options{}); err == nil || !strings.Contains(err.Error(), "--encoding") {
		t.Errorf("got %v, want advice to give --encoding", err)
	}
	load(t, text, epanet.Options{Encoding: "windows-1251"}).expect("Насосная.head", 100, 0.001)
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"": "not an EPANET input file",
		"[JUNCTIONS]\nA 0\nB 0\n[PIPES]\np A B 1 1 1":                    "nothing sets the heads",
		"[JUNCTIONS]\nA;12;3":                                            "net.inp:2: the columns are separated by semicolons",
		line + "q A C 10 100 100":                                        `net.inp:10: q: node "C" is not in`,
		line + "q A B 10 100":                                            `net.inp:10: pipe "q" has no roughness`,
		line + "q A B 1O 100 100":                                        `the length is "1O", which is not a number`,
		line + "q A B 10 NaN 100":                                        "not a number",
		line + "q A B 10 0 100":                                          "the diameter is 0, and must be above zero",
		line + "q A B 1,500 100 100":                                     `"1,500" may be 1.5 or 1500`,
		line + "q A B 1,500 0,5 99.5":                                    `"1,500" may be 1.5 or 1500`,
		line + "q A A 10 100 100":                                        "starts and ends at the same node",
		line + "p A B 10 100 100":                                        `the link ID "p" is also used on line 9`,
		line + "q A B 10 100 100 0 AJAR":                                 "one of OPEN, CLOSED, CV",
		line + "[JUNCTIONS]\nR 0":                                        `the node ID "R" is also used`,
		line + "[JUNCTIONS]\nC 0 1 day":                                  `pattern "day" is not in [PATTERNS]`,
		line + "[TANKS]\nT 0 9 0 5 10":                                   "not between the minimum 0 and the maximum 5",
		line + "[PUMPS]\nv A B HEAD c":                                   `curve "c" is not in [CURVES]`,
		line + "[PUMPS]\nv A B SPEED 1":                                  "needs HEAD and a curve, or POWER",
		line + "[VALVES]\nv A B 100 XYZ 1":                               "one of GPV, PRV",
		line + "[VALVES]\nv A R 100 PRV 1":                               "cannot set the pressure of a reservoir",
		line + "[STATUS]\nq OPEN":                                        `link "q" is not in`,
		line + "[CONTROLS]\nLINK p OPEN":                                 "a control reads LINK id status",
		line + "[OPTIONS]\nUNITS BUCKETS":                                "one of CFS, GPM",
		line + "[TIMES]\nPATTERN START 3 WEEKS":                          "is not a time",
		line + toB + "[OPTIONS]\nHEADLOSS D-W\n[PIPES]\nr A B 9 100 130": "is HEADLOSS right",
		line + "[PUMPS]\nv A B HEAD c\n[CURVES]\nc 0 10\nc 5 12\nc 9 3":  "must fall as the flows rise",
		line + toB + "r A B 900 50 99\n[CONTROLS]\nLINK q CLOSED IF NODE B ABOVE 90\nLINK q OPEN IF NODE B BELOW 80": "never stop switching: pipe q",
	} {
		if _, err := epanet.Import("net.inp", []byte(text), epanet.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q, from\n%s", err, want, text)
		}
	}
}

func TestEveryMistakeIsListedAtOnce(t *testing.T) {
	_, err := epanet.Import("net.inp", []byte(line+"q A X 10 100 100\n[JUNCTIONS]\nC high"), epanet.Options{})
	if err == nil || !regexp.MustCompile(`^net.inp:10: .*\nnet.inp:12: .*$`).MatchString(err.Error()) {
		t.Errorf("got %v, want the mistakes of lines 10 and 12, in that order", err)
	}
}

// Whatever the bytes, Import returns, and says truly whether its file loads.
func FuzzImport(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.inp")
	for _, path := range paths {
		f.Add(readFile(f, path))
	}
	f.Add([]byte(line + "[VALVES]\nv A B 100 PRV 30"))
	f.Add([]byte(line + "[PUMPS]\nv A B HEAD c\n[CURVES]\nc 0 50\nc 20 40\nc 40 9"))
	f.Fuzz(func(t *testing.T, data []byte) {
		result, err := epanet.Import("net.inp", data, epanet.Options{})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "net.inp") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		if _, err := config.Parse("net.yaml", result.File); (err != nil) != result.Refused {
			t.Errorf("Refused is %v, but loading gives %v", result.Refused, err)
		}
		if !bytes.Contains(result.File, []byte("\nreservoirs:\n")) {
			t.Errorf("nothing sets the heads of\n%s", result.File)
		}
	})
}
