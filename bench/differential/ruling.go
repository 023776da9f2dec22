package main

import "context"

type ruling struct {
	name    string
	applies func(ctx context.Context, p pair, o outcome) bool
}

var rulings = []ruling{}

func (p pair) rulingFor(ctx context.Context, o outcome) string {
	for _, r := range rulings {
		if r.applies(ctx, p, o) {
			return r.name
		}
	}
	return ""
}
