//go:build !purego

#include "textflag.h"

// SI walks a, and DI the other vector. CX counts the items left. Y0 to Y3 are four running sums,
// Y14 holds base and Y15 step. Each step takes the i-th 8 items, with t to work in.

#define FLOATS(i, t) VMOVUPS (i*32)(DI), t
#define CODES(i, t) VPMOVZXBD (i*8)(DI), t; VCVTDQ2PS t, t; VFMADD213PS Y14, Y15, t
#define SQUARE(i, t, sum) VSUBPS (i*32)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) VFMADD231PS (i*32)(SI), t, sum

// SUM leaves the total in X0. Width is the size in bytes of an item at DI.
#define SUM(LOAD, ADD, width) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	VXORPS X2, X2, X2 \
	VXORPS X3, X3, X3 \
wide: \
	CMPQ CX, $32 \
	JLT narrow \
	LOAD(0, Y4); ADD(0, Y4, Y0) \
	LOAD(1, Y5); ADD(1, Y5, Y1) \
	LOAD(2, Y6); ADD(2, Y6, Y2) \
	LOAD(3, Y7); ADD(3, Y7, Y3) \
	ADDQ $128, SI \
	ADDQ $(32*width), DI \
	SUBQ $32, CX \
	JMP wide \
narrow: \
	TESTQ CX, CX \
	JEQ total \
	LOAD(0, Y4); ADD(0, Y4, Y0) \
	ADDQ $32, SI \
	ADDQ $(8*width), DI \
	SUBQ $8, CX \
	JMP narrow \
total: \
	VADDPS Y1, Y0, Y0 \
	VADDPS Y3, Y2, Y2 \
	VADDPS Y2, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS X1, X0, X0 \
	VMOVHLPS X0, X0, X1 \
	VADDPS X1, X0, X0 \
	VMOVSHDUP X0, X1 \
	VADDSS X1, X0, X0 \
	VZEROUPPER

TEXT ·squaredDistanceAVX2(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(FLOATS, SQUARE, 4)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·dotAVX2(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(FLOATS, PRODUCT, 4)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·squaredDistanceToCodesAVX2(SB), NOSPLIT, $0-36
	MOVQ a+0(FP), SI
	MOVQ codes+8(FP), DI
	MOVQ n+16(FP), CX
	VBROADCASTSS base+24(FP), Y14
	VBROADCASTSS step+28(FP), Y15
	SUM(CODES, SQUARE, 1)
	MOVSS X0, ret+32(FP)
	RET

TEXT ·dotWithCodesAVX2(SB), NOSPLIT, $0-36
	MOVQ a+0(FP), SI
	MOVQ codes+8(FP), DI
	MOVQ n+16(FP), CX
	VBROADCASTSS base+24(FP), Y14
	VBROADCASTSS step+28(FP), Y15
	SUM(CODES, PRODUCT, 1)
	MOVSS X0, ret+32(FP)
	RET
