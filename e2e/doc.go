// Package e2e tests the real binaries as a user meets them: over sockets, on a real directory, with signals.
// It holds only tests. Package harness builds and starts the binaries.
//
// A test here is for what only the whole can show: that a flag reaches the code that it names, that both
// doors agree, that data outlives its process, that the docs' examples run. What a query means is tested
// closer to the code, where a test costs no process.
package e2e
