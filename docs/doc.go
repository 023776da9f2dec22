// Package docs is the manual. Its only code is the tests that run the pages' examples.
package docs
