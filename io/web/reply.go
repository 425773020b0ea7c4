package web

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"
)

// problem is a request's failure, with its status.
type problem struct {
	status  int
	message string
}

func refuse(status int, format string, args ...any) *problem {
	return &problem{status, fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, format, args...)
}

func (p *problem) Error() string { return p.message }

func (p *problem) write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	if p.status == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "5")
	}
	w.WriteHeader(p.status)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": p.message}) // the client has gone
}

// handle answers with a function's result: a spreadsheet as CSV, and anything else as JSON.
func (a *api) handle(answer func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		result, err := answer(r)
		var body []byte
		if err == nil {
			body, err = encode(w.Header(), result)
		}
		if err == nil {
			send(w, r, body)
			return
		}
		refusal, expected := errors.AsType[*problem](err)
		if !expected {
			if r.Context().Err() == nil {
				a.Log.Warn("a request failed", "route", r.Pattern, "error", err)
			}
			refusal = refuse(http.StatusInternalServerError, "%v", err)
		}
		refusal.write(w)
	}
}

func encode(header http.Header, result any) ([]byte, error) {
	if sheet, ok := result.(*sheet); ok {
		header.Set("Content-Type", "text/csv; charset=utf-8")
		header.Set("Content-Disposition", `attachment; filename="`+sheet.name+`.csv"`)
		return sheet.bytes()
	}
	header.Set("Content-Type", "application/json")
	return json.Marshal(result)
}

// send compresses a long body, since a station's link is often slow. A failure means that the client has gone.
func send(w http.ResponseWriter, r *http.Request, body []byte) {
	const worthCompressing = 8 << 10
	if len(body) < worthCompressing || !compress(w, r) {
		_, _ = w.Write(body)
		return
	}
	compressed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	_, _ = compressed.Write(body)
	_ = compressed.Close()
}

// compress says whether the client takes gzip, and if so promises it.
func compress(w http.ResponseWriter, r *http.Request) bool {
	w.Header().Add("Vary", "Accept-Encoding")
	accepted := strings.Contains(r.Header.Get("Accept-Encoding"), "gzip")
	if accepted {
		w.Header().Set("Content-Encoding", "gzip")
	}
	return accepted
}

// readJSON insists on the JSON type, which a form on another site cannot send.
func readJSON(r *http.Request, into any) error {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return refuse(http.StatusUnsupportedMediaType, "send the body as Content-Type: application/json")
	}
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		if _, err = decoder.Token(); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = errors.New("more follows the object")
		}
	}
	if errors.As(err, new(*http.MaxBytesError)) {
		return refuse(http.StatusRequestEntityTooLarge, "the body is over %d bytes", maxBodyBytes)
	}
	return badRequest("the body is not the JSON expected: %v", err)
}

// whole reads a whole number from the query.
func whole(r *http.Request, name string, absent, least, most int64) (int64, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return absent, nil
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil || value < least || value > most {
		return 0, badRequest("%s is %q; give a whole number from %d to %d", name, text, least, most)
	}
	return value, nil
}
