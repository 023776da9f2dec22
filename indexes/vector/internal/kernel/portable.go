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

func squaredDistanceToCodesGo(a []float32, codes []byte, base, step float32) float32 {
	at := func(c byte) float32 { return base + step*float32(c) }
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(codes) >= 4; a, codes = a[4:], codes[4:] {
		d0 := a[0] - at(codes[0])
		d1 := a[1] - at(codes[1])
		d2 := a[2] - at(codes[2])
		d3 := a[3] - at(codes[3])
		s0 = s0 + d0*d0
		s1 = s1 + d1*d1
		s2 = s2 + d2*d2
		s3 = s3 + d3*d3
	}
	for i, x := range a {
		d := x - at(codes[i])
		s0 += d * d
	}
	return s0 + s1 + s2 + s3
}

func dotWithCodesGo(a []float32, codes []byte, base, step float32) float32 {
	at := func(c byte) float32 { return base + step*float32(c) }
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(codes) >= 4; a, codes = a[4:], codes[4:] {
		s0 = s0 + a[0]*at(codes[0])
		s1 = s1 + a[1]*at(codes[1])
		s2 = s2 + a[2]*at(codes[2])
		s3 = s3 + a[3]*at(codes[3])
	}
	for i, x := range a {
		s0 += x * at(codes[i])
	}
	return s0 + s1 + s2 + s3
}
