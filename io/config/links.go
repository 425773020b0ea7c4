package config

import (
	"cmp"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"ariete/io/internal/suggest"
	"ariete/io/table"
)

// address is a URL. No message quotes it, since it may hold a password.
type address struct {
	text
	schemes []string
	example string
}

func (a address) read(r *reader, at spot, n *node) any {
	if !r.scalar(at, n, "a URL such as "+a.example) {
		return nil
	}
	u, err := url.Parse(strings.TrimSpace(n.text))
	switch {
	case err != nil || u.Opaque != "" || strings.Contains(u.Path, "@"):
		r.fail(at, "is not a URL of the form %s", a.example)
	case !slices.Contains(a.schemes, u.Scheme):
		r.fail(at, "must start with %s://, as in %s", suggest.Or(strings.Split(strings.Join(a.schemes, ":// "), " ")), a.example)
	case u.RawQuery != "" || u.Fragment != "":
		r.fail(at, `may hold no "?" or "#"; settings and credentials have keys of their own`)
	case u.Hostname() == "" && u.Scheme != "rtu":
		r.fail(at, "names no host, as %s does", a.example)
	case u.Port() != "" && !validPort(u.Port()):
		r.fail(at, "has a port above 65535")
	default:
		return u
	}
	return nil
}

func validPort(port string) bool {
	number, err := strconv.Atoi(port)
	return err == nil && number >= 0 && number <= 65535
}

// withPort gives a URL a port where it has none.
func withPort(u *url.URL, port string) {
	if u.Port() == "" && port != "" {
		u.Host = net.JoinHostPort(u.Hostname(), port)
	}
}

func secretKeys(name, help string) []key {
	return []key{
		may(name, text{}, help+" Write `\"${NAME}\"` to take it from the environment."),
		may(name+"_file", path{}, "A file that holds it instead."),
	}
}

// secret gives the value of a key, or of the file that its twin names.
func (rec *record) secret(name string) Secret {
	const maxSecretSize = 64 << 10
	if rec.known(name) {
		return NewSecret(rec.text(name))
	}
	name += "_file"
	if !rec.known(name) {
		return Secret{}
	}
	data, err := readRegularFile(rec.text(name), maxSecretSize)
	if err != nil {
		rec.postpone(rec.spotOf(name), "names a file that %v", err)
		return Secret{}
	}
	value := string(data)
	if strings.ContainsRune(value, 0) || strings.HasPrefix(value, "\ufeff") { // as PowerShell and Notepad save it
		decoded, _ := table.Decode(data, "")
		value = decoded.Content
	}
	if value = strings.TrimRight(value, "\r\n"); value == "" {
		rec.postpone(rec.spotOf(name), "names a file that is empty")
	}
	return NewSecret(value)
}

var mqttPorts = map[string]string{"tcp": "1883", "mqtt": "1883", "ssl": "8883", "tls": "8883", "mqtts": "8883"}

var mqttBlock = &block{
	private: true,
	keys: slices.Concat([]key{
		need("url", address{schemes: strings.Fields("tcp mqtt ssl tls mqtts ws wss"), example: "tcp://127.0.0.1:1883"},
			"The broker's URL, such as `tcp://host:1883`. `ssl://`, `tls://`, `mqtts://` and `wss://` use TLS."),
		may("prefix", text{}, "The first levels of each topic.").or("ariete"),
		may("client_id", text{}, "Without it, `ariete-STATION`."),
		may("username", text{}, "The user's name."),
	}, secretKeys("password", "The user's password."), []key{tlsKey}),
	groups: []group{atMostOne("password", "password_file")},
	build: func(rec *record) {
		m := &MQTT{
			Prefix: strings.TrimRight(rec.text("prefix"), "/"), ClientID: rec.text("client_id"),
			Username: rec.text("username"), Password: rec.secret("password"), TLS: tlsOf(rec),
		}
		if u := get[*url.URL](rec, "url"); u != nil {
			if password, ok := u.User.Password(); ok {
				rec.forbid("is given in the url too; keep one", "password", "password_file")
				m.Password = NewSecret(password)
			}
			m.Username, u.User = cmp.Or(m.Username, u.User.Username()), nil
			withPort(u, mqttPorts[u.Scheme])
			m.URL = u.String()
			if slices.Contains([]string{"tcp", "mqtt", "ws"}, u.Scheme) {
				rec.forbid("is given, but the url is not encrypted; start it with ssl://", "tls")
			}
			if m.Username == "" && !rec.has("username") {
				rec.needs("password", "username")
				rec.needs("password_file", "username")
			}
		}
		if rec.known("prefix") && (m.Prefix == "" || m.Prefix[0] == '$' || strings.ContainsAny(m.Prefix, "+#\x00\n")) {
			rec.fail("prefix", "must be a topic without + or #, and may not start with $")
		}
		rec.station.MQTT = m
	},
}

var influxBlock = &block{
	private: true,
	keys: slices.Concat([]key{
		need("url", address{schemes: []string{"http", "https"}, example: "http://127.0.0.1:8086"}, "The server's URL, such as `http://host:8086`."),
		may("org", text{}, "The organisation. InfluxDB 1.8 needs none."),
		need("bucket", text{}, "The bucket, which for InfluxDB 1.8 is the database."),
	}, secretKeys("token", "The API token, which for InfluxDB 1.8 is `USER:PASSWORD`."), []key{tlsKey}),
	groups: []group{atMostOne("token", "token_file")},
	build: func(rec *record) {
		db := &InfluxDB{Org: rec.text("org"), Bucket: rec.text("bucket"), Token: rec.secret("token"), TLS: tlsOf(rec)}
		if u := get[*url.URL](rec, "url"); u != nil {
			if u.User != nil {
				rec.forbid("is given, and so are credentials in the url; keep one", "token", "token_file")
				password, _ := u.User.Password()
				db.Token, u.User = NewSecret(u.User.Username()+":"+password), nil
			}
			db.URL = u.String()
			if u.Scheme == "http" {
				rec.forbid("is given, but the url is not encrypted; start it with https://", "tls")
			}
		}
		rec.station.InfluxDB = db
	},
}

var httpBlock = &block{
	private: true,
	keys: slices.Concat(
		[]key{may("listen", text{}, "The address and port. Any address but loopback needs a password.").or("127.0.0.1:8080")},
		secretKeys("password", "The page's password."),
		[]key{may("hosts", list{text{}}, "Further names by which the page may be reached."), tlsKey},
	),
	groups: []group{atMostOne("password", "password_file")},
	build: func(rec *record) {
		h := &HTTP{Listen: rec.text("listen"), Password: rec.secret("password"), TLS: tlsOf(rec)}
		for _, host := range get[[]item](rec, "hosts") {
			h.Hosts = append(h.Hosts, host.value.(string))
		}
		if tls := rec.block("tls"); tls != nil && !tls.has("cert") && !tls.has("key") {
			rec.fail("tls", "needs cert and key")
		}
		host, port, err := net.SplitHostPort(h.Listen)
		ip, _ := netip.ParseAddr(host)
		switch {
		case !rec.known("listen"):
		case err != nil || !validPort(port):
			rec.fail("listen", `must be an address and a port, such as "127.0.0.1:8080"`)
		case !ip.IsLoopback() && !strings.EqualFold(host, "localhost") && !rec.has("password") && !rec.has("password_file"):
			rec.fail("listen", "reaches beyond this box, so the page needs a password; add password or password_file, or listen on 127.0.0.1")
		}
		rec.station.HTTP = h
	},
}
