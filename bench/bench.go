package main

import (
	"fmt"
	"os"
	"slices"
)

// bench is one run of a suite.
type bench struct {
	cleanups []func() error
	missed   bool
}

// failure is the panic by which check ends a suite.
type failure struct{ error }

// check ends the suite if there is an error.
func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// expect ends the suite if an answer is wrong, since its speed then means nothing.
func expect[T comparable](what string, got, want T) {
	if got != want {
		check(fmt.Errorf("%s is %v, and should be %v", what, got, want))
	}
}

// catch returns the error that f gave to check.
func catch(f func()) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case failure:
			err = p.error
		default:
			panic(p)
		}
	}()
	f()
	return nil
}

func (s suite) passes() bool {
	var b bench
	errs := []error{catch(func() { s.run(&b) })}
	for _, cleanup := range slices.Backward(b.cleanups) {
		errs = append(errs, cleanup())
	}
	for _, err := range errs {
		if err != nil {
			fmt.Println("  error:", err)
			b.missed = true
		}
	}
	return !b.missed
}

func (b *bench) cleanup(f func() error) { b.cleanups = append(b.cleanups, f) }

// tempDir returns a directory that lasts as long as the suite. TMPDIR chooses the disk.
func (b *bench) tempDir() string {
	dir := must(os.MkdirTemp("", "sett-bench-"))
	b.cleanup(func() error { return os.RemoveAll(dir) })
	return dir
}

func (*bench) show(what string, figure float64) { printFigure(what, figure, "") }

func (b *bench) atLeast(what string, figure, target float64) {
	b.judge(what, figure, fmt.Sprint("at least ", target), figure >= target)
}

func (b *bench) atMost(what string, figure, target float64) {
	b.judge(what, figure, fmt.Sprint("at most ", target), figure <= target)
}

func (b *bench) judge(what string, figure float64, target string, met bool) {
	if !met {
		b.missed, target = true, target+": MISSED"
	}
	printFigure(what, figure, "  "+target)
}

func printFigure(what string, figure float64, remark string) {
	decimals := 3
	for limit := 10.0; figure >= limit && decimals > 0; limit *= 10 {
		decimals--
	}
	fmt.Printf("  %-66s %12.*f%s\n", what, decimals, figure, remark)
}
