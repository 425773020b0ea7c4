package modbus

import (
	"errors"
	"fmt"
	"io"
	"net"
)

// An error of a client is one of these two, an exception, or else a fault of the connection itself.
var (
	errTimeout = errors.New("timed out")
	errGarbled = errors.New("bad reply")
)

func garbled(how string) error { return fmt.Errorf("%w (%s)", errGarbled, how) }

// unanswered says whether the connection works but the reply that was asked for has not come, and so still may.
func unanswered(err error) bool { return errors.Is(err, errTimeout) || errors.Is(err, errGarbled) }

// exception is a proper reply that says no.
type exception uint8

// The exception codes of the Modbus application protocol.
const (
	unknownException exception = 0x00
	illegalFunction  exception = 0x01
	illegalAddress   exception = 0x02
	illegalValue     exception = 0x03
	deviceFailure    exception = 0x04
	acknowledge      exception = 0x05
	deviceBusy       exception = 0x06
	memoryParity     exception = 0x08
	gatewayNoPath    exception = 0x0A
	gatewayNoReply   exception = 0x0B
)

var exceptionTexts = map[exception]string{
	illegalFunction: "illegal function",
	illegalAddress:  "illegal address",
	illegalValue:    "illegal data value",
	deviceFailure:   "device failure",
	acknowledge:     "device still working",
	deviceBusy:      "device busy",
	memoryParity:    "memory parity error",
	gatewayNoPath:   "the gateway has no path to the unit",
	gatewayNoReply:  "the gateway got no answer from the unit",
}

func (e exception) Error() string {
	if text, ok := exceptionTexts[e]; ok {
		return fmt.Sprintf("%s (exception %d)", text, e)
	}
	return "refused with an exception code of the maker's own"
}

// fromGateway says whether an error is a gateway's word that the unit is not there.
func fromGateway(err error) bool {
	return errors.Is(err, gatewayNoPath) || errors.Is(err, gatewayNoReply)
}

// refused says whether an error is the unit's own answer.
func refused(err error) bool { return errors.As(err, new(exception)) && !fromGateway(err) }

// disconnected says whether an error is the connection's, and so no unit's.
func disconnected(err error) bool {
	return err != nil && !unanswered(err) && !errors.As(err, new(exception))
}

// plainCause strips an error of its addresses. The local port differs with each attempt, and would make
// one standing fault look like many.
func plainCause(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("closed by the other end")
	}
	if lookup := new(net.DNSError); errors.As(err, &lookup) {
		return fmt.Errorf("cannot look up %s", lookup.Name)
	}
	if operation := new(net.OpError); errors.As(err, &operation) {
		for cause := operation.Err; cause != nil; cause = errors.Unwrap(cause) {
			err = cause
		}
	}
	return err
}
