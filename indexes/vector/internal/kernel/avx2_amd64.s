//go:build !purego

#include "textflag.h"

// SI walks a, and DI the other vector. CX counts the items left. Y0 to Y3 are four running sums.
// Each step takes the i-th 8 items, with t to work in.

#define SQUARE(i, t, sum) VSUBPS (i*32)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) VFMADD231PS (i*32)(SI), t, sum

// SUM leaves the total in X0.
#define SUM(ADD) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	VXORPS X2, X2, X2 \
	VXORPS X3, X3, X3 \
wide: \
	CMPQ CX, $32 \
	JLT narrow \
	VMOVUPS 0(DI), Y4; ADD(0, Y4, Y0) \
	VMOVUPS 32(DI), Y5; ADD(1, Y5, Y1) \
	VMOVUPS 64(DI), Y6; ADD(2, Y6, Y2) \
	VMOVUPS 96(DI), Y7; ADD(3, Y7, Y3) \
	ADDQ $128, SI \
	ADDQ $128, DI \
	SUBQ $32, CX \
	JMP wide \
narrow: \
	TESTQ CX, CX \
	JEQ total \
	VMOVUPS 0(DI), Y4; ADD(0, Y4, Y0) \
	ADDQ $32, SI \
	ADDQ $32, DI \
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
	SUM(SQUARE)
	MOVSS X0, ret+24(FP)
	RET

TEXT ·dotAVX2(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	SUM(PRODUCT)
	MOVSS X0, ret+24(FP)
	RET
