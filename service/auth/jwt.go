package auth

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/reload"
)

// JWTOptions says which bearer tokens to accept.
type JWTOptions struct {
	// Keys is a file of public keys: PEM, or a JSON Web Key Set. It is read again when it changes.
	Keys string
	// Audience must be among a token's aud. It is required, since an issuer signs for other services too.
	Audience string
	// Issuer, if not empty, must be a token's iss.
	Issuer string
	// RolesClaim names the claim with the roles. Dots lead into objects, unless a claim has the whole name.
	RolesClaim string
}

// JWT is an [Authenticator] for signed JSON Web Tokens. A token's sub is the principal's name.
type JWT struct {
	keys       *reload.Files[jwt.VerificationKeySet]
	parser     *jwt.Parser
	rolesClaim string
}

// clockSkew is how far the issuer's clock may be from ours.
const clockSkew = 30 * time.Second

// NewJWT reads the keys.
func NewJWT(o JWTOptions, logger *slog.Logger) (*JWT, error) {
	if o.Audience == "" {
		return nil, errors.New("--jwt-keys needs --jwt-audience, or a token made for any other service would be accepted")
	}
	keys, err := reload.New(logger, func() (keys jwt.VerificationKeySet, err error) {
		content, err := os.ReadFile(o.Keys)
		if err == nil {
			keys.Keys, err = parseKeys(content)
		}
		if err != nil {
			return keys, fmt.Errorf("--jwt-keys %s: %w", o.Keys, err)
		}
		return keys, nil
	}, o.Keys)
	if err != nil {
		return nil, err
	}
	return &JWT{keys: keys, rolesClaim: o.RolesClaim, parser: jwt.NewParser(
		jwt.WithValidMethods([]string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}),
		jwt.WithExpirationRequired(), jwt.WithLeeway(clockSkew), jwt.WithAudience(o.Audience), jwt.WithIssuer(o.Issuer),
	)}, nil
}

// Authenticate implements [Authenticator].
func (j *JWT) Authenticate(_ context.Context, c Credentials) (engine.Principal, error) {
	if c.Scheme != Bearer {
		return engine.Principal{}, ErrAbstain
	}
	claims := jwt.MapClaims{}
	_, err := j.parser.ParseWithClaims(c.Secret, claims, func(*jwt.Token) (any, error) { return j.keys.Get(), nil })
	subject, _ := claims.GetSubject()
	problem := "is not a JWT that one of the server's keys has signed"
	switch {
	case errors.Is(err, jwt.ErrTokenInvalidAudience) || errors.Is(err, jwt.ErrTokenInvalidIssuer):
		problem = "has the wrong aud or iss"
	case errors.Is(err, jwt.ErrTokenExpired):
		return engine.Principal{}, status.Errorf(status.TokenExpired, "the token has expired. Get a new one")
	case errors.Is(err, jwt.ErrTokenInvalidClaims) || err == nil && subject == "":
		problem = "is not valid yet, or lacks sub, exp, aud or iss"
	case err == nil:
		expires, _ := claims.GetExpirationTime()
		return engine.Principal{Name: subject, Roles: j.roles(claims), Expires: expires.Add(clockSkew)}, nil
	}
	return engine.Principal{}, status.Errorf(status.Unauthorized, "the token %s", problem)
}

func (j *JWT) roles(claims map[string]any) (roles []engine.Role) {
	claim, whole := claims[j.rolesClaim]
	if !whole {
		claim = claims
		for key := range strings.SplitSeq(j.rolesClaim, ".") {
			object, _ := claim.(map[string]any)
			claim = object[key]
		}
	}
	items, isList := claim.([]any)
	if !isList {
		items = []any{claim}
	}
	for _, item := range items {
		if name, ok := item.(string); ok {
			roles = append(roles, engine.Role(name))
		}
	}
	return roles
}
