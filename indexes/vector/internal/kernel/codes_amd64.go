//go:build !purego

package kernel

func (l level) squaredDistanceToCodes(a, centre []float32, items []byte, step float32) float32 {
	switch l {
	case portable:
		return squaredDistanceToCodesGo(a, centre, items, step)
	case avx2:
		return squaredDistanceToCodesAVX2(&a[0], &centre[0], &items[0], len(a), len(items), step)
	default:
		return squaredDistanceToCodesAVX512(&a[0], &centre[0], &items[0], len(a), len(items), step)
	}
}

func (l level) dotWithCodes(a, centre []float32, items []byte, step float32) float32 {
	switch l {
	case portable:
		return dotWithCodesGo(a, centre, items, step)
	case avx2:
		return dotWithCodesAVX2(&a[0], &centre[0], &items[0], len(a), len(items), step)
	default:
		return dotWithCodesAVX512(&a[0], &centre[0], &items[0], len(a), len(items), step)
	}
}

func (l level) decode(a, centre []float32, items []byte, step float32) {
	switch l {
	case portable:
		decodeGo(a, centre, items, step)
	case avx2:
		decodeAVX2(&a[0], &centre[0], &items[0], len(a), len(items), step)
	default:
		decodeAVX512(&a[0], &centre[0], &items[0], len(a), len(items), step)
	}
}

func (l level) butterflies(dst, src, factors []float32) {
	if l == portable {
		butterfliesGo(dst, src, factors)
	} else {
		butterfliesAVX2(&dst[0], &src[0], &factors[0], len(src))
	}
}

// In the assembly, n is a positive multiple of Block, and size is that of the items: n or half of it.

//go:noescape
func butterfliesAVX2(dst, src, factors *float32, n int)

//go:noescape
func squaredDistanceToCodesAVX2(a, centre *float32, items *byte, n, size int, step float32) float32

//go:noescape
func dotWithCodesAVX2(a, centre *float32, items *byte, n, size int, step float32) float32

//go:noescape
func decodeAVX2(a, centre *float32, items *byte, n, size int, step float32)

//go:noescape
func squaredDistanceToCodesAVX512(a, centre *float32, items *byte, n, size int, step float32) float32

//go:noescape
func dotWithCodesAVX512(a, centre *float32, items *byte, n, size int, step float32) float32

//go:noescape
func decodeAVX512(a, centre *float32, items *byte, n, size int, step float32)
