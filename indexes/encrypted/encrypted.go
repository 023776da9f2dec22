// Package encrypted provides the index behind CREATE ENCRYPTED INDEX. It is not part of the supported API.
//
// The client stores a map of a ciphertext and a token, which is the HMAC-SHA256 of the plaintext under a
// key that only it has. The index is a B-tree of the tokens. What it adds to a plain one is that it refuses
// a value of any other shape, so that a client which forgets to encrypt fails, and stores no plaintext.
package encrypted

import (
	"errors"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/btree"
	"github.com/settdb/sett/indexes/internal/options"
)

// Provider is the provider named encrypted. It has no options.
type Provider struct{ btree.Provider }

var _ indexes.Guard = Provider{}

// Name implements [indexes.Provider].
func (Provider) Name() string { return schema.EncryptedProvider }

// Configure implements [indexes.Provider].
func (p Provider) Configure(def indexes.Definition) (value.Value, error) {
	if len(def.Properties) != 1 || !strings.HasSuffix(def.Properties[0], "."+schema.TokenKey) {
		return value.Null(), status.Errorf(status.ArgumentError, "an encrypted index holds one property. Write CREATE ENCRYPTED INDEX name ON :Label(key)")
	}
	return options.Read(p.Name(), def.Options).Done()
}

var errShape = errors.New("it must be a map of `ciphertext`, as bytes or a base64 string, and `token`, as 64 lower-case hexadecimal digits")

// Admit implements [indexes.Guard]. Its error never repeats the value, which may be plaintext.
func (Provider) Admit(v value.Value) error {
	ciphertext := v.Get("ciphertext")
	if v.Len() != 2 || !schema.IsToken(v.Get(schema.TokenKey).Text()) || ciphertext.Text() == "" && len(ciphertext.Bytes()) == 0 {
		return errShape
	}
	return nil
}
