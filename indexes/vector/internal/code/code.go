package code

import (
	"encoding/binary"
	"math"

	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// Code is a compressed vector: its step, its residual and the number of its centre, and then its levels. Codes are saved.
type Code []byte

const headerSize = 12

func (c Code) step() float32 { return math.Float32frombits(binary.LittleEndian.Uint32(c)) }

// Residual is no less than the distance between the vector and what its code decodes to.
func (c Code) Residual() float32 { return math.Float32frombits(binary.LittleEndian.Uint32(c[4:])) }

// Centre returns the number that the caller has for the code's centre.
func (c Code) Centre() uint32 { return binary.LittleEndian.Uint32(c[8:]) }

// SetCentre changes that number.
func (c Code) SetCentre(n uint32) { binary.LittleEndian.PutUint32(c[8:], n) }

// Decode writes the rotated vector to dst, as well as the code has it.
func (c Code) Decode(dst, centre []float32) { kernel.Decode(dst, centre, c[headerSize:], c.step()) }

// SquaredDistance is from q to the decoded vector. On average it exceeds the true one by the square of the residual.
func (c Code) SquaredDistance(q, centre []float32) float32 {
	return kernel.SquaredDistanceToCodes(q, centre, c[headerSize:], c.step())
}

// Dot is the product of q and the decoded vector.
func (c Code) Dot(q, centre []float32) float32 {
	return kernel.DotWithCodes(q, centre, c[headerSize:], c.step())
}

// Encode fills c, but for the number of its centre, with the code of a rotated vector.
func (s *Scheme) Encode(c Code, v, centre []float32) {
	var squares float64
	for i, f := range v {
		d := float64(f - centre[i])
		squares += d * d
	}
	var scale float64
	if squares > 0 {
		scale = 1 / (s.spacing * math.Sqrt(squares/float64(len(v))))
	}
	top := float64(int(1)<<s.bits - 1)
	var levels [kernel.Block]byte
	var along, levelSquares float64
	items, size := c[headerSize:], kernel.Block*s.bits/8
	for first := 0; first < len(v); first += kernel.Block {
		for i := range levels {
			d := float64(v[first+i] - centre[first+i])
			levels[i] = byte(max(0, min(int(top), int(d*scale+top/2+0.5))))
			level := float64(levels[i]) - top/2
			along += level * d
			levelSquares += level * level
		}
		kernel.Pack(items[:size], levels[:])
		items = items[size:]
	}
	var step float64
	if along > 0 {
		step = squares / along
	}
	// The rotation and the kernels round, in proportion to the whole vector and not to its distance from the centre.
	const rounding = 2e-6
	residual := math.Sqrt(max(0, step*step*levelSquares-squares)) + rounding*math.Sqrt(float64(kernel.Dot(v, v))+squares)
	binary.LittleEndian.PutUint32(c, math.Float32bits(float32(step)))
	binary.LittleEndian.PutUint32(c[4:], math.Float32bits(float32(residual)))
}
