package mqtt

import (
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// fakeBroker records what it is sent, and misbehaves as a test tells it to.
type fakeBroker struct {
	listener net.Listener
	done     chan struct{}

	mu          sync.Mutex
	connects    []*packets.ConnectPacket
	published   []*packets.PublishPacket
	others      []string // the kinds of other packets, but for pings
	refuse      byte     // the CONNACK's code
	onPublished func(*packets.PublishPacket) reaction
}

type reaction int

const (
	acknowledge reaction = iota
	ignore               // no PUBACK
	hangUp
	freeze // read nothing more, and keep the socket
)

func newFakeBroker(t *testing.T, certificates *tls.Config) *fakeBroker {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if certificates != nil {
		listener = tls.NewListener(listener, certificates)
	}
	b := &fakeBroker{listener: listener, done: make(chan struct{})}
	t.Cleanup(func() { _ = listener.Close(); close(b.done) })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go b.serve(conn)
		}
	}()
	return b
}

func (b *fakeBroker) with(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
}

func (b *fakeBroker) react(how func(*packets.PublishPacket) reaction) {
	b.with(func() { b.onPublished = how })
}

func (b *fakeBroker) serve(conn net.Conn) {
	defer conn.Close()
	for {
		packet, err := packets.ReadPacket(conn)
		if err != nil {
			return
		}
		reply, how := b.answer(packet)
		switch {
		case how == hangUp:
			return
		case how == freeze:
			<-b.done
			return
		case how == acknowledge && reply != nil:
			_ = conn.SetWriteDeadline(time.Now().Add(time.Minute))
			_ = reply.Write(conn)
		}
	}
}

func (b *fakeBroker) answer(packet packets.ControlPacket) (reply packets.ControlPacket, how reaction) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch p := packet.(type) {
	case *packets.ConnectPacket:
		b.connects = append(b.connects, p)
		reply = &packets.ConnackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Connack}, ReturnCode: b.refuse}
	case *packets.PublishPacket:
		b.published = append(b.published, p)
		if b.onPublished != nil {
			how = b.onPublished(p)
		}
		if p.Qos > 0 {
			reply = &packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: p.MessageID}
		}
	case *packets.PingreqPacket:
		reply = packets.NewControlPacket(packets.Pingresp)
	case *packets.DisconnectPacket:
		b.others = append(b.others, "disconnect")
	default:
		b.others = append(b.others, packet.String())
	}
	return reply, how
}

func (b *fakeBroker) messages() (all []*packets.PublishPacket) {
	b.with(func() { all = slices.Clone(b.published) })
	return all
}

func (b *fakeBroker) on(topic string) []*packets.PublishPacket {
	return slices.DeleteFunc(b.messages(), func(p *packets.PublishPacket) bool { return p.TopicName != topic })
}

func (b *fakeBroker) connections() (all []*packets.ConnectPacket) {
	b.with(func() { all = slices.Clone(b.connects) })
	return all
}
