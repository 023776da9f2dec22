//go:build !purego

#include "textflag.h"

// SI walks a, and DI the other vector. CX counts the items left. Z0 to Z3 are four running sums,
// Z14 holds base and Z15 step. Each step takes the i-th 16 items, with t to work in.

#define FLOATS(i, t) VMOVUPS (i*64)(DI), t
#define CODES(i, t) VPMOVZXBD (i*16)(DI), t; VCVTDQ2PS t, t; VFMADD213PS Z14, Z15, t
#define SQUARE(i, t, sum) VSUBPS (i*64)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) VFMADD231PS (i*64)(SI), t, sum

// SUM leaves the total in X0. Width is the size in bytes of an item at DI.
#define SUM(LOAD, ADD, width) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	VXORPS X2, X2, X2 \
	VXORPS X3, X3, X3 \
wide: \
	CMPQ CX, $64 \
	JLT narrow \
	LOAD(0, Z4); ADD(0, Z4, Z0) \
	LOAD(1, Z5); ADD(1, Z5, Z1) \
	LOAD(2, Z6); ADD(2, Z6, Z2) \
	LOAD(3, Z7); ADD(3, Z7, Z3) \
	ADDQ $256, SI \
	ADDQ $(64*width), DI \
	SUBQ $64, CX \
	JMP wide \
narrow: \
	TESTQ CX, CX \
	JEQ total \
	LOAD(0, Z4); ADD(0, Z4, Z0) \
	ADDQ $64, SI \
	ADDQ $(16*width), DI \
	SUBQ $16, CX \
	JMP narrow \
total: \
	VADDPS Z1, Z0, Z0 \
	VADDPS Z3, Z2, Z2 \
	VADDPS Z2, Z0, Z0 \
	VEXTRACTF64X4 $1, Z0, Y1 \
	VADDPS Y1, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS X1, X0, X0 \
	VMOVHLPS X0, X0, X1 \
	VADDPS X1, X0, X0 \
	VMOVSHDUP X0, X1 \
	VADDSS X1, X0, X0 \
	VZEROUPPER

TEXT ·squaredDistanceAVX512(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(FLOATS, SQUARE, 4)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·dotAVX512(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(FLOATS, PRODUCT, 4)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·squaredDistanceToCodesAVX512(SB), NOSPLIT, $0-36
	MOVQ a+0(FP), SI
	MOVQ codes+8(FP), DI
	MOVQ n+16(FP), CX
	VBROADCASTSS base+24(FP), Z14
	VBROADCASTSS step+28(FP), Z15
	SUM(CODES, SQUARE, 1)
	MOVSS X0, ret+32(FP)
	RET

TEXT ·dotWithCodesAVX512(SB), NOSPLIT, $0-36
	MOVQ a+0(FP), SI
	MOVQ codes+8(FP), DI
	MOVQ n+16(FP), CX
	VBROADCASTSS base+24(FP), Z14
	VBROADCASTSS step+28(FP), Z15
	SUM(CODES, PRODUCT, 1)
	MOVSS X0, ret+32(FP)
	RET
