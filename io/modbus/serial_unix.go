//go:build unix

package modbus

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"ariete/io/config"
)

// serialClient adds a second handle on the port to the library's. With it, the port is locked against a second
// master, and cleared of stray bytes before each request: the library would take them for the reply.
type serialClient struct {
	client
	port int
}

func openSerial(bus config.Bus, device string) (client, error) {
	port, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, unix.ENOENT):
		return nil, errors.New("no such device; is the adapter plugged in?")
	case errors.Is(err, unix.EACCES):
		return nil, errors.New("permission denied; is this user in the dialout group?")
	case err != nil:
		return nil, err
	}
	c := serialClient{port: port}
	if err = unix.Flock(port, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		err = errors.New("another agent, bus or program is using it")
	} else {
		c.client, err = openLibrary(bus, nil)
	}
	if err != nil {
		_ = unix.Close(port)
		return nil, err
	}
	return c, nil
}

func (c serialClient) read(s span) ([]uint16, error) {
	if err := c.drain(); err != nil {
		return nil, err
	}
	words, err := c.client.read(s)
	if unanswered(err) {
		// To the library, an adapter that was pulled out can look like a silent unit.
		if gone := c.drain(); disconnected(gone) {
			return nil, gone
		}
	}
	return words, err
}

func (c serialClient) drain() error {
	var stray [1024]byte
	for range maxStrayReads {
		port := []unix.PollFd{{Fd: int32(c.port), Events: unix.POLLIN}}
		switch _, err := unix.Poll(port, 0); {
		case errors.Is(err, unix.EINTR):
			continue
		case err != nil:
			return fmt.Errorf("watching the port: %w", err)
		case port[0].Revents&(unix.POLLHUP|unix.POLLERR) != 0:
			return errors.New("the adapter has gone")
		case port[0].Revents&unix.POLLIN == 0:
			return nil
		}
		_, _ = unix.Read(c.port, stray[:]) // a fault of the port shows in the next poll
	}
	return errNeverQuiet
}

func (c serialClient) Close() error { return errors.Join(c.client.Close(), unix.Close(c.port)) }
