package modbus

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"time"

	"ariete/io/config"
	"ariete/io/internal/register"
)

// maxStrayReads bounds the wait for a line to fall quiet.
const maxStrayReads = 16

var errNeverQuiet = garbled("the line never falls quiet")

// tunnel is a client for RTU frames over TCP. The library has one too, but hides its socket, so stray bytes could
// not be cleared from it: after one reply too many, every request would get the answer to the one before, for ever
// and with no error.
type tunnel struct {
	net.Conn
	timeout time.Duration
}

func openTunnel(address string, timeout time.Duration) (client, error) {
	conn, err := net.DialTimeout("tcp", address, connectTimeout)
	if err != nil {
		return nil, err
	}
	return tunnel{conn, timeout}, nil
}

var functionCodes = map[config.Table]byte{config.Coil: 1, config.Discrete: 2, config.Holding: 3, config.Input: 4}

func (t tunnel) read(s span) ([]uint16, error) {
	if err := t.drain(); err != nil {
		return nil, err
	}
	frame := []byte{s.unit, functionCodes[s.table], byte(s.first >> 8), byte(s.first), byte(s.count >> 8), byte(s.count)}
	if err := t.SetDeadline(time.Now().Add(t.timeout)); err != nil {
		return nil, err
	}
	if _, err := t.Write(binary.LittleEndian.AppendUint16(frame, checksum(frame))); err != nil {
		return nil, err
	}
	words, err := readReply(t, s)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = errTimeout
	}
	return words, err
}

// drain drops what has come since the last reply. Its wait also keeps the silence that RTU needs between frames.
func (t tunnel) drain() error {
	const silence = 2 * time.Millisecond
	var stray [1024]byte
	// A read whose deadline passes before it is scheduled sees nothing, so one quiet spell proves too little.
	for quiet, reads := 0, 0; quiet < 2; reads++ {
		if reads == maxStrayReads {
			return errNeverQuiet
		}
		if err := t.SetReadDeadline(time.Now().Add(silence)); err != nil {
			return err
		}
		switch _, err := t.Read(stray[:]); {
		case err == nil:
			quiet = 0
		case errors.Is(err, os.ErrDeadlineExceeded):
			quiet++
		default:
			return err
		}
	}
	return nil
}

// readReply reads one RTU frame, and takes it only if it answers the request.
func readReply(line io.Reader, s span) ([]uint16, error) {
	const head, tail, exceptional = 3, 2, 0x80 // unit, function and length or exception; checksum
	var buffer [head + 255 + tail]byte
	if _, err := io.ReadFull(line, buffer[:head]); err != nil {
		return nil, err
	}
	unit, function, length := buffer[0], buffer[1], int(buffer[2])
	if function&exceptional != 0 {
		length = 0
	}
	frame := buffer[:head+length+tail]
	if _, err := io.ReadFull(line, frame[head:]); err != nil {
		return nil, err
	}
	switch {
	case checksum(frame) != 0: // as it is for a frame that ends with its own checksum
		return nil, garbled("wrong checksum")
	case unit != s.unit:
		return nil, garbled("from another unit")
	case function == functionCodes[s.table]|exceptional:
		return nil, exception(frame[2])
	case function != functionCodes[s.table] || length != s.replyBytes():
		return nil, garbled("not what was asked for")
	}
	data, words := frame[head:], make([]uint16, s.count)
	for i := range words {
		if register.IsBit(s.table) {
			words[i] = uint16(data[i/8] >> (i % 8) & 1)
		} else {
			words[i] = binary.BigEndian.Uint16(data[2*i:])
		}
	}
	return words, nil
}

// checksum is the CRC-16 of Modbus RTU.
func checksum(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}
