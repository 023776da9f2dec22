package schema

import "strings"

// An encrypted index is a sparse B-tree of the provider EncryptedProvider, on the key TokenKey inside a property.
const (
	EncryptedProvider = "encrypted"
	TokenKey          = "token"
)

// IsToken reports whether s is an HMAC-SHA256 as an encrypted property holds it.
func IsToken(s string) bool { return len(s) == 64 && strings.Trim(s, "0123456789abcdef") == "" }

// Encrypted reports whether ix is what CREATE ENCRYPTED INDEX makes.
func (ix *Index) Encrypted() bool { return ix.Provider == EncryptedProvider && ix.Kind == BTree }
