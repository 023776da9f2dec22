// Package code compresses a vector to 4 or 8 bits for each dimension, in a way that needs no training and that knows its
// own error. It follows "RaBitQ: Quantizing High-Dimensional Vectors with a Theoretical Error Bound" (Gao and Long).
//
// A vector is first turned by a fixed pseudo-random rotation. That keeps all distances and dot products, and makes the
// numbers of any vector look like samples of one normal distribution, so evenly spaced levels suit all data. What is
// coded is the difference from a centre. The step between levels is then scaled so that the error is at a right angle to
// that difference. The error is thus a vector of known length, the residual, in a direction that has nothing to do with
// any query. It moves a distance by at most the residual, and typically by the residual over the root of the dimensions.
//
// # The caller's duties
//
//   - Rotate every vector, query and centre with [Scheme.Rotate].
//   - Keep the centres, and give each code the one that it names. The residual grows with the distance from the centre.
//   - Code no vector whose squares overflow or vanish in 32-bit floats.
package code
