package demo

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"ariete/configs"
	"ariete/io/config"
)

// Where the embedded servers listen if the ports are free. The PLC's and the page's are in the station file.
const usualBroker = "127.0.0.1:1883"

// The variables that hold the secrets for the user's own servers, which would show in the process list as flags.
const (
	passwordVariable = "MQTT_PASSWORD"
	tokenVariable    = "INFLUX_TOKEN"
)

// Check says whether the options are usable, without starting anything.
func (o Options) Check() error {
	_, err := o.station(os.TempDir())
	return err
}

var filePosition = regexp.MustCompile(`(?m)^.*demo\.yaml:\d+: `)

// station reads the demo's station as if it lay in a folder. The options are added to its text, so that they are
// checked like any station file's.
func (o Options) station(dir string) (*config.Station, error) {
	text, err := configs.Files.ReadFile("demo.yaml")
	if err != nil {
		return nil, err
	}
	text = section(text, "mqtt", map[string]string{
		"url": cmp.Or(o.MQTT, "tcp://"+usualBroker), "username": o.MQTTUsername,
		"password": reference(passwordVariable, o.MQTTUsername != ""),
	})
	if o.InfluxDB != "" {
		text = section(text, "influxdb", map[string]string{
			"url": o.InfluxDB, "org": o.Org, "bucket": o.Bucket, "token": reference(tokenVariable, true),
		})
	}
	station, err := config.Parse(filepath.Join(dir, "demo.yaml"), text)
	if err != nil {
		return nil, errors.New(filePosition.ReplaceAllString(err.Error(), "--"))
	}
	if o.Listen != "" {
		host, port, _ := net.SplitHostPort(o.Listen)
		ip, _ := netip.ParseAddr(host)
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || !ip.IsLoopback() && host != "localhost" {
			return nil, fmt.Errorf("--listen: %q is not a loopback address such as 127.0.0.1:8080; the demo's page has no password", o.Listen)
		}
		station.HTTP.Listen = o.Listen
	}
	return station, nil
}

// section appends the keys that have values, as JSON, which is YAML too.
func section(text []byte, name string, keys map[string]string) []byte {
	for key, value := range keys {
		if value == "" {
			delete(keys, key)
		}
	}
	mapping, _ := json.Marshal(keys) // strings always encode
	return fmt.Appendf(text, "%s: %s\n", name, mapping)
}

// reference is how a station file names a variable of the environment, or nothing if that is not wanted or not set.
func reference(variable string, wanted bool) string {
	if !wanted || os.Getenv(variable) == "" {
		return ""
	}
	return "${" + variable + "}"
}
