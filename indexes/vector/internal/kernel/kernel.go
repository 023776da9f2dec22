// Package kernel computes distances between vectors with the widest instructions that the processor
// has. In every function the second vector must be at least as long as the first.
package kernel

// level is a set of instructions. Each includes those before it.
type level uint8

const (
	portable level = iota
	avx2
	avx512
)

// block is how many items the assembly takes at a time. What is left over is summed in Go.
const block = 16

// SquaredDistance returns the square of the Euclidean distance between a and b.
func SquaredDistance(a, b []float32) float32 { return best.squaredDistance(a, b) }

// Dot returns the dot product of a and b.
func Dot(a, b []float32) float32 { return best.dot(a, b) }
