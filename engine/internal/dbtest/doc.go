// Package dbtest gives the tests of the engine's internal packages a real store and catalog, without the engine. Only tests import it.
//
// Its functions fail the test on an error, and what they open is closed when the test ends.
package dbtest
