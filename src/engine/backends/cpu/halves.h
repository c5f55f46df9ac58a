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

// Adds to `sums[k]` the entries of `table` that four planes name for the slots k and k + 16. The table's 16
// entries repeat. It uses up the planes.
INLINE void add_entries(Halves table, Word *planes, Halves *sums) {
  transpose_groups(planes, 2);
  UNROLL for (int k = 0; k < 16; k++) sums[k] += ON_HALVES(permutexvar_epi16, planes[k % 4] >> (k & 12), table);
}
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

// AVX2 looks up bytes, which are then unpacked in pairs. This is the opposite of that unpacking.
INLINE Word even_bytes_first(Word x) {
  const Word order = {0x06040200, 0x0e0c0a08, 0x07050301, 0x0f0d0b09, 0x06040200, 0x0e0c0a08, 0x07050301, 0x0f0d0b09};
  return (Word)ON_HALVES(shuffle_epi8, x, order);
}

INLINE void add_entries(Halves table, Word *planes, Halves *sums) {
  const Native bytes = (Native)even_bytes_first((Word)table);
  const Native low_bytes = _mm256_permute4x64_epi64(bytes, 0x88), high_bytes = _mm256_permute4x64_epi64(bytes, 0xdd);
  UNROLL for (int k = 0; k < 4; k++) planes[k] = even_bytes_first(planes[k]);
  transpose_groups(planes, 2);
  UNROLL for (int k = 0; k < 8; k++) {
    const Word index = planes[k % 4] >> (k & 4) & 0x0f0f0f0f;
    const Halves low = ON_HALVES(shuffle_epi8, low_bytes, index), high = ON_HALVES(shuffle_epi8, high_bytes, index);
    sums[k] += ON_HALVES(unpacklo_epi8, low, high);
    sums[k + 8] += ON_HALVES(unpackhi_epi8, low, high);
  }
}
#endif
