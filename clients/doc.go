// Package clients holds the client libraries, in go, python and typescript, and tests them as their users get them.
//
// The three behave alike, and docs/clients.md says how. They share the vectors in testdata, and the servers and
// the faulty proxy in internal/fixture. The messages of the last two are generated from the protos whenever a
// package is built, and are not committed.
//
// The tests here install each package outside the checkout and run it against the real server, use the web
// console in Chromium, and build a fresh clone. They need Python, Node and Chromium, so they run only under
// `make clients`, which builds the packages first.
package clients
