package words

import "testing"

func TestQuantitiesReadAsAnOperatorSaysThem(t *testing.T) {
	pressure, limit := Against(106.3, 105.9)
	for _, c := range [][2]string{
		{Place("main", 1600), "main 1.6 km"},
		{Place("main", 760.4), "main 760 m"},
		{pressure + " against " + limit, "106.3 m against 105.9 m"},
		{Metres(-0.04), "0 m"},
		{Metres(163.15), "163 m"},
		{Seconds(0.46), "0.5 s"},
		{Seconds(14.4), "14 s"},
		{Seconds(900), "15 min"},
		{Rate("position", -0.0114), "1.14 %/s"},
		{Value("demand", 0.00003), "0.00003 m³/s"},
		{Value("pressure", 4e7), "4e+07 m"},
		{List([]string{"P1", "P2", "V1"}), "P1, P2 and V1"},
	} {
		if c[0] != c[1] {
			t.Errorf("%q, not %q", c[0], c[1])
		}
	}
}
