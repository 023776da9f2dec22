//go:build !purego

#include "textflag.h"

// SI walks a, BX the centre and DI the items. CX counts the numbers left. Z0 and Z1 are running sums and Z15 holds step.
// Each step takes the i-th 16 numbers of a Block, whose offsets from the centre are in t.

#define SQUARE(i, t, sum) VADDPS (i*64)(BX), t, t; VSUBPS (i*64)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) VADDPS (i*64)(BX), t, t; VFMADD231PS (i*64)(SI), t, sum
#define STORE(i, t, sum) VADDPS (i*64)(BX), t, t; VMOVUPS t, (i*64)(SI)

#define BYTES(i, t) VPMOVZXBD (i*16)(DI), t; VCVTDQ2PS t, t; VFMADD213PS Z14, Z15, t

// EACH runs STEP over the vector. Z14 holds the offset of level 0 for bytes, and those of all 16 levels for nibbles,
// which VPERMPS looks up by the low four bits.
#define EACH(STEP) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	CMPQ CX, DX \
	JEQ wide \
	VMULPS ·nibbleLevels(SB), Z15, Z14 \
nibbles: \
	VPMOVZXBD (DI), Z4 \
	VPSRLD $4, Z4, Z5 \
	VPERMPS Z14, Z4, Z4; STEP(0, Z4, Z0) \
	VPERMPS Z14, Z5, Z5; STEP(1, Z5, Z1) \
	ADDQ $128, SI \
	ADDQ $128, BX \
	ADDQ $16, DI \
	SUBQ $32, CX \
	JGT nibbles \
	JMP done \
wide: \
	VBROADCASTSS ·lowestByteLevel(SB), Z14 \
	VMULPS Z14, Z15, Z14 \
bytes: \
	BYTES(0, Z4); STEP(0, Z4, Z0) \
	BYTES(1, Z5); STEP(1, Z5, Z1) \
	ADDQ $128, SI \
	ADDQ $128, BX \
	ADDQ $32, DI \
	SUBQ $32, CX \
	JGT bytes \
done:

// TOTAL leaves the sum of the sums in X0.
#define TOTAL \
	VADDPS Z1, Z0, Z0 \
	VEXTRACTF64X4 $1, Z0, Y1 \
	VADDPS Y1, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS X1, X0, X0 \
	VMOVHLPS X0, X0, X1 \
	VADDPS X1, X0, X0 \
	VMOVSHDUP X0, X1 \
	VADDSS X1, X0, X0

TEXT ·squaredDistanceToCodesAVX512(SB), NOSPLIT, $0-52
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Z15
	EACH(SQUARE)
	TOTAL
	MOVSS X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·dotWithCodesAVX512(SB), NOSPLIT, $0-52
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Z15
	EACH(PRODUCT)
	TOTAL
	MOVSS X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·decodeAVX512(SB), NOSPLIT, $0-44
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Z15
	EACH(STORE)
	VZEROUPPER
	RET
