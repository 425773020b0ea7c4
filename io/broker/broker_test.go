package broker_test

import (
	"os"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"ariete/io/broker"
)

func wait(t *testing.T, token paho.Token) {
	t.Helper()
	if !token.WaitTimeout(20*time.Second) || token.Error() != nil {
		t.Fatalf("the broker did not answer: %v", token.Error())
	}
}

func connect(t *testing.T, b *broker.Broker, id string) paho.Client {
	t.Helper()
	client := paho.NewClient(paho.NewClientOptions().AddBroker(b.URL()).SetClientID(id).SetAutoReconnect(false))
	wait(t, client.Connect())
	t.Cleanup(func() { client.Disconnect(0) })
	return client
}

func TestRetainedMessageReachesALaterSubscriberAndNothingIsLeftBehind(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	b, err := broker.Start(broker.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()

	const topic = "ariete/demo/alarms/vapour.main"
	wait(t, connect(t, b, "agent").Publish(topic, 1, true, "raised"))
	received := make(chan paho.Message, 4)
	wait(t, connect(t, b, "operator").Subscribe("ariete/#", 1, func(_ paho.Client, m paho.Message) { received <- m }))
	select {
	case m := <-received:
		if m.Topic() != topic || string(m.Payload()) != "raised" {
			t.Errorf("got %s on %s", m.Payload(), m.Topic())
		}
	case <-time.After(20 * time.Second):
		t.Fatal("the retained message never came")
	}

	if _, err := broker.Start(broker.Options{Listen: b.Addr()}); err == nil || !strings.Contains(err.Error(), b.Addr()) {
		t.Errorf("a second broker on the same port: %v", err)
	}
	b.Close()
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
