package modbus

// This is the only file of the package that knows the Modbus library.

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log"
	"strings"

	library "github.com/simonvetter/modbus"

	"ariete/io/config"
)

// client is an open connection. It can only read, and serves one goroutine.
type client interface {
	// read gives one word for each register or bit.
	read(span) ([]uint16, error)
	io.Closer
}

// libraryClient is a client for Modbus TCP, TLS and serial lines.
type libraryClient struct{ *library.ModbusClient }

var parities = map[string]uint{"none": library.PARITY_NONE, "odd": library.PARITY_ODD, "even": library.PARITY_EVEN}

// openLibrary may take 15 s, and cannot be interrupted.
func openLibrary(bus config.Bus, secure *tls.Config) (client, error) {
	settings := library.ClientConfiguration{
		URL:      bus.URL,
		Timeout:  bus.Timeout,
		Speed:    uint(bus.Baud),
		DataBits: uint(bus.DataBits),
		Parity:   parities[bus.Parity],
		StopBits: uint(bus.StopBits),
		Logger:   log.New(io.Discard, "", 0), // or it writes to standard output
	}
	if secure != nil {
		// The library insists on both of these. An empty certificate is never offered.
		settings.TLSClientCert, settings.TLSRootCAs = new(tls.Certificate), secure.RootCAs
		if len(secure.Certificates) > 0 {
			settings.TLSClientCert = &secure.Certificates[0]
		}
		if secure.RootCAs == nil {
			roots, err := x509.SystemCertPool()
			if err != nil {
				return nil, fmt.Errorf("no tls.ca is given, and the system has none: %w", err)
			}
			settings.TLSRootCAs = roots
		}
	}
	c, err := library.NewClient(&settings)
	if err == nil {
		err = c.Open()
	}
	if err != nil {
		return nil, err
	}
	return libraryClient{c}, nil
}

func (c libraryClient) read(s span) (words []uint16, err error) {
	if err := c.SetUnitId(s.unit); err != nil {
		return nil, err
	}
	first, count := uint16(s.first), uint16(s.count)
	var bits []bool
	switch s.table {
	case config.Holding:
		words, err = c.ReadRegisters(first, count, library.HOLDING_REGISTER)
	case config.Input:
		words, err = c.ReadRegisters(first, count, library.INPUT_REGISTER)
	case config.Coil:
		bits, err = c.ReadCoils(first, count)
	case config.Discrete:
		bits, err = c.ReadDiscreteInputs(first, count)
	}
	if err != nil {
		return nil, translate(err)
	}
	for _, bit := range bits {
		word := uint16(0)
		if bit {
			word = 1
		}
		words = append(words, word)
	}
	return words, nil
}

var translations = map[library.Error]error{
	library.ErrRequestTimedOut:         errTimeout,
	library.ErrBadCRC:                  garbled("wrong checksum"),
	library.ErrShortFrame:              garbled("cut short"),
	library.ErrProtocolError:           garbled("not what was asked for"),
	library.ErrBadUnitId:               garbled("from another unit"),
	library.ErrIllegalFunction:         illegalFunction,
	library.ErrIllegalDataAddress:      illegalAddress,
	library.ErrIllegalDataValue:        illegalValue,
	library.ErrServerDeviceFailure:     deviceFailure,
	library.ErrAcknowledge:             acknowledge,
	library.ErrServerDeviceBusy:        deviceBusy,
	library.ErrMemoryParityError:       memoryParity,
	library.ErrGWPathUnavailable:       gatewayNoPath,
	library.ErrGWTargetFailedToRespond: gatewayNoReply,
}

func translate(err error) error {
	var known library.Error
	if errors.As(err, &known) && translations[known] != nil {
		return translations[known]
	}
	if strings.HasPrefix(err.Error(), "unknown exception code") {
		return unknownException
	}
	return err
}
