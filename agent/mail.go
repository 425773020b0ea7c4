package agent

import "sync"

// inboxSize is minutes of samples for any real station.
const inboxSize = 1 << 16

// inbox holds what other goroutines leave for the loop.
type inbox struct {
	woken chan struct{}

	mu      sync.Mutex
	samples []Sample
	spare   []Sample
	dropped uint64
	faults  []fault
}

type fault struct{ name, message string }

func (b *inbox) wake() {
	select {
	case b.woken <- struct{}{}:
	default:
	}
}

// offer makes room by dropping the older half, since the present matters more.
func (b *inbox) offer(samples []Sample) {
	b.mu.Lock()
	b.samples = append(b.samples, samples...)
	if len(b.samples) > inboxSize {
		old := len(b.samples) - inboxSize/2
		b.samples, b.dropped = append(b.samples[:0], b.samples[old:]...), b.dropped+uint64(old) //nolint:gosec // old is positive
	}
	b.mu.Unlock()
	b.wake()
}

func (b *inbox) fault(name, message string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range b.faults {
		if b.faults[i].name == name && (message == "") == (b.faults[i].message == "") {
			b.faults = append(b.faults[:i], b.faults[i+1:]...)
			break
		}
	}
	b.faults = append(b.faults, fault{name, message})
	b.wake()
}

// take empties the inbox. The samples are good until the next take.
func (b *inbox) take() (samples []Sample, faults []fault, dropped uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	samples, faults = b.samples, b.faults
	b.samples, b.spare, b.faults = b.spare[:0], samples, nil
	return samples, faults, b.dropped
}

// outbox hands records to the sink in order and one at a time, outside the loop's lock, so a sink may call the agent.
type outbox struct {
	sink Sink

	mu         sync.Mutex
	records    []any
	delivering bool
}

func (b *outbox) post(record any) {
	if b.sink == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.records = append(b.records, record)
}

// deliver leaves the work to whoever is already at it.
func (b *outbox) deliver() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.delivering {
		return
	}
	b.delivering = true
	for len(b.records) > 0 {
		records := b.records
		b.records = nil
		b.hand(records)
	}
	b.delivering = false
}

func (b *outbox) hand(records []any) {
	b.mu.Unlock()
	defer b.mu.Lock()
	for _, record := range records {
		switch record := record.(type) {
		case Now:
			b.sink.Now(record)
		case Forecast:
			b.sink.Forecast(record)
		case Alarm:
			b.sink.Alarm(record)
		case Event:
			b.sink.Event(record)
		}
	}
}
