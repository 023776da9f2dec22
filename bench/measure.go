package main

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// contender takes one measurement.
type contender func() float64

// series is a contender's measurements, one for each round.
type series []float64

// race lets the contenders take turns, so that a change in the machine's speed falls on all of them.
// A first round warms them up and does not count.
func race(rounds int, contenders ...contender) []series {
	all := make([]series, len(contenders))
	for round := range rounds + 1 {
		for turn := range contenders {
			i := (round + turn) % len(contenders)
			figure := contenders[i]()
			if round > 0 {
				all[i] = append(all[i], figure)
			}
		}
	}
	return all
}

func (s series) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

// over is the median of the rounds' ratios.
func (s series) over(base series) float64 {
	ratios := make(series, len(s))
	for i := range s {
		ratios[i] = s[i] / base[i]
	}
	return ratios.median()
}

// rate measures the calls of op a second that so many clients make in a turn. Every call, in any
// turn, gets a number of its own, from 0 up.
func rate(clients int, turn time.Duration, op func(n int)) contender {
	var next atomic.Int64
	return func() float64 {
		var over atomic.Bool
		var group errgroup.Group
		first, start := next.Load(), time.Now()
		time.AfterFunc(turn, func() { over.Store(true) })
		for range clients {
			group.Go(func() error {
				return catch(func() {
					for again := true; again; again = !over.Load() {
						op(int(next.Add(1) - 1))
					}
				})
			})
		}
		check(group.Wait())
		return float64(next.Load()-first) / time.Since(start).Seconds()
	}
}

// seconds returns how long f takes, with no garbage left from before it.
func seconds(f func()) float64 {
	runtime.GC()
	start := time.Now()
	f()
	return time.Since(start).Seconds()
}

// scatter maps consecutive numbers to ones below limit that look random.
func scatter(n, limit int) int {
	x := uint64(n+1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return int((x ^ x>>32) % uint64(limit))
}
