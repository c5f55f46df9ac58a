// The types and primitives that the kernels are written in, for GCC and Clang on a CPU.
// A Word is LANES words of 32 slots each, as wide as the processor's vectors.

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#if defined(__SSE2__)
#include <immintrin.h>
#endif

typedef uint32_t u32;
typedef int32_t i32;
typedef uint64_t u64;
typedef int64_t i64;
typedef u32 Word __attribute__((vector_size(4 * LANES)));
typedef i32 Ints __attribute__((vector_size(4 * LANES)));
typedef float Reals __attribute__((vector_size(4 * LANES)));

#define GLOBAL  // a CPU has one address space
#define SPINS
#define INLINE static inline __attribute__((always_inline, unused))
#define OUT_OF_LINE static __attribute__((noinline, unused))
#define RARELY(condition) __builtin_expect(condition, 0)
#define LANE(vector, lane) (vector)[lane]
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")  // before inlining, so the bounds must be literal
#else
#define UNROLL _Pragma("GCC unroll 32")
#endif

INLINE Word splat(u32 x) { return (Word){0} + x; }
INLINE Reals splat_real(float x) { return x - (Reals){0}; }
INLINE Word as_word(Ints x) { return (Word)x; }
INLINE Ints as_ints(Word x) { return (Ints)x; }
INLINE Reals as_reals(Word x) { return (Reals)x; }
INLINE Word reals_bits(Reals x) { return (Word)x; }
INLINE Reals to_reals(Ints x) { return __builtin_convertvector(x, Reals); }
INLINE Ints to_ints(Reals x) { return __builtin_convertvector(x, Ints); }
INLINE Word rotate_left(Word x, const int bits) { return x << bits | x >> (32 - bits); }
INLINE u32 count_bits(u32 x) { return (u32)__builtin_popcount(x); }
INLINE int lowest_bit(u32 x) { return __builtin_ctz(x); }

INLINE double power_of_two(int k) {
  union {
    u64 bits;
    double value;
  } x = {(u64)(k + 1023) << 52};
  return x.value;
}

// The compiler must have this value in a register here. Otherwise GCC may read it from memory for
// each use, or put its computation off until the registers run out.
INLINE Word loaded_once(Word x) {
#if defined(__SSE2__)
  __asm__("" : "+v"(x));
#endif
  return x;
}

#if LANES == 16  // AVX-512: any function of three bits is one instruction
#define LOGIC(a, b, c, table) \
  (Word) _mm512_ternarylogic_epi32((__m512i)(a), (__m512i)(b), (__m512i)(c), table)
INLINE Word xor3(Word a, Word b, Word c) { return LOGIC(a, b, c, 0x96); }
INLINE Word majority(Word a, Word b, Word c) { return LOGIC(a, b, c, 0xe8); }
INLINE Word choose(Word mask, Word yes, Word no) { return LOGIC(no, mask, yes, 0xb8); }
INLINE Word borrow(Word before, Word a, Word b) { return LOGIC(before, a, b, 0xb2); }  // of a - b
INLINE u32 busy_lanes(Word x) { return _mm512_test_epi32_mask((__m512i)x, (__m512i)x); }
INLINE int any_bit(Word x) { return busy_lanes(x) != 0; }
INLINE Word add_where(Word total, Word bits, const int bit, Word amount) {
  __mmask16 set = _mm512_test_epi32_mask((__m512i)bits, (__m512i)splat(1u << bit));
  return (Word)_mm512_mask_add_epi32((__m512i)total, set, (__m512i)total, (__m512i)amount);
}
#else
INLINE Word xor3(Word a, Word b, Word c) { return a ^ b ^ c; }
INLINE Word majority(Word a, Word b, Word c) { return (a & b) | (c & (a ^ b)); }
INLINE Word choose(Word mask, Word yes, Word no) { return (mask & yes) | (~mask & no); }
INLINE Word borrow(Word before, Word a, Word b) { return loaded_once(b & ~a) | (before & ~loaded_once(a & ~b)); }
INLINE u32 busy_lanes(Word x) {
#if LANES == 8
  return (u32)_mm256_movemask_ps((__m256)(x == 0)) ^ 0xff;
#else
  u32 lanes = 0;
  for (int lane = 0; lane < LANES; lane++) lanes |= (u32)(x[lane] != 0) << lane;
  return lanes;
#endif
}
INLINE int any_bit(Word x) {
#if LANES == 8
  return !_mm256_testz_si256((__m256i)x, (__m256i)x);
#elif defined(__SSE2__)
  return _mm_movemask_epi8((__m128i)(x == 0)) != 0xffff;
#else
  return (x[0] | x[1] | x[2] | x[3]) != 0;
#endif
}
INLINE Word add_where(Word total, Word bits, const int bit, Word amount) {
  return total + (amount & (Word)((Ints)(bits << (31 - bit)) >> 31));
}
#endif

#if LANES == 16
#define X86(name) _mm512_##name
typedef __m512i Native;
#define LANE_NUMBERS ((Word){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
INLINE Word look_up(Word table, Word lanes) { return (Word)_mm512_permutexvar_epi32((Native)lanes, (Native)table); }
#elif LANES == 8
#define X86(name) _mm256_##name
typedef __m256i Native;
#define LANE_NUMBERS ((Word){0, 1, 2, 3, 4, 5, 6, 7})
INLINE Word look_up(Word table, Word lanes) { return (Word)_mm256_permutevar8x32_epi32((Native)table, (Native)lanes); }
#endif

#ifdef X86
INLINE Word lesser(Word x, Word y) { return (Word)X86(min_epu32)((Native)x, (Native)y); }
INLINE Ints larger(Ints x, i32 y) { return (Ints)X86(max_epi32)((Native)x, X86(set1_epi32)(y)); }
INLINE Ints magnitude(Ints x) { return (Ints)X86(abs_epi32)((Native)x); }
// Only for estimates: whether it rounds once or twice depends on the processor.
INLINE Reals multiply_add(Reals a, Reals b, float c) { return X86(fmadd_ps)(a, b, splat_real(c)); }
INLINE Word multiply_high(Word x, u32 factor) {
  Native even = X86(mul_epu32)((Native)x, (Native)splat(factor));
  Native odd = X86(mul_epu32)(X86(srli_epi64)((Native)x, 32), (Native)splat(factor));
#if LANES == 16
  return (Word)_mm512_mask_shuffle_epi32(odd, 0x5555, even, _MM_PERM_DDBB);
#else
  return (Word)_mm256_blend_epi32(_mm256_srli_epi64(even, 32), odd, 0xaa);
#endif
}
#else
INLINE Word lesser(Word x, Word y) { return choose((Word)(x < y), x, y); }
INLINE Ints larger(Ints x, i32 y) { return (Ints)choose((Word)(x > y), (Word)x, splat((u32)y)); }
INLINE Ints magnitude(Ints x) { return (x ^ x >> 31) - (x >> 31); }
INLINE Reals multiply_add(Reals a, Reals b, float c) { return a * b + c; }
INLINE Word multiply_high(Word x, u32 factor) {
  typedef u64 Wide __attribute__((vector_size(8 * LANES)));
  return __builtin_convertvector(__builtin_convertvector(x, Wide) * factor >> 32, Word);
}
#endif

// The first `count` lanes, from or to memory of any alignment. The others load as zero.
#if LANES == 16
INLINE Word load_some(const u32 *from, u32 count) {
  return (Word)_mm512_maskz_loadu_epi32((__mmask16)((1u << count) - 1), from);
}
INLINE void store_some(u32 *to, Word x, u32 count) {
  _mm512_mask_storeu_epi32(to, (__mmask16)((1u << count) - 1), (__m512i)x);
}
#else
INLINE Word load_some(const u32 *from, u32 count) {
  Word x = {0};
  if (count == LANES) memcpy(&x, from, sizeof x);
  else for (u32 k = 0; k < count; k++) x[k] = from[k];
  return x;
}
INLINE void store_some(u32 *to, Word x, u32 count) {
  if (count == LANES) memcpy(to, &x, sizeof x);
  else for (u32 k = 0; k < count; k++) to[k] = x[k];
}
#endif

// In each four lanes: those of the low or the high halves of two Words, in turn.
#define ZIP2(k) k, k + LANES, k + 1, k + 1 + LANES
#if LANES == 16
#define ZIP(k) ZIP2(k), ZIP2(k + 4), ZIP2(k + 8), ZIP2(k + 12)
#elif LANES == 8
#define ZIP(k) ZIP2(k), ZIP2(k + 4)
#else
#define ZIP(k) ZIP2(k)
#endif
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Word){__VA_ARGS__})
#endif
INLINE Word zip_low(Word a, Word b) { return SHUFFLE(a, b, ZIP(0)); }
INLINE Word zip_high(Word a, Word b) { return SHUFFLE(a, b, ZIP(2)); }
