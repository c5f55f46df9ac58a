// What the kernels of a method's step are written in, for a CPU and for OpenCL alike: see compute.ts.
// Each function here repeats its TypeScript twin operation for operation, with no fused multiply-add.

#pragma once

#ifdef __OPENCL_C_VERSION__
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF
typedef uint u32;
typedef int i32;
typedef ulong u64;
typedef long i64;
#define GLOBAL __global
#define INLINE static inline __attribute__((always_inline))
INLINE u32 count_bits(u32 x) { return popcount(x); }
INLINE double double_of_bits(u64 bits) { return as_double(bits); }
INLINE u64 bits_of_double(double x) { return as_ulong(x); }
#else
#include <math.h>
#include <stdint.h>
typedef uint32_t u32;
typedef int32_t i32;
typedef uint64_t u64;
typedef int64_t i64;
#define GLOBAL
#define INLINE static inline __attribute__((always_inline, unused))
typedef union {
  u64 bits;
  double value;
} DoubleBits;
INLINE u32 count_bits(u32 x) { return (u32)__builtin_popcount(x); }
INLINE double double_of_bits(u64 bits) { return (DoubleBits){.bits = bits}.value; }
INLINE u64 bits_of_double(double x) { return (DoubleBits){.value = x}.bits; }
#endif

// The function for one item of a kernel.
#define KERNEL INLINE void

// The twins of these are in base/math.ts.

INLINE double power_of_two(int k) { return double_of_bits((u64)(k + 1023) << 52); }

#include "exp.h"

INLINE double portable_exp(double x) { return x > 709 ? INFINITY : bounded_exp(x); }

// For an x of at least 10^-300.
INLINE double portable_log(double x) {
  int k = (int)(bits_of_double(x) >> 52) - 1023;
  double mantissa = x / power_of_two(k), series = 0;
  if (mantissa > 1.4142135623730951) mantissa /= 2, k++;
  const double s = (mantissa - 1) / (mantissa + 1);
  for (int n = 23; n >= 3; n -= 2) series = (series + 1.0 / n) * s * s;
  return k * 0.6931471803691238 + (2 * s + (2 * s * series + k * 1.9082149292705877e-10));
}
