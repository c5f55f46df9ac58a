// As much of OpenCL C 1.2 as the kernels use, in CUDA's terms.

typedef unsigned short ushort;
typedef unsigned int uint;
typedef unsigned long ulong;

#define __global
#define __local
#define get_global_id(axis) ((ulong)blockIdx.x * blockDim.x + threadIdx.x)
#define get_group_id(axis) ((ulong)blockIdx.x)
#define get_local_id(axis) ((ulong)threadIdx.x)
#define get_local_size(axis) ((ulong)blockDim.x)
#define barrier(fence) __syncthreads()
#define atomic_add atomicAdd
#define atomic_or atomicOr

// A kernel's argument in local memory.
extern __shared__ uint group_memory[];

#define BUILT_IN static __device__ __forceinline__
BUILT_IN uint as_uint(int x) { return x; }
BUILT_IN uint as_uint(float x) { return __float_as_uint(x); }
BUILT_IN int as_int(uint x) { return x; }
BUILT_IN int as_int(int x) { return x; }
BUILT_IN int as_int(float x) { return __float_as_int(x); }
BUILT_IN float as_float(uint x) { return __uint_as_float(x); }
BUILT_IN double as_double(ulong x) { return __longlong_as_double(x); }
BUILT_IN uint clz(uint x) { return __clz(x); }
BUILT_IN uint popcount(uint x) { return __popc(x); }
BUILT_IN uint rotate(uint x, uint bits) { return __funnelshift_l(x, x, bits); }
BUILT_IN uint mul_hi(uint a, uint b) { return __umulhi(a, b); }
