package kernel

// Each loop keeps four sums, so that an addition need not wait for the one before it.

func squaredDistanceGo(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0 := a[0] - b[0]
		d1 := a[1] - b[1]
		d2 := a[2] - b[2]
		d3 := a[3] - b[3]
		s0 = s0 + d0*d0
		s1 = s1 + d1*d1
		s2 = s2 + d2*d2
		s3 = s3 + d3*d3
	}
	for i, x := range a {
		s0 += (x - b[i]) * (x - b[i])
	}
	return s0 + s1 + s2 + s3
}

func dotGo(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 = s0 + a[0]*b[0]
		s1 = s1 + a[1]*b[1]
		s2 = s2 + a[2]*b[2]
		s3 = s3 + a[3]*b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return s0 + s1 + s2 + s3
}
