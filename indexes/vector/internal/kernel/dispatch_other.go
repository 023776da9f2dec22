//go:build !amd64 || purego

package kernel

import "unsafe"

const best = portable

func (level) squaredDistance(a, b []float32) float32 { return squaredDistanceGo(a, b) }

func (level) dot(a, b []float32) float32 { return dotGo(a, b) }

// Prefetch does nothing on this architecture.
func Prefetch(unsafe.Pointer, int) {}

func (level) squaredDistanceToCodes(a, centre []float32, items []byte, step float32) float32 {
	return squaredDistanceToCodesGo(a, centre, items, step)
}

func (level) dotWithCodes(a, centre []float32, items []byte, step float32) float32 {
	return dotWithCodesGo(a, centre, items, step)
}

func (level) decode(a, centre []float32, items []byte, step float32) {
	decodeGo(a, centre, items, step)
}

func (level) butterflies(dst, src, factors []float32) { butterfliesGo(dst, src, factors) }
