package web

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"fmt"
)

// gzipHeader begins a compressed stream, which has no name, no date and no end.
var gzipHeader = []byte{0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff}

// message is one server-sent event.
type message struct {
	plain []byte
	// deflated is whole blocks that refer to nothing before them. Any run of such messages after gzipHeader is
	// a gzip stream, so each is compressed once however many clients there are, and whichever of them they skip.
	deflated []byte
}

// encoder makes messages. It is not safe for concurrent use.
type encoder struct{ deflater *flate.Writer }

func (e *encoder) encode(name string, data any) (message, error) {
	text, err := json.Marshal(data)
	if err != nil {
		return message{}, err
	}
	plain := fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, text)
	var deflated bytes.Buffer
	if e.deflater == nil {
		e.deflater, _ = flate.NewWriter(nil, flate.BestSpeed) // only a wrong level fails
	}
	e.deflater.Reset(&deflated)
	_, _ = e.deflater.Write(plain) // Flush reports it
	err = e.deflater.Flush()
	return message{plain, deflated.Bytes()}, err
}
