package auth

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/golang-jwt/jwt/v5"
)

// parseKeys reads public keys from PEM or from a JSON Web Key Set.
func parseKeys(content []byte) (keys []jwt.VerificationKey, err error) {
	if bytes.HasPrefix(bytes.TrimSpace(content), []byte("{")) {
		keys, err = parseKeySet(content)
	} else {
		keys, err = parsePEM(content)
	}
	if err == nil && len(keys) == 0 {
		return nil, errors.New("it holds no public key for signatures, as PEM or as a JSON Web Key Set")
	}
	return keys, err
}

func parsePEM(content []byte) (keys []jwt.VerificationKey, err error) {
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		var key any
		switch block.Type {
		case "PUBLIC KEY":
			key, err = x509.ParsePKIXPublicKey(block.Bytes)
		case "RSA PUBLIC KEY":
			key, err = x509.ParsePKCS1PublicKey(block.Bytes)
		case "CERTIFICATE":
			var certificate *x509.Certificate
			if certificate, err = x509.ParseCertificate(block.Bytes); err == nil {
				key = certificate.PublicKey
			}
		default:
			err = fmt.Errorf("it holds a %.40s. Give only public keys or certificates", block.Type)
		}
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// webKey is RFC 7517's.
type webKey struct {
	Kty, Use, Crv string
	N, E, X, Y    base64URL
}

type base64URL []byte

func (b *base64URL) UnmarshalText(text []byte) (err error) {
	*b, err = base64.RawURLEncoding.AppendDecode(nil, bytes.TrimRight(text, "="))
	return err
}

var curves = map[string]elliptic.Curve{"P-256": elliptic.P256(), "P-384": elliptic.P384(), "P-521": elliptic.P521()}

// parseKeySet passes over keys of other kinds, as the RFC says to.
func parseKeySet(content []byte) (keys []jwt.VerificationKey, err error) {
	var set struct{ Keys []webKey }
	if err := json.Unmarshal(content, &set); err != nil {
		return nil, err
	}
	for _, k := range set.Keys {
		switch {
		case k.Use != "" && k.Use != "sig":
		case k.Kty == "RSA":
			keys = append(keys, &rsa.PublicKey{N: new(big.Int).SetBytes(k.N), E: int(new(big.Int).SetBytes(k.E).Int64())})
		case k.Kty == "OKP" && k.Crv == "Ed25519" && len(k.X) == ed25519.PublicKeySize:
			keys = append(keys, ed25519.PublicKey(k.X))
		case k.Kty == "EC" && curves[k.Crv] != nil:
			key, err := ecdsa.ParseUncompressedPublicKey(curves[k.Crv], slices.Concat([]byte{4}, []byte(k.X), []byte(k.Y)))
			if err != nil {
				return nil, err
			}
			keys = append(keys, key)
		}
	}
	return keys, nil
}
