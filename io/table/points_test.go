package table

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"ariete/io/internal/unit"
	"ariete/solver"
)

func inMetres(name string) (unit.Conversion, bool) { return unit.Length.Find(name, solver.Site{}) }

var profileFields = []Field{{[]string{"chainage", "distance", "x"}, inMetres}, {[]string{"elevation", "z", "elev"}, inMetres}}

const (
	profileRows = "0,100\n1250,112.5\n2000,98\n"
	profile     = "chainage,elevation\n" + profileRows
)

func profileWith(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(profile) }

func TestEveryFormOfATableGivesTheCleanPoints(t *testing.T) {
	want := [][]float64{{0, 100}, {1250, 112.5}, {2000, 98}}
	for name, form := range map[string]struct{ content, warning string }{
		"clean":           {content: profile},
		"no header":       {content: profileRows},
		"byte-order mark": {content: "\ufeff" + profileRows},
		"UTF-16 and tabs": {content: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), profileWith(",", "\t", "\n", "\r\n"))},
		"code page":       {content: encoded(charmap.Windows1252, "Impulsión\n"+profile)},
		"CR":              {content: profileWith("\n", "\r")},
		"decimal commas":  {content: profileWith(",", ";", ".", ",")},
		"thousands":       {content: profileWith(",", ";", ".", ",", "1250", "1.250", "2000", "2.000")},
		"blanks":          {content: profileWith(",", "   ")},
		"letter case":     {content: strings.ToUpper(profile)},
		"titles":          {content: "Rising main\nSurveyed:,2024\n\n" + profile},
		"empty rows":      {content: profileWith("\n", "\n,\n\n")},
		"comments":        {content: "# from the drawings\n# " + profileWith("2000", "# the valley\n2000")},
		"other columns":   {content: "point,Z,note,X\nA,100,,0\nB,112.5,crest,1250\nC,98,,2000\n"},
		"units in header": {content: profileWith("chainage", "Distance (km)", "1250", "1.25", "2000", "2")},
		"row of units":    {content: profileWith("elevation\n", "elevation\nkm,m\n", "1250", "1.25", "2000", "2")},
		"drawn chainages": {content: profileWith("\n0,", "\n0+000,", "1250", "1+250", "2000", "2+000")},
		"stations":        {content: profileWith("chainage", "Distance (m)", "\n0,", "\n0+00,", "1250", "Sta. 12+50", "2000", "20+00.00")},
		"longer names":    {content: "Remarks,Invert Elev. (m),Pipe distance km\nA,100,0\n,112.5,1.25\n,98,2\n", warning: `"Invert Elev. (m)" is taken as elevation`},
		"totals":          {content: profile + "Total,310.5\n", warning: "is left out"},
		"unknown names":   {content: "Abscisa (km),Cota\n0,100\n1.25,112.5\n2,98\n", warning: "taken as chainage, elevation"},
	} {
		t.Run(name, func(t *testing.T) {
			points, warnings, err := ReadPoints("p.csv", []byte(form.content), profileFields)
			if err != nil || !slices.EqualFunc(points, want, func(p Point, values []float64) bool { return slices.Equal(p.Values, values) }) {
				t.Errorf("got %v, %v", points, err)
			}
			if (warnings == nil) != (form.warning == "") || !strings.Contains(strings.Join(warnings, ""), form.warning) {
				t.Errorf("warnings %q, want %q", warnings, form.warning)
			}
		})
	}
}

func TestAWrongTableIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"":                                        "no rows of numbers",
		"chainage,elevation\n":                    "no rows of numbers",
		"x,z\nTotal,5\n":                          "no rows of numbers",
		"0,100\n1250,112,5\n":                     "p.csv:2: the row has 3 cells",
		"1,0,100\n2,1250,112\n":                   "put a header above",
		"0;100\n1.250;112\n":                      `"1.250" could mean 1250 or 1.250`,
		"Elevation,Abscisa\n100,0\n":              "column 1 is",
		"x,z\n12+50,100\n":                        `p.csv:2: chainage: "12+50" needs a unit`,
		"x,Cota,note\n0,100,A\n":                  "p.csv:1: the header has no column for elevation",
		"x,Ground elev,Pipe elev\n0,102,100\n":    `both "Ground elev" and "Pipe elev" could be the elevation`,
		"0,n/a\n1250,112.5\n":                     "p.csv:1:",
		"0,100\n1250,1e308 km\n":                  "p.csv:2:",
		profileWith("112.5", "n/a"):               `p.csv:3: elevation: "n/a" is not a number`,
		profileWith("chainage", "chainage (bar)"): `"bar" is not a unit of chainage`,
	} {
		if points, _, err := ReadPoints("p.csv", []byte(content), profileFields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v and %v, want %q", content, points, err, want)
		}
	}
}

func FuzzPoints(f *testing.F) {
	for _, seed := range []string{profile, profileRows, "Title\nZ (ft);X\nft;km\n1,5;2\nTotal;3\n", "# x z\n1 2\n", "a,\"b\nc\"\n1,2\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		points, _, err := ReadPoints("p.csv", data, profileFields)
		if err != nil && !strings.HasPrefix(err.Error(), "p.csv") || err == nil && len(points) == 0 {
			t.Fatalf("got %v, %v", points, err)
		}
		for _, p := range points {
			if len(p.Values) != len(profileFields) || math.IsNaN(p.Values[0]+p.Values[1]) || slices.ContainsFunc(p.Values, func(v float64) bool { return math.IsInf(v, 0) }) {
				t.Fatalf("line %d gives %v", p.Line, p.Values)
			}
		}
	})
}

func TestATableMayHaveSeveralRowsUnderItsNames(t *testing.T) {
	length := measured("", unit.Length, "m", false).Convert
	fields := []Field{{Names: []string{"x"}, Convert: length}, {Names: []string{"z"}, Convert: length}}
	points, warnings, err := ReadPoints("p.csv", []byte("x,z\nAlong the pipe,Invert\nkm,m\n0.5,20\n"), fields)
	if err != nil || len(points) != 1 || points[0].Values[0] != 500 || len(warnings) != 1 || !strings.Contains(warnings[0], "p.csv:2:") {
		t.Errorf("got %v, %v, %v", points, warnings, err)
	}
}
