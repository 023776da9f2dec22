// Package builtin holds Cypher's functions and operators. It is not part of the supported API; package
// engine exports what callers need to register their own.
//
// A [Function] describes itself to the compiler (parameters, result, what it reads) and computes its
// result from values. A [Registry] finds functions by name. Operators are plain Go functions such as
// [Add] and [Subscript]. Forms that bind variables or need an index, such as reduce and text_match,
// belong to the executor.
//
// Unless it says otherwise, everything here gives null for a null argument, and a status error for an
// argument of the wrong type. Strings count in code points. Integers never wrap. Whatever makes a
// value whose size the input decides asks the statement's memory meter first.
//
// The caller checks the number of arguments before it calls a function.
package builtin
