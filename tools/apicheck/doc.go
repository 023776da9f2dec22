// Command apicheck fails if a Go program written against one tree of a module may not compile against another.
//
//	apicheck [-v] OLD NEW PACKAGE...
//
// OLD and NEW are directories that hold the module, and each PACKAGE is a supported package, relative to them.
// Each incompatible change is printed on a line, and makes the exit status 1. With -v, it also lists the exposed names.
//
// The judge is golang.org/x/exp/apidiff. Its own command is not enough, for two reasons. It exits with 0 whatever it
// finds. And it compares a type of another package by name alone, so a struct that a supported function returns could
// lose a field unseen. So apicheck also follows the supported API into the module's other packages, and holds what it
// reaches there to the same rules. Those are the exposed names: the types that a caller can get at through signatures,
// exported fields and exported methods, and the constants and variables of those types. The rest of such a package
// is free to change.
//
// Like apidiff, it sees types and not behaviour, and it does not protect struct literals without field names.
package main
