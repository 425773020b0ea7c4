package testbed

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"testing"
	"time"
)

// PKI holds the paths of PEM files: an authority, and a server and a client that it signed.
type PKI struct {
	CA                    string
	ServerCert, ServerKey string // for localhost and 127.0.0.1
	ClientCert, ClientKey string
}

// Certificates makes a new authority. It needs nothing installed.
func Certificates(t testing.TB) (pki PKI) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	var authority *x509.Certificate
	var authorityKey *ecdsa.PrivateKey
	issue := func(name string, template x509.Certificate) (certPath, keyPath string) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		check(err)
		template.Subject = pkix.Name{CommonName: name}
		template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
		if authority == nil {
			authority, authorityKey = &template, key
		}
		cert, err := x509.CreateCertificate(rand.Reader, &template, authority, &key.PublicKey, authorityKey)
		check(err)
		private, err := x509.MarshalPKCS8PrivateKey(key)
		check(err)
		return WriteFile(t, name+".crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}))),
			WriteFile(t, name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	}
	pki.CA, _ = issue("authority", x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign})
	pki.ServerCert, pki.ServerKey = issue("server", x509.Certificate{
		DNSNames: []string{"localhost"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	})
	pki.ClientCert, pki.ClientKey = issue("client", x509.Certificate{ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}})
	return pki
}
