//go:build integration

package testbed_test

import (
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

func TestMosquittoKeepsASubscriptionAcrossARestart(t *testing.T) {
	broker := testbed.Mosquitto(t)
	subscription := broker.Subscribe("a/#")
	broker.Restart()
	host, port, _ := net.SplitHostPort(broker.Addr)
	publisher := testbed.Command(t, "mosquitto_pub", "-h", host, "-p", port, "-q", "1", "-t", "a/b c", "-m", `{"x": 1}`)
	publisher.Start()
	got := subscription.Await(20*time.Second, "a message", func(testbed.Message) bool { return true })
	if got.Topic != "a/b c" || string(got.Payload) != `{"x": 1}` || time.Since(got.Received).Abs() > time.Minute {
		t.Errorf("got %+v", got)
	}
}

func TestInfluxDBKeepsAPointAcrossARestart(t *testing.T) {
	db := testbed.InfluxDB(t)
	reply, err := http.Post(db.URL+"/api/v2/write?bucket="+db.Bucket, "", strings.NewReader("m,element=V1 flow=0.25"))
	if err != nil {
		t.Fatal(err)
	}
	reply.Body.Close()
	db.Restart()
	if rows := db.Query("SELECT flow FROM m GROUP BY element"); len(rows) != 1 || rows[0]["flow"] != 0.25 || rows[0]["element"] != "V1" {
		t.Errorf("got %v", rows)
	}
}
