package config_test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"regexp"
	"testing"
	"time"

	"ariete/agent"
	"ariete/io/config"
	"ariete/solver"
)

// The figures here are worked from the file, apart from the reader. They are version 1's meaning, and may never change.
func TestVersion1FilesKeepTheirMeaning(t *testing.T) {
	s, err := config.Load("testdata/version1/everything.yaml")
	if err != nil {
		t.Fatal(err)
	}
	n, a := s.Network, s.Agent
	const bar = 1e5 / 9810
	for name, pair := range map[string][2]float64{
		"barometric head in kPa": {n.Site.BarometricHead, 10},
		"viscosity in cSt":       {n.Site.Viscosity, 1.1e-6},
		"merged elevation":       {n.Junctions[2].Elevation, 6},
		"inches":                 {n.Pipes[0].Diameter, 0.6096},
		"PN16":                   {*n.Pipes[0].Rating, 16 * bar},
		"negative pressure":      {*n.Pipes[0].MinPressure, -0.5 * bar},
		"thin wall":              {n.Pipes[1].WaveSpeed, 1 / math.Sqrt(1000*(1/2.2e9+0.6/(207e9*0.008)))},
		"steel-lined tunnel":     {n.Pipes[3].WaveSpeed, 1329.8},
		"m3/h":                   {n.Pumps[0].RatedFlow, 0.1},
		"GD2":                    {n.Pumps[0].Inertia, 5},
		"WR2":                    {n.Pumps[1].Inertia, 4.21401},
		"gpm":                    {n.Pumps[1].RatedFlow, 0.0630902},
		"speed in rpm":           {n.Pumps[0].Speed, 0.975},
		"loss coefficient":       {n.Valves[0].RatedLoss / n.Valves[0].RatedFlow / n.Valves[0].RatedFlow, 0.4 / (2 * 9.81 * math.Pi * math.Pi / 256)},
		"cv, as 0.865 kv":        {n.Valves[1].RatedFlow * 3600 * math.Sqrt(bar/n.Valves[1].RatedLoss), 2000 * 0.86498},
		"kv":                     {n.CheckValves[1].RatedFlow * 3600 * math.Sqrt(bar/n.CheckValves[1].RatedLoss), 500},
		"plain bypass":           {n.CheckValves[0].RatedFlow, 0.2},
		"round tank":             {n.Tanks[1].Area[0][1], 7.0686},
		"litres":                 {n.AirVessels[0].GasVolume, 2.5},
		"air curve":              {n.AirValves[1].InletCurve[0][0], 0.1 * bar},
		"position from raw":      {s.Signals[0].ToSI(455*s.Signals[0].Scale + s.Signals[0].Offset), 0.455},
		"rpm signal":             {s.Signals[3].ToSI(740), 0.5},
		"absolute signal":        {s.Signals[7].ToSI(3), 3*bar - 10},
		"tolerance in bara":      {a.Signals[7].Tolerance, 0.2 * bar},
		"rate":                   {a.Signals[0].MaxRate, 0.1},
		"range":                  {a.Signals[0].Range[1], 1.02},
		"resolution":             {a.Signals[0].Resolution, 0.001},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 5e-5 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	place := func(s config.Signal) string {
		return fmt.Sprint(s.Bus, " ", s.UnitID, " ", s.Table, " ", s.Address, " ", s.Type)
	}
	for name, pair := range map[string][2]any{
		"warnings":          {regexp.MustCompile(`"[^"]*": has \w+ \w+`).FindAllString(fmt.Sprint(s.Warnings), -1), []string{`"V2": has only its`, `"sump.level": has no address`}},
		"their number":      {len(s.Warnings), 2},
		"numeric name":      {n.Pipes[0].To, "10"},
		"profile from file": {n.Pipes[0].Profile, solver.Curve{{400, 7.5}}},
		"reversed table":    {n.Valves[1].Table, solver.Curve{{0, 0}, {0.1, 0.02}, {0.5, 0.3}, {1, 1}}},
		"bypass":            {n.CheckValves[0].Name + n.CheckValves[0].From + n.CheckValves[0].To, "P1-bypasssumpnozzle"},
		"feed tank":         {n.Tanks[1].OneWay, true},
		"connection":        {*n.Tanks[0].Connection, solver.Connection{Diameter: 0.3, Length: 4, FrictionFactor: 0.02, InflowLoss: 3, OutflowLoss: 1}},
		"laws": {s.Scenarios[0], solver.Scenario{Name: "trip", Duration: 60, Actions: []solver.Action{
			{Variable: "P1.running", Law: solver.Constant(0)},
			{Variable: "P2.running", Law: solver.Points{{5, 1}, {20, 0}}},
			{Variable: "V1.position", Law: solver.Ramp{Over: 30, Start: 2, Exponent: 1.5}},
			{Variable: "T1.position", Law: solver.Polynomial{Coefficients: []float64{0.8, -0.02}, Over: 40}},
			{Variable: "10.demand", Law: solver.Points{{0, 0.005}, {10, 0}}},
		}}},
		"leading zero": {place(s.Signals[0]), "plc 1 holding 100 int16"},
		"six digits":   {place(s.Signals[1]), "plc 1 holding 101 uint16"},
		"discrete":     {place(s.Signals[2]), "plc 1 discrete 3 bool"},
		"five digits":  {place(s.Signals[3]), "drives 3 input 10 uint16"},
		"bit":          {*s.Signals[5].Bit, 3},
		"log only":     {s.Signals[6].Bus, ""},
		"no value":     {s.Signals[0].NoValue, []float64{-32768}},
		"staleness":    {[]time.Duration{a.Signals[0].StaleAfter, a.Signals[3].StaleAfter, a.Signals[4].StaleAfter}, []time.Duration{3e9, 5e9, 10e9}},
		"serial bus": {s.Buses[1], config.Bus{
			Name: "drives", URL: "rtu:///dev/ttyUSB0", Poll: time.Second, Timeout: 300e6, Pause: 20e6, MaxRead: 125, Baud: 9600, Parity: "none", DataBits: 8, StopBits: 1,
		}},
		"ports": {s.Buses[0].URL + " " + s.MQTT.URL, "tcp://127.0.0.1:502 tcp://127.0.0.1:1883"},
		"forecast": {a.Forecast, agent.ForecastSettings{
			Horizon: 90e9, Every: 250e6, Contingencies: s.Scenarios, ContingencyEvery: 10e9, Ensemble: 16, EnsembleEvery: 20e9, CPUBudget: 0.25,
		}},
		"alarms": {a.Alarms, agent.AlarmSettings{
			VapourMargin: 3, NPSHMargin: 1, StorageMargin: 0.05, VapourProbability: 0.2, Deadband: 1, OnDelay: 1e9, OffDelay: 5e9, MaxShelve: 2 * time.Hour,
			Priorities: map[agent.AlarmKind]agent.Priority{agent.NPSH: agent.High},
		}},
		"events":      {a.Events, agent.EventSettings{Threshold: 5, Before: 10e9}},
		"uncertainty": {a.Uncertainty, agent.Uncertainty{WaveSpeed: 0.05, Friction: 0.2, Inertia: 0.1}},
		"publish":     {a.PublishEvery, 2 * time.Second},
		"secrets":     {s.MQTT.Password.Reveal() + s.InfluxDB.Token.Reveal() + s.HTTP.Password.Reveal(), "mqtt secretinflux secretpage secret"},
		"storage":     {s.Storage.MaxSize, int64(500e6)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s: got %+v, want %+v", name, pair[0], pair[1])
		}
	}
}

func TestVersion1KeepsItsDefaults(t *testing.T) {
	s, err := config.Load("testdata/version1/defaults.yaml")
	if err != nil {
		t.Fatal(err)
	}
	n, a := s.Network, s.Agent
	pump, valve, vessel, relief, signal := n.Pumps[0], n.Valves[0], n.AirVessels[0], n.ReliefValves[0], s.Signals[0]
	data, _ := filepath.Abs("testdata/version1/data")
	for name, pair := range map[string][2]any{
		"site":       {fmt.Sprintf("%v %.3f %.3f", n.Site.Gravity, n.Site.BarometricHead, n.Site.VapourHead), "9.80665 10.351 0.239"},
		"solver":     {n.Options, solver.Options{Method: solver.MOC, Cavitation: solver.GasCavities, Friction: solver.SteadyFriction}},
		"reservoir":  {n.Reservoirs[0], solver.Reservoir{Name: "sump", Level: 102, Elevation: 99}},
		"junction":   {n.Junctions[0], solver.Junction{Name: "nozzle", Elevation: 100}},
		"pipe":       {n.Pipes[0], solver.Pipe{Name: "main", From: "header", To: "top", Length: 4000, Diameter: 0.5, WaveSpeed: 1000, FrictionFactor: 0.016}},
		"pump":       {fmt.Sprint(pump.Count, pump.CheckValve, pump.Running, pump.Speed, pump.StartTime), "1 true true 1 0"},
		"valve":      {fmt.Sprint(valve.Position, " ", valve.Characteristic), "1 linear"},
		"turbine":    {n.Turbines[0].Position, 1.0},
		"tank":       {n.Tanks[0], solver.Tank{Name: "tank", At: "header", Area: solver.Curve{{0, 10}}}},
		"vessel":     {fmt.Sprint(vessel.Shape, " ", vessel.Polytropic), "vertical 1.2"},
		"connection": {*vessel.Connection, solver.Connection{Diameter: 0.2}},
		"air valve":  {[]float64{n.AirValves[0].DischargeCoefficient, n.AirValves[0].OutletDiameter}, []float64{0.6, 0}},
		"relief":     {fmt.Sprintf("%v %.4g %v", relief.DischargeCoefficient, relief.FullOpenPressure, relief.ClosingTime), "0.6 110 0"},
		"ramp":       {s.Scenarios[0].Actions[0].Law, solver.Ramp{Over: 5, Exponent: 1}},
		"no inputs":  {len(s.Scenarios[1].Actions), 0},
		"bus": {s.Buses[0], config.Bus{
			Name: "plc", URL: "rtu:///dev/ttyS0", Poll: 100e6, Timeout: 300e6, MaxRead: 125, Baud: 19200, Parity: "even", DataBits: 8, StopBits: 1,
		}},
		"signal": {signal, config.Signal{
			Variable: "main.flow", Bus: "plc", UnitID: 1, Table: config.Holding, Type: "uint16", Order: "ABCD", Scale: 1, Factor: 1,
		}},
		"sensor":  {fmt.Sprint(a.Signals[0].StaleAfter, a.Signals[0].Correct), "3s false"},
		"pace":    {fmt.Sprint(a.Forecast.Every, a.PublishEvery, len(a.Forecast.Contingencies)), "500ms 1s 0"},
		"margin":  {a.Alarms.VapourMargin, 2.0},
		"links":   {s.MQTT.Prefix + " " + s.MQTT.ClientID + " " + s.HTTP.Listen, "ariete ariete-defaults 127.0.0.1:8080"},
		"storage": {s.Storage, config.Storage{Dir: data, MaxSize: 1e9}},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s: got %+v, want %+v", name, pair[0], pair[1])
		}
	}
}
