package value

import "unsafe"

// The coordinate systems of a [Point], by their spatial reference ids.
const (
	WGS84       = 4326 // X is the longitude and Y the latitude, in degrees
	WGS84In3D   = 4979 // Z is the height, in metres
	Cartesian   = 7203
	Cartesian3D = 9157
)

// Point is a place in two or three dimensions.
type Point struct {
	SRID    int32
	X, Y, Z float64
}

// HasZ reports whether p's coordinate system has three dimensions.
func (p Point) HasZ() bool { return p.SRID == WGS84In3D || p.SRID == Cartesian3D }

// Value returns p as a Value.
func (p Point) Value() Value { return tagged(KindPoint, unsafe.Pointer(&p), 0) }

// Point returns the point that v holds.
func (v Value) Point() Point {
	if p := boxed[Point](v, KindPoint); p != nil {
		return *p
	}
	return Point{}
}
