package vector

import (
	"encoding/binary"
	"math"
	"slices"
)

// code is a vector in a byte an item: item i is about base + step*items[i]. Each vector has its own
// base and step, so there is nothing to train and nothing that later data can put out of date.
type code []byte

// codeHeader is the size of base, step and residual, which share cache lines with the items.
const codeHeader = 12

func (c code) base() float32 { return math.Float32frombits(binary.LittleEndian.Uint32(c)) }
func (c code) step() float32 { return math.Float32frombits(binary.LittleEndian.Uint32(c[4:])) }
func (c code) items() []byte { return c[codeHeader:] }

// residual is the distance between the vector and what its code decodes to.
func (c code) residual() float32 { return math.Float32frombits(binary.LittleEndian.Uint32(c[8:])) }

func (c code) encode(v []float32) {
	base := slices.Min(v)
	step := (slices.Max(v) - base) / 255
	var scale, squares float64
	if step > 0 {
		scale = 1 / float64(step)
	}
	items := c.items()
	for i, f := range v {
		items[i] = byte(min(255, int(float64(f-base)*scale+0.5)))
		miss := float64(f) - float64(base+step*float32(items[i]))
		squares += miss * miss
	}
	for i, f := range []float32{base, step, float32(math.Sqrt(squares))} {
		binary.LittleEndian.PutUint32(c[4*i:], math.Float32bits(f))
	}
}
