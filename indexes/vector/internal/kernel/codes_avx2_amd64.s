//go:build !purego

#include "textflag.h"

// SI walks a, BX the centre and DI the items. CX counts the numbers left. Y0 to Y3 are running sums, Y13 masks a nibble,
// Y14 holds the offset of level 0 and Y15 step. Each step takes the i-th 8 numbers of a Block, whose levels are in t.

#define NUMBERS(i, t) VCVTDQ2PS t, t; VFMADD213PS Y14, Y15, t; VADDPS (i*32)(BX), t, t
#define SQUARE(i, t, sum) NUMBERS(i, t); VSUBPS (i*32)(SI), t, t; VFMADD231PS t, t, sum
#define PRODUCT(i, t, sum) NUMBERS(i, t); VFMADD231PS (i*32)(SI), t, sum
#define STORE(i, t, sum) NUMBERS(i, t); VMOVUPS t, (i*32)(SI)

// EACH runs STEP over the vector.
#define EACH(STEP) \
	VXORPS X0, X0, X0 \
	VXORPS X1, X1, X1 \
	VXORPS X2, X2, X2 \
	VXORPS X3, X3, X3 \
	CMPQ CX, DX \
	JEQ wide \
	VPCMPEQD Y13, Y13, Y13 \
	VPSRLD $28, Y13, Y13 \
	VBROADCASTSS ·nibbleLevels(SB), Y14 \
	VMULPS Y14, Y15, Y14 \
nibbles: \
	VPMOVZXBD (DI), Y4 \
	VPMOVZXBD 8(DI), Y5 \
	VPSRLD $4, Y4, Y6 \
	VPSRLD $4, Y5, Y7 \
	VPAND Y13, Y4, Y4 \
	VPAND Y13, Y5, Y5 \
	STEP(0, Y4, Y0); STEP(1, Y5, Y1); STEP(2, Y6, Y2); STEP(3, Y7, Y3) \
	ADDQ $128, SI \
	ADDQ $128, BX \
	ADDQ $16, DI \
	SUBQ $32, CX \
	JGT nibbles \
	JMP done \
wide: \
	VBROADCASTSS ·lowestByteLevel(SB), Y14 \
	VMULPS Y14, Y15, Y14 \
bytes: \
	VPMOVZXBD (DI), Y4; STEP(0, Y4, Y0) \
	VPMOVZXBD 8(DI), Y5; STEP(1, Y5, Y1) \
	VPMOVZXBD 16(DI), Y6; STEP(2, Y6, Y2) \
	VPMOVZXBD 24(DI), Y7; STEP(3, Y7, Y3) \
	ADDQ $128, SI \
	ADDQ $128, BX \
	ADDQ $32, DI \
	SUBQ $32, CX \
	JGT bytes \
done:

// TOTAL leaves the sum of the sums in X0.
#define TOTAL \
	VADDPS Y1, Y0, Y0 \
	VADDPS Y3, Y2, Y2 \
	VADDPS Y2, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS X1, X0, X0 \
	VMOVHLPS X0, X0, X1 \
	VADDPS X1, X0, X0 \
	VMOVSHDUP X0, X1 \
	VADDSS X1, X0, X0

TEXT ·squaredDistanceToCodesAVX2(SB), NOSPLIT, $0-52
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Y15
	EACH(SQUARE)
	TOTAL
	MOVSS X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·dotWithCodesAVX2(SB), NOSPLIT, $0-52
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Y15
	EACH(PRODUCT)
	TOTAL
	MOVSS X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·decodeAVX2(SB), NOSPLIT, $0-44
	MOVQ a+0(FP), SI
	MOVQ centre+8(FP), BX
	MOVQ items+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), DX
	VBROADCASTSS step+40(FP), Y15
	EACH(STORE)
	VZEROUPPER
	RET

// DX is the size in bytes of half of src.
TEXT ·butterfliesAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ factors+16(FP), BX
	MOVQ n+24(FP), CX
	LEAQ (CX)(CX*1), DX

pairs:
	VMOVUPS    (SI), Y0
	VMOVUPS    (SI)(DX*1), Y1
	VMULPS     (BX), Y0, Y0
	VMULPS     (BX)(DX*1), Y1, Y1
	VADDPS     Y1, Y0, Y2
	VSUBPS     Y1, Y0, Y3
	VUNPCKLPS  Y3, Y2, Y0
	VUNPCKHPS  Y3, Y2, Y1
	VPERM2F128 $0x20, Y1, Y0, Y2
	VPERM2F128 $0x31, Y1, Y0, Y3
	VMOVUPS    Y2, (DI)
	VMOVUPS    Y3, 32(DI)
	ADDQ       $32, SI
	ADDQ       $32, BX
	ADDQ       $64, DI
	SUBQ       $16, CX
	JGT        pairs
	VZEROUPPER
	RET
