package config_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"ariete/io/config"
)

const password = "hunter2"

func TestNoSlipShowsASecret(t *testing.T) {
	t.Setenv("SECRET", password)
	const broker = "mqtt:\n  url: tcp://127.0.0.1\n  username: agent\n"
	for _, section := range []string{
		broker + "  password: hunter2\n prefix: x",
		broker + "  password: \"hunter2",
		broker + "  password: *hunter2",
		broker + "  password: !hunter2",
		broker + "  password: @hunter2",
		broker + "  password: hunter2: x",
		broker + "  password: [hunter2]",
		broker + "  password: {hunter2}",
		broker + "  password hunter2",
		broker + "  password=hunter2: x",
		broker + "  pasword: hunter2",
		broker + "  password: hunter2\n  password: hunter2",
		broker + "  password_file: hunter2",
		broker + "  prefix: \"#${SECRET}\"",
		"mqtt: password hunter2",
		"mqtt: {url: tcp://127.0.0.1, username: a, password:hunter2}",
		"mqtt: {url: tcp://127.0.0.1, username: a, password: my,hunter2}",
		`mqtt: {url: "tcp://agent:hunter2@127.0.0.1:port"}`,
		`mqtt: {url: "tcp://agent:1/hunter2@127.0.0.1"}`,
		`mqtt: {url: "tcp://agent:1#hunter2@127.0.0.1"}`,
		`mqtt: {url: "amqp://agent:hunter2@127.0.0.1"}`,
		`mqtt: {url: "agent:hunter2@127.0.0.1"}`,
		`mqtt: {url: "ssl://127.0.0.1", tls: {cert: c.pem, key: hunter2}}`,
		`influxdb: {url: "http://127.0.0.1/?p=hunter2", bucket: b}`,
		`modbus: {plc: {url: "tcp://admin:hunter2@127.0.0.1"}}`,
		`modbus: {plc: {url: tcp://admin:my,hunter2@127.0.0.1}}`,
		`http: {listen: "admin:hunter2@127.0.0.1:80"}`,
		`publish: {every: "${SECRET}"}`,
		`solver: {method: "${SECRET}"}`,
		`probes: {x: {pipe: "${SECRET}", chainage: 1}}`,
		`forecast: {contingencies: ["${SECRET}"]}`,
		"token: hunter2",
	} {
		station, err := config.Parse("s.yaml", []byte(added(section)))
		if err == nil {
			err = station.MissingSecrets()
		}
		if err == nil || strings.Contains(err.Error(), password) {
			t.Errorf("%s\ngives %v", section, err)
		}
	}
}

func TestSecretsComeFromTheEnvironmentFilesOrURLs(t *testing.T) {
	t.Setenv("SECRET", password)
	dir := t.TempDir()
	write(t, dir, "page.txt", "\ufeff"+password+"\r\n")
	s, err := config.Load(write(t, dir, "s.yaml", base+`
mqtt: {url: "tcp://agent:hunter2@127.0.0.1:1883"}
influxdb: {url: "http://127.0.0.1:8086", bucket: b, token: "${SECRET}"}
http: {password_file: page.txt}
`))
	if err != nil || s.MissingSecrets() != nil {
		t.Fatal(err)
	}
	for _, secret := range []config.Secret{s.MQTT.Password, s.InfluxDB.Token, s.HTTP.Password} {
		if secret.Reveal() != password {
			t.Errorf("got %q", secret.Reveal())
		}
	}
	links := []any{s.MQTT, s.InfluxDB, s.HTTP}
	encoded, _ := json.Marshal(links)
	if shown := fmt.Sprintf("%+v %#v %v %s", s.MQTT, s.InfluxDB, s.HTTP, encoded); strings.Contains(shown, password) || s.MQTT.Username != "agent" {
		t.Error(shown)
	}
}

func TestAMissingSecretStopsOnlyTheLiveLinks(t *testing.T) {
	t.Setenv("SECRET", "")
	for section, want := range map[string]string{
		`http: {listen: ":80", password: "${SECRET}"}`:                        "s.yaml:15: http: password reads the environment variable SECRET, which is not set",
		`influxdb: {url: "http://127.0.0.1", bucket: b, token_file: nowhere}`: "token_file names a file that does not exist",
		`mqtt: {url: "ssl://127.0.0.1", tls: {ca: nowhere.pem}}`:              "the ca file does not exist",
	} {
		s := parse(t, added(section))
		if err := s.MissingSecrets(); err == nil || !strings.Contains(err.Error(), want) || len(s.Warnings) != 1 {
			t.Errorf("%s\ngives %v, %v", section, err, s.Warnings)
		}
	}
}

func TestTLSRefusesWhatIsNotPEM(t *testing.T) {
	dir := t.TempDir()
	junk := write(t, dir, "junk.pem", password)
	for _, files := range []config.TLS{{CA: junk}, {Cert: junk, Key: junk}, {CA: filepath.Join(dir, "absent")}, {CA: dir}} {
		if _, err := files.Config(); err == nil || strings.Contains(err.Error(), password) {
			t.Errorf("%v gives %v", files, err)
		}
	}
	if c, err := (config.TLS{ServerName: "plc"}).Config(); err != nil || c.ServerName != "plc" || c.InsecureSkipVerify {
		t.Error(c, err)
	}
}
