package kernel

// Block divides the length of every vector that is given to the functions of this file, and none is empty.
const Block = 32

// A coded vector is a centre, a step and items, which hold a level of 4 or 8 bits for each number of the centre; their
// length tells which. Number i of the vector is centre[i] + step*(level i - the middle of the range of levels).

// Pack writes levels as items. Of each Block of 4-bit levels, the first half goes to the low bits of its bytes.
func Pack(items, levels []byte) {
	if len(items) == len(levels) {
		copy(items, levels)
		return
	}
	for ; len(levels) > 0; items, levels = items[Block/2:], levels[Block:] {
		for i := range Block / 2 {
			items[i] = levels[i] | levels[Block/2+i]<<4
		}
	}
}

// SquaredDistanceToCodes is [SquaredDistance] to a coded vector.
func SquaredDistanceToCodes(a, centre []float32, items []byte, step float32) float32 {
	return best.squaredDistanceToCodes(a[:len(centre)], centre, items, step)
}

// DotWithCodes is [Dot] with a coded vector.
func DotWithCodes(a, centre []float32, items []byte, step float32) float32 {
	return best.dotWithCodes(a[:len(centre)], centre, items, step)
}

// Decode writes a coded vector to dst.
func Decode(dst, centre []float32, items []byte, step float32) {
	best.decode(dst[:len(centre)], centre, items, step)
}

// Butterflies multiplies src by factors, item by item, and writes to dst[2i] and dst[2i+1] the sum and the difference of
// item i of each half. Every processor gives the same bits.
func Butterflies(dst, src, factors []float32) {
	best.butterflies(dst[:len(src)], src, factors[:len(src)])
}

// decodeBlock decodes the Block that begins at number i.
func decodeBlock(dst *[Block]float32, i int, centre []float32, items []byte, step float32) {
	c := (*[Block]float32)(centre[i:])
	if len(items) == len(centre) {
		for j, item := range (*[Block]byte)(items[i:]) {
			dst[j] = c[j] + step*(float32(item)+lowestByteLevel)
		}
		return
	}
	for j, item := range (*[Block / 2]byte)(items[i/2:]) {
		dst[j] = c[j] + step*nibbleLevels[item&15]
		dst[Block/2+j] = c[Block/2+j] + step*nibbleLevels[item>>4]
	}
}

// The levels in steps from the middle of their range. They are variables so that the assembly can read them.
var (
	lowestByteLevel float32 = -127.5
	nibbleLevels            = [16]float32{-7.5, -6.5, -5.5, -4.5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5}
)

func squaredDistanceToCodesGo(a, centre []float32, items []byte, step float32) (sum float32) {
	var b [Block]float32
	for i := 0; i < len(a); i += Block {
		decodeBlock(&b, i, centre, items, step)
		sum += squaredDistanceGo(b[:], a[i:])
	}
	return sum
}

func dotWithCodesGo(a, centre []float32, items []byte, step float32) (sum float32) {
	var b [Block]float32
	for i := 0; i < len(a); i += Block {
		decodeBlock(&b, i, centre, items, step)
		sum += dotGo(b[:], a[i:])
	}
	return sum
}

func decodeGo(dst, centre []float32, items []byte, step float32) {
	for i := 0; i < len(dst); i += Block {
		decodeBlock((*[Block]float32)(dst[i:]), i, centre, items, step)
	}
}

func butterfliesGo(dst, src, factors []float32) {
	half := len(src) / 2
	for i := range half {
		// The conversions keep the compiler from fusing a multiplication with the addition.
		a, b := float32(src[i]*factors[i]), float32(src[half+i]*factors[half+i])
		dst[2*i], dst[2*i+1] = a+b, a-b
	}
}
