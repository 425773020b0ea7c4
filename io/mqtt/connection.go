package mqtt

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"ariete/io/config"
)

// Paho's own reconnection can report success for a message that no broker acknowledged, and replays
// its backlog out of order; and its Publish can block while a broker is frozen. So each connection
// has a new client with a clean session, over a socket that is ours to close, and every wait is bounded.

const (
	patience  = 10 * time.Second // for a connection, a write, a ping or an acknowledgement
	keepAlive = 10 * time.Second
	farewell  = time.Second
)

type delivery struct {
	qos    byte
	retain bool
}

var (
	latestOnly   = delivery{0, false}
	acknowledged = delivery{1, false}
	retained     = delivery{1, true}
)

var schemes = map[string]struct {
	port           string
	tls, websocket bool
}{
	"tcp": {port: "1883"}, "mqtt": {port: "1883"},
	"ssl": {port: "8883", tls: true}, "tls": {port: "8883", tls: true}, "mqtts": {port: "8883", tls: true},
	"ws": {port: "80", websocket: true}, "wss": {port: "443", tls: true, websocket: true},
}

type dialer struct {
	settings config.MQTT
	url      *url.URL
	tls      *tls.Config // nil without TLS
	patience time.Duration
}

// newDialer never quotes the URL in an error, since someone may have put a password in it.
func newDialer(settings config.MQTT, station string) (dialer, error) {
	settings.ClientID = cmp.Or(settings.ClientID, "ariete-"+station)
	d := dialer{settings: settings, patience: patience}
	var err error
	if d.url, err = url.Parse(settings.URL); err != nil || d.url.Hostname() == "" || schemes[d.url.Scheme].port == "" {
		return d, errors.New("mqtt: url must be like tcp://host:1883, ssl://host:8883, ws://host/path or wss://host/path")
	}
	if d.url.User != nil {
		return d, errors.New("mqtt: url must not hold credentials; use username and password")
	}
	scheme := schemes[d.url.Scheme]
	d.url.Host = net.JoinHostPort(d.url.Hostname(), cmp.Or(d.url.Port(), scheme.port))
	if !scheme.tls {
		if settings.TLS != (config.TLS{}) {
			return d, fmt.Errorf("mqtt: tls is set, but %s:// is not encrypted; use ssl:// or wss://", d.url.Scheme)
		}
		return d, nil
	}
	if d.tls, err = settings.TLS.Config(); err != nil {
		return d, fmt.Errorf("mqtt: %w", err)
	}
	d.tls = cmp.Or(d.tls, new(tls.Config))
	d.tls.ServerName = cmp.Or(d.tls.ServerName, d.url.Hostname())
	return d, nil
}

// open gives a socket that is closed when the context ends.
func (d dialer) open(ctx context.Context) (net.Conn, error) {
	if schemes[d.url.Scheme].websocket {
		socket, err := paho.NewWebsocket(d.url.String(), d.tls, d.patience, nil, nil)
		if err == nil {
			context.AfterFunc(ctx, func() { _ = socket.Close() })
		}
		return socket, err
	}
	socket, err := (&net.Dialer{Timeout: d.patience}).DialContext(ctx, "tcp", d.url.Host)
	if err != nil {
		return nil, err
	}
	if tcp, ok := socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // what a dead link has not carried is stale, and must not arrive later
	}
	context.AfterFunc(ctx, func() { _ = socket.Close() })
	if d.tls != nil {
		return tls.Client(socket, d.tls), nil
	}
	return socket, nil
}

// connection is one session with the broker.
type connection struct {
	client   paho.Client
	alive    context.Context // its cause says what ended it
	end      context.CancelCauseFunc
	patience time.Duration
}

func (d dialer) dial(ctx context.Context, willTopic string, will []byte) (*connection, error) {
	c := &connection{patience: d.patience}
	c.alive, c.end = context.WithCancelCause(context.WithoutCancel(ctx))
	c.client = paho.NewClient(paho.NewClientOptions().
		AddBroker(d.url.String()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return d.open(c.alive) }).
		SetClientID(d.settings.ClientID).SetUsername(d.settings.Username).SetPassword(d.settings.Password.Reveal()).
		SetProtocolVersion(4).SetCleanSession(true).SetAutoReconnect(false).SetConnectRetry(false).
		SetConnectTimeout(d.patience).SetWriteTimeout(d.patience).SetPingTimeout(d.patience).SetKeepAlive(keepAlive).
		SetBinaryWill(willTopic, will, retained.qos, retained.retain).
		SetLogger(slog.New(slog.DiscardHandler)).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(fmt.Errorf("the connection was lost: %w", err)) }))
	if err := c.await(ctx, c.client.Connect()); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

// publish returns once the message is on its way, behind those published before it.
func (c *connection) publish(ctx context.Context, topic string, how delivery, payload []byte) (paho.Token, error) {
	handed := make(chan paho.Token, 1)
	go func() { handed <- c.client.Publish(topic, how.qos, how.retain, payload) }()
	select {
	case token := <-handed:
		return token, token.Error()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (c *connection) await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(c.patience):
		return fmt.Errorf("the broker has not answered in %v", c.patience)
	}
}

// leave publishes a last message, since a clean disconnection sends no will. If the broker does not
// take it, the connection is left to break, and the will says the same.
func (c *connection) leave(topic string, payload []byte) {
	ctx, cancel := context.WithTimeout(c.alive, farewell)
	defer cancel()
	if token, err := c.publish(ctx, topic, retained, payload); err == nil && c.await(ctx, token) == nil {
		c.client.Disconnect(uint(farewell.Milliseconds() / 4))
	}
}

func (c *connection) close() { c.end(nil) }
