package testbed

import (
	"fmt"
	"net"
	"os/user"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Broker is a Mosquitto, which keeps retained messages and lasting sessions across a Stop.
type Broker struct {
	*Process
	Addr, URL string

	subscribers int
}

// Mosquitto starts a broker. Lines are added to its configuration after the listener. It admits anyone unless one
// of them sets allow_anonymous.
func Mosquitto(t testing.TB, lines ...string) *Broker {
	t.Helper()
	b := &Broker{Addr: FreeAddress(t)}
	b.URL = "tcp://" + b.Addr
	host, port, _ := net.SplitHostPort(b.Addr)
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, "allow_anonymous") }) {
		lines = append([]string{"allow_anonymous true"}, lines...)
	}
	// As root, Mosquitto would change to a user who cannot read the test's folders.
	conf := fmt.Sprintf("user %s\npersistence true\npersistence_location %s/\nmax_queued_messages 0\nlog_type all\nlistener %s %s\n%s\n",
		me.Username, t.TempDir(), port, host, strings.Join(lines, "\n"))
	b.Process = Command(t, "mosquitto", "-c", WriteFile(t, "mosquitto.conf", conf))
	b.ready = func() bool { return listening(b.Addr) }
	b.Start()
	return b
}

// Message is one message as mosquitto_sub received it.
type Message struct {
	Received time.Time
	QoS      int
	Retained bool
	Topic    string
	Payload  []byte
}

// Subscription is a mosquitto_sub at QoS 1. Its session lasts, so it misses no QoS 1 message when the broker restarts.
type Subscription struct{ *Process }

// Subscribe returns once the broker has granted the subscription. Arguments are added to those of mosquitto_sub.
func (b *Broker) Subscribe(topic string, args ...string) *Subscription {
	b.t.Helper()
	b.subscribers++
	id := fmt.Sprintf("testbed-%d", b.subscribers)
	host, port, _ := net.SplitHostPort(b.Addr)
	p := Command(b.t, "mosquitto_sub",
		append([]string{"-h", host, "-p", port, "-t", topic, "-q", "1", "-c", "-i", id, "-F", `%U\t%q\t%r\t%t\t%p`}, args...)...)
	p.ready = func() bool { return strings.Contains(b.Output(), "Sending SUBACK to "+id+"\n") }
	p.Start()
	return &Subscription{p}
}

// Messages lists what has arrived so far, in order.
func (s *Subscription) Messages() (messages []Message) {
	for line := range strings.Lines(s.Stdout()) {
		line, whole := strings.CutSuffix(line, "\n")
		if fields := strings.SplitN(line, "\t", 5); whole && len(fields) == 5 {
			seconds, _ := strconv.ParseFloat(fields[0], 64)
			qos, _ := strconv.Atoi(fields[1])
			messages = append(messages, Message{time.UnixMicro(int64(seconds * 1e6)), qos, fields[2] == "1", fields[3], []byte(fields[4])})
		}
	}
	return messages
}

// Await gives the first message that matches, waiting for it if need be.
func (s *Subscription) Await(within time.Duration, what string, match func(Message) bool) (found Message) {
	s.t.Helper()
	Eventually(s.t, within, what, func() bool {
		messages := s.Messages()
		i := slices.IndexFunc(messages, match)
		if i >= 0 {
			found = messages[i]
		}
		return i >= 0
	})
	return found
}
