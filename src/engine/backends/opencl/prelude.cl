// The types and primitives that the kernels are written in, for OpenCL C 1.2.
// A work-item has one word of 32 slots. SPINS is the address space of the spins that it sweeps.

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF

typedef uint u32;
typedef int i32;
typedef ulong u64;
typedef long i64;
typedef uint Word;
typedef int Ints;
typedef float Reals;

#define LANES 1
#define GLOBAL __global
#define INLINE static inline __attribute__((always_inline))
#define OUT_OF_LINE static
#define RARELY(condition) (condition)
#define LANE(word, lane) (word)
#define UNROLL _Pragma("unroll")
#define UNROLL_NOT _Pragma("unroll 1")
// A GPU keeps an array in registers only if loops over it are unrolled. A CPU would just compile for longer.
#if ON_GPU
#define UNROLL_SLOTS UNROLL
#else
#define UNROLL_SLOTS UNROLL_NOT
#endif

INLINE Word splat(u32 x) { return x; }
INLINE Reals splat_real(float x) { return x; }
INLINE Word as_word(Ints x) { return as_uint(x); }
INLINE Ints as_ints(Word x) { return as_int(x); }
INLINE Reals as_reals(Word x) { return as_float(x); }
INLINE Word reals_bits(Reals x) { return as_uint(x); }
INLINE Reals to_reals(Ints x) { return (float)x; }
INLINE Ints to_ints(Reals x) { return (int)x; }
INLINE int lowest_bit(u32 x) { return 31 - (int)clz(x & -x); }
INLINE Word rotate_left(Word x, const int bits) { return rotate(x, (u32)bits); }
INLINE u32 count_bits(u32 x) { return popcount(x); }
INLINE double power_of_two(int k) { return as_double((u64)(k + 1023) << 52); }

INLINE Word xor3(Word a, Word b, Word c) { return a ^ b ^ c; }
INLINE Word choose(Word mask, Word yes, Word no) { return (mask & yes) | (~mask & no); }
INLINE Word majority(Word a, Word b, Word c) { return (a & b) | (c & (a | b)); }
INLINE Word borrow(Word before, Word a, Word b) { return choose(a ^ b, b, before); }
INLINE Word loaded_once(Word x) { return x; }
INLINE u32 busy_lanes(Word x) { return x != 0; }
INLINE int any_bit(Word x) { return x != 0; }
INLINE Word add_where(Word total, Word bits, const int bit, Word amount) {
  return total + (amount & -(bits >> bit & 1));
}

INLINE Word lesser(Word x, Word y) { return min(x, y); }
INLINE Ints larger(Ints x, i32 y) { return max(x, y); }
INLINE Ints magnitude(Ints x) { return as_int(abs(x)); }
INLINE Reals multiply_add(Reals a, Reals b, float c) { return fma(a, b, c); }
INLINE Word multiply_high(Word x, u32 factor) { return mul_hi(x, factor); }
