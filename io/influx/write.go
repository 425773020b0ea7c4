package influx

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	influxhttp "github.com/influxdata/influxdb-client-go/v2/api/http"

	"ariete/agent"
)

const (
	// maxSearch bounds the requests spent on finding a batch's bad points once InfluxDB has said that it kept the good ones.
	maxSearch     = 32
	minBatchLines = 50
	maxRetryAfter = 5 * time.Minute
)

// failure is a request that did not succeed.
type failure struct {
	status     int // 0 without a reply
	message    string
	retryAfter time.Duration
	timedOut   bool
}

func (f *failure) blamesPoints() bool {
	return f.status == http.StatusBadRequest || f.status == http.StatusUnprocessableEntity
}

func (f *failure) String() string {
	hint := map[int]string{
		http.StatusUnauthorized: " (check influxdb.token)",
		http.StatusForbidden:    " (check that influxdb.token may write to the bucket)",
		http.StatusNotFound:     " (check influxdb.org and influxdb.bucket, and that the server is 1.8 or later)",
	}
	if f.status == 0 {
		return f.message
	}
	return fmt.Sprintf("HTTP %d%s: %s", f.status, hint[f.status], f.message)
}

func (w *Writer) post(ctx context.Context, lines []string) *failure {
	err := w.api.WriteRecord(ctx, lines...)
	if err == nil {
		return nil
	}
	f := &failure{message: err.Error()}
	if reply, ok := errors.AsType[*influxhttp.Error](err); ok {
		f.status, f.retryAfter = reply.StatusCode, min(time.Duration(reply.RetryAfter)*time.Second, maxRetryAfter)
		if reply.Message != "" {
			f.message = reply.Message
		}
	}
	if network, ok := errors.AsType[net.Error](err); ok {
		f.timedOut = network.Timeout()
	}
	return f
}

// write returns once every line is written or set aside, or with the context's error.
func (w *Writer) write(ctx context.Context, lines []string) error {
	for len(lines) > 0 {
		limit := w.batchLines.Load()
		batch := lines[:min(int64(len(lines)), limit)]
		f := w.post(ctx, batch)
		switch {
		case f == nil:
			w.written.Add(uint64(len(batch)))
			w.refusals.Clear()
			if int64(len(batch)) == limit { // feel the way back up
				w.batchLines.Store(min(limit+limit/64+1, maxLines))
			}
		case f.status == http.StatusRequestEntityTooLarge && len(batch) > 1:
			w.batchLines.Store(int64(len(batch) / 2))
			continue
		case f.blamesPoints() || f.status == http.StatusRequestEntityTooLarge:
			if f = w.checkServer(ctx, len(batch), f); f == nil {
				budget := maxSearch
				f = w.search(ctx, batch, &budget)
			}
		case f.timedOut: // a slow link may never carry a batch of this size in time
			w.batchLines.Store(min(limit, max(int64(len(batch)/2), minBatchLines)))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if f != nil {
			w.fault.Set(f.String())
			w.fault.Pause(ctx, f.retryAfter)
			continue
		}
		w.fault.Clear()
		lines = lines[len(batch):]
	}
	return nil
}

// checkServer writes a note of a refusal, which is a point known to be good. If that is refused too, the
// points were not to blame (a proxy or an HTTPS port answers 400 to everything), and the batch is kept.
func (w *Writer) checkServer(ctx context.Context, batchLines int, refusal *failure) *failure {
	l := &lines{station: w.station}
	p := l.point("ariete_refusals", agent.Good)
	p.number("batch", float64(batchLines))
	p.number("status", float64(refusal.status))
	l.add(p, time.Now())
	return w.post(ctx, l.out)
}

// search writes a batch, halving it until the points that are refused stand alone.
func (w *Writer) search(ctx context.Context, batch []string, budget *int) *failure {
	*budget--
	f := w.post(ctx, batch)
	switch {
	case f == nil:
		w.written.Add(uint64(len(batch)))
	case !f.blamesPoints() && f.status != http.StatusRequestEntityTooLarge:
		return f
	case len(batch) == 1, *budget <= 0 && strings.Contains(f.message, "partial write"):
		reason, _, _ := strings.Cut(f.String(), " '") // what follows is the point itself
		reason, _, _ = strings.Cut(reason, " dropped=")
		w.refusals.Set(reason)
		w.refused.Add(uint64(len(batch)))
		w.rejects.add(w.refusals.Hide(f.String()), batch)
	default:
		if f := w.search(ctx, batch[:len(batch)/2], budget); f != nil {
			return f
		}
		return w.search(ctx, batch[len(batch)/2:], budget)
	}
	return nil
}
