// Vectors of 16-bit numbers, for AVX2 and AVX-512. Each draw of the vector kernel is such a vector:
// the halves of draw k are the heads of the uniform numbers of slots k and k + 16.

typedef uint16_t Halves __attribute__((vector_size(4 * LANES)));
typedef int16_t SignedHalves __attribute__((vector_size(4 * LANES)));

#define ON_HALVES(name, x, y) (Halves) X86(name)((Native)(x), (Native)(y))

INLINE Halves splat_halves(u32 x) { return (Halves){0} + (uint16_t)x; }
INLINE Halves lesser_halves(Halves x, Halves y) { return ON_HALVES(min_epu16, x, y); }
INLINE Halves positive_part(Halves x) { return ON_HALVES(max_epi16, x, splat(0)); }
INLINE Halves high_product(Halves x, Halves y) { return ON_HALVES(mulhi_epu16, x, y); }

// `mark_less` is for k from 0 to 15 in turn, and `marks` starts at 0. In the end bit k of each half
// tells whether x < y held in turn k. Both are below 2^15.
#if LANES == 16
INLINE Halves mark_less(Halves marks, const int k, Halves x, Halves y) {
  const __mmask32 less = _mm512_cmplt_epu16_mask((Native)x, (Native)y);
  return (Halves)_mm512_mask_add_epi16((Native)marks, less, (Native)marks, (Native)splat_halves(1u << k));
}
INLINE Halves join_halves(Word low, Word high) {
  return (Halves)_mm512_mask_blend_epi16(0xaaaaaaaa, (Native)low, (Native)(high << 16));
}
INLINE Halves negated_where(Halves x, Halves bits, const int bit) {
  const __mmask32 set = _mm512_test_epi16_mask((Native)bits, (Native)splat_halves(1u << bit));
  return (Halves)_mm512_mask_sub_epi16((Native)x, set, (Native)splat(0), (Native)x);
}
// x / 2^(n + 1), for n up to 15.
INLINE Halves halved(Halves x, Halves n) { return x >> 1 >> n; }
#else
// The mean of a number and a mask of ones shifts a one in at the top.
INLINE Halves shift_in(Halves marks, Halves mask) { return ON_HALVES(avg_epu16, marks, mask); }

INLINE Halves mark_less(Halves marks, const int k, Halves x, Halves y) {
  (void)k;
  return shift_in(marks, (Halves)((SignedHalves)x < (SignedHalves)y));
}
INLINE Halves join_halves(Word low, Word high) {
  return (Halves)_mm256_blend_epi16((Native)low, (Native)(high << 16), 0xaa);
}
// The instruction goes by the sign of its second operand, which must not be zero.
INLINE Halves negated_where(Halves x, Halves bits, const int bit) {
  return ON_HALVES(sign_epi16, x, bit == 0 ? bits << 15 | 1 : (bits | 1) << (15 - bit));
}
// AVX2 has no such shift, so both bytes of 2^(15 - n) are looked up.
INLINE Halves halved(Halves x, Halves n) {
  const Word powers = {0, 0, 0x10204080, 0x01020408, 0, 0, 0x10204080, 0x01020408};
  return high_product(x, ON_HALVES(shuffle_epi8, powers, n * (Halves)loaded_once(splat(0x01010101)) + 0x0800));
}
#endif
