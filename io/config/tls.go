package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
)

var tlsKey = may("tls", &block{
	private: true, sharedAs: "tls",
	keys: []key{
		may("ca", path{}, "A PEM file of the authorities to trust. Without it, the system's."),
		may("cert", path{}, "A PEM file of this side's certificate."),
		may("key", path{}, "A PEM file of its private key."),
		may("server_name", text{}, "The name on the server's certificate, where it is not the URL's host."),
	},
	build: func(rec *record) {
		rec.needs("cert", "key")
		rec.needs("key", "cert")
	},
}, "Certificates.")

func tlsOf(owner *record) TLS {
	rec := owner.block("tls")
	if rec == nil {
		return TLS{}
	}
	t := TLS{CA: rec.text("ca"), Cert: rec.text("cert"), Key: rec.text("key"), ServerName: rec.text("server_name")}
	if _, err := t.Config(); err != nil && rec.known("cert") == rec.known("key") {
		rec.postpone(rec.spot, "cannot be used: %v", err)
	}
	return t
}

// Config reads the certificates. Its error leaves the paths out, since a key may have been pasted in the place of one.
func (t TLS) Config() (*tls.Config, error) {
	const maxPEMSize = 4 << 20
	var pem [3][]byte
	for i, file := range [3][2]string{{"ca", t.CA}, {"cert", t.Cert}, {"key", t.Key}} {
		if file[1] == "" {
			continue
		}
		var err error
		if pem[i], err = readRegularFile(file[1], maxPEMSize); err != nil {
			return nil, fmt.Errorf("the %s file %w", file[0], err)
		}
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: t.ServerName}
	if t.CA != "" {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem[0]) {
			return nil, errors.New("the ca file holds no PEM certificate")
		}
	}
	if t.Cert != "" || t.Key != "" {
		pair, err := tls.X509KeyPair(pem[1], pem[2])
		if err != nil {
			return nil, fmt.Errorf("the cert and key files are not a PEM pair: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
