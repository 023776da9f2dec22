//go:build !purego

#include "textflag.h"

// SI walks a, and DI the other vector. CX counts the items left. Z0 to Z3 are four running sums.
// Each step takes the i-th 16 items, with t to work in.

#define SQUARE(i, t, sum) VSUBPS (i*64)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) VFMADD231PS (i*64)(SI), t, sum

// SUM leaves the total in X0.
#define SUM(ADD) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	VXORPS X2, X2, X2 \
	VXORPS X3, X3, X3 \
wide: \
	CMPQ CX, $64 \
	JLT narrow \
	VMOVUPS 0(DI), Z4; ADD(0, Z4, Z0) \
	VMOVUPS 64(DI), Z5; ADD(1, Z5, Z1) \
	VMOVUPS 128(DI), Z6; ADD(2, Z6, Z2) \
	VMOVUPS 192(DI), Z7; ADD(3, Z7, Z3) \
	ADDQ $256, SI \
	ADDQ $256, DI \
	SUBQ $64, CX \
	JMP wide \
narrow: \
	TESTQ CX, CX \
	JEQ total \
	VMOVUPS 0(DI), Z4; ADD(0, Z4, Z0) \
	ADDQ $64, SI \
	ADDQ $64, DI \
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
	SUM(SQUARE)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·dotAVX512(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(PRODUCT)
	MOVSS X0, ret+24(FP)
	RET
