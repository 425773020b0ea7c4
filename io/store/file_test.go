package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

// version1 copies a store that the first release wrote. That file is never made again.
func version1(t *testing.T) (dir, path string) {
	dir = t.TempDir()
	path = filepath.Join(dir, fileName)
	check(os.WriteFile(path, must(os.ReadFile("testdata/version1.sqlite")), 0o600))
	return dir, path
}

func checkVersion1(t *testing.T, s *Store) {
	t.Helper()
	memory := s.Memory()
	if memory.AlarmSequence != 2 || memory.EventSequence != 1 || len(memory.Alarms) != 1 || memory.Alarms[0].Active || memory.Learnt.WaveSpeed != 0.88 {
		t.Errorf("the memory is %+v", memory)
	}
	if got := take(t, s.Queue("mqtt", Journal)); len(got) != 2 || !reflect.DeepEqual(*got[0].Alarm, alarm(2, "vapour.main", false)) {
		t.Errorf("the MQTT queue holds %+v", got)
	}
	got := take(t, s.Queue("influxdb-trends", Readings))
	if len(got) != 101 || got[0].Now.Lowest.Chainage != 1600 || *got[100].Forecast.TimeToVapour != 2.66 || got[100].Forecast.Bands.Highest[2] != 300 {
		t.Errorf("the InfluxDB queue holds %d records", len(got))
	}
	if got := must(s.EventBySequence(t.Context(), 1)); !reflect.DeepEqual(got, event(1, 20)) {
		t.Errorf("the event is %+v", got)
	}
	for _, points := range []int{2, 40, 1000} {
		if low, high := extremes(must(s.Trends(t.Context(), []string{header}, epoch, second(2000), points)).Series[header]); low != 84.5 || high != 184.5 {
			t.Errorf("%d points run from %v to %v", points, low, high)
		}
	}
}

func TestAVersion1StoreOpens(t *testing.T) {
	dir, _ := version1(t)
	checkVersion1(t, open(t, Options{Dir: dir}))
}

func TestMigrationsRunOnceAndWhole(t *testing.T) {
	released := migrations
	t.Cleanup(func() { migrations = released })
	dir, path := version1(t)

	migrations = append(slices.Clip(released), "CREATE TABLE later (id INTEGER); INSERT INTO state VALUES (2, '')")
	if s := open(t, Options{Dir: dir}); s.Stats().Fault == "" || s.Close() == nil {
		t.Error("a migration that failed was not reported")
	}
	migrations = append(slices.Clip(released), "CREATE TABLE later (id INTEGER)") // fails if any of the first stayed
	s := reopen(t, open(t, Options{Dir: dir}))
	checkVersion1(t, s)
	check(s.Close())

	migrations = released
	before := must(os.ReadFile(path))
	if _, err := Open(Options{Dir: dir}); !errors.Is(err, ErrNewer) {
		t.Errorf("a newer store gives %v", err)
	}
	if !bytes.Equal(before, must(os.ReadFile(path))) || len(must(filepath.Glob(path+".*"))) > 0 {
		t.Error("the newer store was touched")
	}
}

func TestAnotherProgramsDatabaseIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	db := must(connect(filepath.Join(dir, fileName)))
	must(db.Exec("CREATE TABLE invoices (id INTEGER)"))
	check(db.Close())
	if _, err := Open(Options{Dir: dir}); !errors.Is(err, errForeign) {
		t.Errorf("got %v", err)
	}
}

func TestAFileThatIsNoDatabaseIsSetAside(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, fileName)
	for n := range keptCorrupt + 2 {
		rubbish := bytes.Repeat(fmt.Append(nil, "rubbish ", n), 1000)
		check(os.WriteFile(path, rubbish, 0o600))
		s := open(t, Options{Dir: dir})
		if stats := s.Stats(); stats.Fault != "" || !bytes.Equal(must(os.ReadFile(stats.SetAside)), rubbish) {
			t.Errorf("got %+v", stats)
		}
		s.Alarm(alarm(1, "vapour.main", true))
		if s = reopen(t, s); s.Memory().AlarmSequence != 1 || s.Stats().SetAside != "" {
			t.Error("the new store does not work")
		}
		check(s.Close())
	}
	if kept := must(filepath.Glob(path + ".corrupt-?")); len(kept) != keptCorrupt {
		t.Errorf("kept %v", kept)
	}
}

// Damage anywhere, found at the start or in use, must leave a store that works; and unless it hit the
// journal itself, the undelivered alarms must come through.
func TestDamageToAnyPage(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	whole := must(os.ReadFile("testdata/version1.sqlite"))
	setAside, salvaged := 0, 0
	for page := range 2 * len(whole) / pageSize {
		dir, path := version1(t)
		damaged := slices.Clone(whole)
		if start := page / 2 * pageSize; page%2 == 0 {
			must(random.Read(damaged[start : start+pageSize]))
		} else {
			damaged = damaged[:start+100]
		}
		check(os.WriteFile(path, damaged, 0o600))

		s := open(t, Options{Dir: dir})
		q := s.Queue("mqtt", Journal)
		_, _ = s.Trends(t.Context(), []string{header}, epoch, second(2000), 1000)
		_, _ = s.EventBySequence(t.Context(), 1)
		s.Alarm(alarm(3, "vapour.main", true))
		fill(s, 4000, 4001, stationNow)
		got := sequences(take(t, q))
		if !slices.Contains(got, 3) || !slices.IsSorted(got) {
			t.Errorf("case %d: the queue gave %v", page, got)
		}
		if s.Stats().SetAside != "" {
			setAside++
			if slices.Contains(got, 2) {
				salvaged++
			}
		}
		s = reopen(t, s)
		if now := must(s.Trends(t.Context(), []string{header}, second(4000), second(4001), 9)); len(now.Series[header]) != 1 || s.Memory().AlarmSequence != 3 {
			t.Errorf("case %d: the store does not work afterwards", page)
		}
		check(s.Close())
	}
	if pages := len(whole) / pageSize; setAside < pages || salvaged < pages/2 {
		t.Errorf("of %d pages: %d cases set aside, %d salvaged", pages, setAside, salvaged)
	}
}

func TestItOpensWhileSomeoneBrowsesTheFile(t *testing.T) {
	dir, path := version1(t)
	db := must(connect(path))
	defer db.Close()
	must(schemaVersion(db))
	s := open(t, Options{Dir: dir})
	checkVersion1(t, s)
	check(s.Flush())
}

func TestAStoreDeletedWhileInUseIsBegunAgain(t *testing.T) {
	for _, what := range []string{"", fileName} {
		s := open(t, Options{Dir: filepath.Join(t.TempDir(), "data")})
		s.Queue("mqtt", Journal)
		s.Alarm(alarm(1, "vapour.main", true))
		fill(s, 0, 5, stationNow)
		check(os.RemoveAll(filepath.Join(s.options.Dir, what)))
		s.Alarm(alarm(2, "vapour.main", false))
		fill(s, 5, 8, stationNow)
		if stats := s.Stats(); stats.Deletions != 1 || stats.Fault != "" || stats.SetAside != "" {
			t.Errorf("without %q: %+v", what, stats)
		}
		if _, err := Open(s.options); !errors.Is(err, ErrInUse) {
			t.Errorf("without %q, a second agent gives %v", what, err)
		}
		s = reopen(t, s)
		trend := must(s.Trends(t.Context(), []string{header}, epoch, second(10), 100)).Series[header]
		if got := sequences(take(t, s.Queue("mqtt", Journal))); !slices.Equal(got, []uint64{1, 2}) || len(trend) != 3 {
			t.Errorf("without %q: the alarms %v and %d trends were kept", what, got, len(trend))
		}
	}
}
