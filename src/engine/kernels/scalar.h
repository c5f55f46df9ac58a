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
