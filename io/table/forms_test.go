package table

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestEveryFormGivesTheCleanResult(t *testing.T) {
	lines := strings.SplitAfter(clean, "\n")
	const toa5 = `"TOA5","north","CR1000","1","os","prog","1","tab"
"TIMESTAMP","V1_position","P1_running","main_flow"
"TS","%","","L/s"
"","Smp","Smp","Avg"
`
	const long = `08:00:00.0,V1.position,100
08:00:00.5,V1.position,87.5
08:00:01.0,V1.position,75
08:00:00.0,main.flow,1480
08:00:00.5,main.flow,1250.5
08:00:01.0,main.flow,990
08:00:00.0,P1.running,true
08:00:00.5,P1.running,true
08:00:01.0,P1.running,false
`
	for name, form := range map[string]struct {
		content string
		options LogOptions
		start   time.Time // if not cleanStart
		undated bool
		warning string
	}{
		"clean":               {content: clean},
		"byte-order mark":     {content: "\ufeff" + clean},
		"UTF-16":              {content: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean)},
		"UTF-16, big, bare":   {content: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"Windows-1252":        {content: encoded(charmap.Windows1252, "Estación\n"+with("main.flow", "main.flow (m³/h)", "1480", "5328", "1250.5", "4501.8", "990", "3564"))},
		"Cyrillic title":      {content: encoded(charmap.Windows1251, "Насосная станция\n"+clean)},
		"CR LF":               {content: with("\n", "\r\n")},
		"CR":                  {content: with("\n", "\r")},
		"no last line end":    {content: strings.TrimSpace(clean)},
		"zeros of a cut":      {content: clean + "\x00\x00\x00\x00"},
		"semicolons":          {content: with(",", ";")},
		"tabs":                {content: with(",", "\t")},
		"bars":                {content: with(",", " | ")},
		"blanks":              {content: with(",", "   ")},
		"Excel's sep line":    {content: "sep=;\n" + with(",", ";")},
		"decimal commas":      {content: with(",", ";", ".5,", ",5;", ".5\n", ",5\n")},
		"quoted commas":       {content: with("87.5", `"87,5"`, "1250.5", `"1250,5"`)},
		"thousands commas":    {content: with("1480", `"1,480"`, "1250.5", `"1,250.5"`), warning: `"1,480" is taken to have a thousands mark`},
		"thousands points":    {content: with(",", ";", "87.5", "87,5", "1480", "1.480", "1250.5", "1.250,5"), warning: "thousands mark"},
		"thousands spaces":    {content: with("1480", "1\u00a0480", "1250.5", "1\u202f250.5")},
		"exponents":           {content: with("1480", "1.48E+03")},
		"full-width digits":   {content: with("990", "９９０")},
		"units in cells":      {content: with("87.5", "87.5%", "990", "0.99 m3/s")},
		"letter case":         {content: strings.ToUpper(clean)},
		"underscores":         {content: with("V1.position", "V1_Position")},
		"title rows":          {content: "Pump station 4, export\nTags:,V1.position\n\n" + clean},
		"comments":            {content: "# made by the logger\n# " + lines[0] + lines[1] + "# restarted\n" + lines[2] + lines[3]},
		"empty rows":          {content: with("\n", "\n\n,,,\n  \n")},
		"joined files":        {content: lines[0] + lines[1] + "\ufeff" + lines[0] + lines[2] + lines[3]},
		"totals":              {content: clean + "Total,262.5,2,3720.5\n", warning: `from "Total,`},
		"cut short":           {content: clean + "2026-03-02T08:00:01.500Z,6", warning: "log.csv:5: warning: the end of the file"},
		"extra column":        {content: with("flow\n", "flow,note\n", "1480\n", "1480,\"two\nlines, \"\"quoted\"\"\"\n", "990\n", "990,12\" main\n"), warning: "left out: note"},
		"trailing separators": {content: with("\n", ",\n")},
		"other order":         {content: "main.flow,time,P1.running,V1.position\n1480,0,1,100\n1250.5,0.5,1,87.5\n990,1,0,75\n", undated: true},
		"booleans":            {content: with("100,1", "100,TRUE", "87.5,1", "87.5,On", "75,0", "75,Falsch")},
		"more booleans":       {content: with("100,1", "100,1.0", "87.5,1", "87.5,Running", "75,0", "75,stopped")},
		"units in header":     {content: with("V1.position", "V1.position [%]", "P1.running", "P1.running (-)", "main.flow", "main.flow m3/s", "1480", "1.48", "1250.5", "1.2505", "990", "0.99")},
		"unit in words":       {content: with("main.flow", "main.flow in m3/s", "1480", "1.48", "1250.5", "1.2505", "990", "0.99")},
		"a dash for a unit":   {content: with("V1.position", "V1.position [-]"), warning: "read in the signal's own unit"},
		"row of units":        {content: with("flow\n", "flow\n,%,-,[m3/s]\n", "1480", "1.48", "1250.5", "1.2505", "990", "0.99")},
		"TOA5":                {content: toa5 + lines[1] + lines[2] + lines[3]},
		"TOA5, joined":        {content: toa5 + lines[1] + toa5 + lines[2] + lines[3]},
		"TOA5, no units":      {content: strings.NewReplacer(`"%"`, `""`, `"L/s"`, `""`).Replace(toa5) + lines[1] + lines[2] + lines[3]},
		"units after words":   {content: with("flow\n", "flow\n,Valve,Pump,Flow meter\n,%,,m3/s\n", "1480", "1.48", "1250.5", "1.2505", "990", "0.99"), warning: `log.csv:2: warning: the row ",Valve,`},
		"numbered channels":   {content: with("flow\n", "flow\nChannel,1,2,3\nUTC+0,%,,L/s\n"), warning: "part of the header"},
		"no name, many rows":  {content: with("time", "", "flow\n", "flow\n,%,,L/s\n,Smp,Smp,Avg\n,Smp,Smp,Avg\n")},
		"long, many rows":     {content: "time,tag,value\nTS,,\n,Smp,Smp\n" + long, undated: true},
		"Smp, units above":    {content: ",%,,m3/s\n" + with("flow\n", "flow\n,Smp,Smp,Smp\n", "1480", "1.48", "1250.5", "1.2505", "990", "0.99")},
		"units above":         {content: ",%,,m3/s\n" + with("1480", "1.48", "1250.5", "1.2505", "990", "0.99")},
		"quality beside":      {content: with("flow\n", "flow,main.flow (quality)\n")},
		"raw value beside":    {content: with("flow\n", "flow,main.flow (raw)\n"), warning: "main.flow (raw)"},

		"space for T":       {content: stamped("2026-03-02 08:00:%s")},
		"offset":            {content: stamped("2026-03-02T13:30:%s+05:30")},
		"offset, no colon":  {content: stamped("2026-03-02 03:00:%s -0500")},
		"zone in header":    {content: strings.Replace(stamped("2026/03/02 09:00:%s"), "time", "Timestamp (UTC+1)", 1)},
		"zone as option":    {content: stamped("2026-03-02 09:00:%s CET"), options: LogOptions{TimeZone: "Europe/Madrid"}},
		"compact":           {content: stamped("20260302T0800%sZ")},
		"points":            {content: stamped("02.03.2026 08:00:%s")},
		"day first":         {content: stamped("02/03/2026 08:00:%s"), warning: "taken as day/month"},
		"month first":       {content: stamped("3/2/26 8:00:%s AM"), warning: "taken as month/day"},
		"order as option":   {content: stamped("03/02/2026 08:00:%s"), options: LogOptions{Dates: "mdy"}},
		"order shown":       {content: stamped("03/25/2026 8:00:%s pm"), start: cleanStart.AddDate(0, 0, 23).Add(12 * time.Hour)},
		"named month":       {content: stamped("02-Mar-26 08:00:%s")},
		"named first":       {content: stamped(`"Monday, March 2, 2026 08:00:%s"`)},
		"two columns":       {content: strings.Replace(stamped("2026-03-02,08:00:%s"), "time", "Date,Time", 1)},
		"three columns":     {content: timed("Date,Time,Millitm", "2026-03-02,08:00:00,0", "2026-03-02,08:00:00,500", "2026-03-02,08:00:01,0")},
		"unnamed times":     {content: with("time", "")},
		"behind a counter":  {content: strings.NewReplacer("time", "No.,Fecha y hora", "\n2026", "\n7,2026").Replace(clean), warning: "left out: No."},
		"unnamed seconds":   {content: timed("Laufzeit", "0", "0.5", "1"), undated: true, warning: "the first is taken for the times"},
		"Chinese":           {content: stamped("2026年3月2日 08:00:%s")},
		"German month":      {content: stamped("02. März 2026 08:00:%s")},
		"Spanish month":     {content: stamped("02-ene-2026 08:00:%s"), start: cleanStart.AddDate(0, -2, 0)},
		"a PLC's literal":   {content: stamped("DT#2026-03-02-08:00:%s")},
		"ctime":             {content: stamped("Mon Mar  2 08:00:%s 2026")},
		"time first":        {content: stamped("08:00:%s 02.03.2026")},
		"offset and name":   {content: stamped("2026-03-02 09:00:%s +0100 CET")},
		"blanks throughout": {content: strings.ReplaceAll(stamped("2026-03-02 08:00:%s"), ",", " ")},
		"digits alone":      {content: timed("time", "20260302080000000", "20260302080000500", "20260302080001000")},
		"Windows ticks":     {content: timed("time", "134169120000000000", "134169120005000000", "134169120010000000")},
		"days and a clock":  {content: timed("time", "0 days 23:59:59.5", "1 days 00:00:00", "1 days 00:00:00.5"), undated: true},
		"unit among words":  {content: timed("time (ms since start)", "0", "500", "1000"), undated: true},
		"epoch seconds":     {content: timed("time", "1772438400", "1772438400.5", "1772438401")},
		"epoch ms":          {content: timed("time", "1772438400000", "1772438400500", "1772438401000")},
		"epoch ns":          {content: timed("ts", "1772438400000000000", "1772438400500000000", "1772438401000000000")},
		"spreadsheet days":  {content: timed("time", "46083.3333333333", "46083.3333391204", "46083.3333449074"), warning: "days since 1900"},
		"relative":          {content: timed("t", "10", "10.5", "11"), undated: true},
		"relative ms":       {content: timed("time_ms", "0", "500", "1000"), undated: true},
		"past midnight":     {content: timed("time", "23:59:59.5", "00:00:00", "00:00:00.5"), undated: true},
		"minutes, seconds":  {content: timed("time", "59:59.5", "00:00.0", "00:00.5"), undated: true},
		"clocks go back": {
			content: timed("time", "2026-10-25 02:59:59.5", "2026-10-25 02:00:00", "2026-10-25 02:00:00.5"),
			options: LogOptions{TimeZone: "Europe/Madrid"}, start: time.Date(2026, 10, 25, 0, 59, 59, 5e8, time.UTC),
		},

		"repeated rows":      {content: lines[0] + lines[1] + lines[1] + lines[2] + lines[2] + lines[3]},
		"corrected row":      {content: lines[0] + lines[1] + strings.Replace(lines[2], "87.5", "3", 1) + lines[2] + lines[3], warning: "log.csv:4: warning: V1.position has two values"},
		"newest first":       {content: lines[0] + lines[3] + lines[2] + lines[1]},
		"rows swapped":       {content: lines[0] + lines[1] + lines[3] + lines[2], warning: "goes back by 500ms"},
		"no fractions":       {content: timed("time", "2026-03-02 08:00:00", "2026-03-02 08:00:00", "2026-03-02 08:00:01"), warning: "spread evenly"},
		"row per tag":        {content: "Timestamp,Tag,Value\n" + long, undated: true},
		"tag beside a name":  {content: "time,name,tag,value\n,,,-\n" + strings.NewReplacer(",V1", ",north,V1", ",main", ",north,main", ",P1", ",north,P1").Replace(long), undated: true, warning: "left out: name"},
		"unit of the values": {content: "time,sensor,value [m3/s]\n" + strings.NewReplacer("1480", "1.48", "1250.5", "1.2505", "990", "0.99").Replace(long), undated: true},
		"tags and units":     {content: "time,name,value,unit\n" + strings.NewReplacer("1480", "1.48,m3/s", "990\n", "990,L/s\n08:00:01.0,other,x\n").Replace(long), undated: true, warning: "left out: other"},
	} {
		t.Run(name, func(t *testing.T) {
			log, samples, err := readLog(saved(t, form.content), testColumns, form.options)
			if err != nil {
				t.Fatal(err)
			}
			if !sameSamples(samples, cleanSamples()) {
				t.Errorf("got %v", samples)
			}
			if form.start.IsZero() {
				form.start = cleanStart
			}
			if log.Dated == form.undated || log.Dated && !log.Start.Equal(form.start) {
				t.Errorf("starts at %v, dated %v", log.Start, log.Dated)
			}
			if warnings := strings.Join(log.Warnings, "\n"); !strings.Contains(warnings, form.warning) || len(log.Warnings) != min(len(form.warning), 1) {
				t.Errorf("warnings %q, want %q", warnings, form.warning)
			}
		})
	}
}

func TestWhatIsAmbiguousOrWrongIsNamed(t *testing.T) {
	for name, c := range map[string]struct{ content, want string }{
		"empty":            {"", "the file is empty"},
		"header only":      {"time,V1.position,P1.running\n", "log.csv:1: there are no values"},
		"no header":        {clean[strings.Index(clean, "\n"):], "there is no header"},
		"no long header":   {"0,V1.position,100\n0,P1.running,1\n", "time, tag, value"},
		"workbook":         {"PK\x03\x04rest", "save the sheet as CSV"},
		"binary":           {"time\x00\x01,V1.position", "binary data"},
		"misspelt column":  {with("V1.position", "V1.postion"), `no column for V1.position; if "V1.postion" is meant`},
		"missing tag":      {"time,tag,value\n0,V1.position,1\n0,P1.runing,1\n", `no value for P1.running; if "P1.runing" is meant`},
		"two columns":      {with("main.flow", "v1.POSITION"), "two columns hold V1.position"},
		"no times":         {"V1.position,P1.running\n1,1\n", "no column of times"},
		"a counter alone":  {timed("Sample", "1", "2", "3"), "no column of times"},
		"counter or times": {"a,b,V1.position,P1.running\n1,0.5,1,1\n", "no column of times"},
		"a time to each":   {"time,V1.position,time,P1.running\n0,1,5,1\n", `several columns named "time"`},
		"odd unit of time": {timed("time (ticks)", "0", "5", "10"), `"ticks" is not a unit of time`},
		"rounded times":    {timed("time", "1.77244E+12", "1.77244E+12", "1.77244E+12"), "has been rounded"},
		"wrong unit":       {with("main.flow", "main.flow [bar]"), `main.flow the unit "bar"`},
		"wrong unit below": {with("flow\n", "flow\n,%,,furlongs\n"), `the unit "furlongs"`},
		"wrong unit, deep": {with("flow\n", "flow\nTS,,,furlongs\n,Smp,Smp,Avg\n"), `the unit "furlongs"`},
		"no first time":    {with("2026-03-02T08:00:00.000Z", ""), "log.csv:2:"},
		"word":             {with("87.5", "about 87.5"), `log.csv:3: V1.position: "about 87.5" is not a number`},
		"half a boolean":   {with("87.5,1", "87.5,0.5"), "log.csv:3: P1.running"},
		"thousands or not": {with("87.5", "87", "1250.5", `"1,250"`), `"1,250" could mean 1250 or 1.250`},
		"points or not":    {with(",", ";", "87.5", "87", "1250.5", "1.250"), "--decimal"},
		"two marks":        {with(",", ";", "1250.5", "1250,5"), `"1250,5" has another decimal mark than "87.5"`},
		"bare commas":      {with("87.5", "87,5"), "log.csv:3: the row has 5 cells"},
		"short row":        {with("87.5,1,", ""), "log.csv:3: the row has 2 cells"},
		"open quote":       {with("87.5", `"87.5`), "log.csv:3: a quote is never closed"},
		"no time":          {with("2026-03-02T08:00:00.500Z", ""), "log.csv:3:"},
		"no such date":     {stamped("2026-02-30 08:00:%s"), "not a date and time that exists"},
		"day or month":     {timed("time", "02/03/2026 23:59:59", "03/03/2026 00:00:00", "03/03/2026 00:00:01"), "--dates dmy"},
		"hours or minutes": {timed("time", "00:01", "00:02", "00:03"), "write all three"},
		"named zone":       {stamped("2026-03-02 08:00:%s CET"), "--time-zone"},
		"two kinds":        {with("2026-03-02T08:00:01.000Z", "1"), "log.csv:4:"},
		"clocks go back":   {timed("time", "2026-10-25 02:59:58", "2026-10-25 02:59:59", "2026-10-25 02:00:00"), "summer time"},
		"clock was set":    {with("2026-03-02T08:00:00.000Z", "1970-01-01T00:00:10Z"), "log.csv:3: the time jumps by 20514 days"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, samples, err := readLog(saved(t, c.content), testColumns, LogOptions{}); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v and %v, want %q", samples, err, c.want)
			}
		})
	}
}
