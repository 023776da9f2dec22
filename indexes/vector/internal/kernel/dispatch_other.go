//go:build !amd64 || purego

package kernel

import "unsafe"

const best = portable

func (level) squaredDistance(a, b []float32) float32 { return squaredDistanceGo(a, b) }

func (level) dot(a, b []float32) float32 { return dotGo(a, b) }

func (level) squaredDistanceToCodes(a []float32, codes []byte, base, step float32) float32 {
	return squaredDistanceToCodesGo(a, codes, base, step)
}

func (level) dotWithCodes(a []float32, codes []byte, base, step float32) float32 {
	return dotWithCodesGo(a, codes, base, step)
}

// Prefetch does nothing on this architecture.
func Prefetch(unsafe.Pointer, int) {}
