// Package column makes the values in the columns of built-in procedures, so that all of them show the same thing in the
// same way: a text that is absent is null, and a measured time is a number of milliseconds. It asks nothing of the caller.
package column
