package status

type abort struct{ err *Error }

// Abort unwinds to the nearest [Recover]. It is for the recursive passes over a statement, which
// stop at their first error, and must not cross a package's API.
func Abort(err *Error) { panic(abort{err}) }

// Recover stores the error of an [Abort] in *err, and must be deferred. Any other panic goes on.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case abort:
		*err = r.err
	default:
		panic(r)
	}
}
