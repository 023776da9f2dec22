//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var best = detect()

func detect() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	default:
		return avx2
	}
}

func (l level) squaredDistance(a, b []float32) (sum float32) {
	b = b[:len(a)]
	n := len(a) &^ (block - 1)
	switch {
	case l == portable || n == 0:
		return squaredDistanceGo(a, b)
	case l == avx2:
		sum = squaredDistanceAVX2(&a[0], &b[0], n)
	default:
		sum = squaredDistanceAVX512(&a[0], &b[0], n)
	}
	if n < len(a) {
		sum += squaredDistanceGo(a[n:], b[n:])
	}
	return sum
}

func (l level) dot(a, b []float32) (sum float32) {
	b = b[:len(a)]
	n := len(a) &^ (block - 1)
	switch {
	case l == portable || n == 0:
		return dotGo(a, b)
	case l == avx2:
		sum = dotAVX2(&a[0], &b[0], n)
	default:
		sum = dotAVX512(&a[0], &b[0], n)
	}
	if n < len(a) {
		sum += dotGo(a[n:], b[n:])
	}
	return sum
}

// Prefetch asks for the n bytes at p to be brought into the cache.
//
//go:noescape
func Prefetch(p unsafe.Pointer, n int)

// In the assembly, n is a positive multiple of block.

//go:noescape
func squaredDistanceAVX2(a, b *float32, n int) float32

//go:noescape
func dotAVX2(a, b *float32, n int) float32

//go:noescape
func squaredDistanceAVX512(a, b *float32, n int) float32

//go:noescape
func dotAVX512(a, b *float32, n int) float32
