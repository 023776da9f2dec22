// Package tck runs the openCypher Technology Compatibility Kit against the real engine and storage.
// It holds only tests. `make tck` runs them.
package tck
