package check

import (
	"encoding/hex"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// EncryptedMatch is the intrinsic encrypted_match.
var EncryptedMatch = &builtin.Function{
	Name: "encrypted_match", Category: "Predicate", Description: "Whether an encrypted property has a token that the client made.",
	Params: []builtin.Param{{Name: "property", Type: types.Any}, {Name: "token", Type: types.String | types.Bytes}}, Result: types.Bool,
}

// tokenText gives a token the form in which it is stored. It is only ever called by a rewritten encrypted_match.
var tokenText = &builtin.Function{Name: "token", Result: types.String, Call: func(_ *builtin.Env, args []value.Value) (value.Value, error) {
	text := strings.ToLower(args[0].Text()) + hex.EncodeToString(args[0].Bytes())
	if args[0].IsNull() {
		return args[0], nil
	}
	if !schema.IsToken(text) {
		// The value is not repeated, since the likely mistake is to pass the plaintext.
		return value.Null(), status.Errorf(status.ArgumentError, "encrypted_match needs an HMAC-SHA256 token, as 32 bytes or 64 hexadecimal digits")
	}
	return value.String(text), nil
}}

// encryptedMatch rewrites encrypted_match(n.p, t) into an equality on the token inside n.p, which the planner knows how to serve.
func (c *checker) encryptedMatch(slot *syntax.Expr, e *syntax.Call) types.Type {
	if _, ok := e.Args[0].(*syntax.Property); !ok {
		fail(e.Args[0], status.InvalidArgumentType, "encrypted_match needs a property, as in encrypted_match(n.ssn, $token)")
	}
	c.expr(&e.Args[0])
	c.expect(&e.Args[1], EncryptedMatch.Params[1].Type, "encrypted_match()")
	token := &syntax.Call{Source: e.Source, Name: tokenText.Name, Args: e.Args[1:]}
	c.query.Functions[token] = tokenText
	*slot = &syntax.Binary{Source: e.Source, Op: syntax.Equal, Left: &syntax.Property{Source: e.Source, Subject: e.Args[0], Key: schema.TokenKey}, Right: token}
	return types.Bool
}
