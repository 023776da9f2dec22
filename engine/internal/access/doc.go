// Package access holds the words in which the engine speaks of rights: roles, needs and principals.
//
// A [Principal] travels in the context of a call, and says who makes it. A [Need] says which [Role] an action takes.
// This package only compares the two. Whether a login still stands, and which roles a user has by now, is for
// package users to say, so the caller checks a need there and not against [Principal.Roles].
package access
