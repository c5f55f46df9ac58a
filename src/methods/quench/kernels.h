// A quench's measurement. Each kernel has its twin, and its description, in kernels.ts.

#include "../../engine/kernels/scalar.h"

KERNEL sum_energies(u32 group, GLOBAL const u32 *starts, GLOBAL const double *energies, u32 sites, u32 width,
                    GLOBAL double *sums, GLOBAL u32 *lowest) {
  const u32 first = starts[group], count = starts[group + 1] - first;
  double total = 0, squares = 0;
  u32 best = first;
  for (u32 slot = first; slot < first + count; slot++) {
    const double e = energies[slot] / sites;
    total += e;
    squares += e * e;
    if (energies[slot] < energies[best]) best = slot;
  }
  GLOBAL double *own = sums + (u64)group * width;
  own[SUM_REPLICAS] = count;
  own[SUM_E] = total;
  own[SUM_E2] = squares;
  own[SUM_QUANTA] = NAN;
  own[SUM_PAIRS] = count * (count - 1) / 2;
  lowest[group] = best;
}

KERNEL sum_quanta(u32 group, GLOBAL const u32 *starts, GLOBAL const double *quanta, u32 sites, u32 width,
                  GLOBAL double *sums) {
  double total = 0;
  for (u32 slot = starts[group]; slot < starts[group + 1]; slot++) total += quanta[slot];
  sums[(u64)group * width + SUM_QUANTA] = total / sites;
}

KERNEL find_lowest(u32 sample, GLOBAL const u32 *first_groups, GLOBAL const u32 *lowest, GLOBAL const double *energies,
                   GLOBAL u32 *slots, GLOBAL double *leasts) {
  u32 best = lowest[first_groups[sample]];
  for (u32 group = first_groups[sample] + 1; group < first_groups[sample + 1]; group++) {
    if (energies[lowest[group]] < energies[best]) best = lowest[group];
  }
  slots[sample] = best;
  leasts[sample] = energies[best];
}

KERNEL list_slots(u32 item, u32 first, GLOBAL u32 *slots) { slots[item] = first + item; }

// Bit j of word k and bit k of word j change places, where j and k differ just in the bit `width`.
INLINE void exchange_bits(u32 *square, u32 width, u32 mask) {
  for (u32 first = 0; first < 32; first += 2 * width) {
    for (u32 k = first; k < first + width; k++) {
      const u32 unlike = (square[k] >> width ^ square[k + width]) & mask;
      square[k] ^= unlike << width;
      square[k + width] ^= unlike;
    }
  }
}

KERNEL lay_out_words(u32 item, GLOBAL const u32 *starts, u32 first_group, GLOBAL const u32 *rows, u32 sites, u32 side,
                     u32 axes, GLOBAL const u32 *strides, GLOBAL u32 *words) {
  const u32 row_words = (sites + 31) / 32, group = item / row_words, column = item % row_words;
  const u32 start = starts[first_group + group], count = starts[first_group + group + 1] - start;
  GLOBAL const u32 *own = rows + (u64)(start - starts[first_group]) * row_words + column;
  u32 square[32];
  for (u32 k = 0; k < 32; k++) square[k] = k < count ? own[(u64)k * row_words] : 0;
  exchange_bits(square, 16, 0x0000ffffu);
  exchange_bits(square, 8, 0x00ff00ffu);
  exchange_bits(square, 4, 0x0f0f0f0fu);
  exchange_bits(square, 2, 0x33333333u);
  exchange_bits(square, 1, 0x55555555u);

  const u32 first = 32 * column, plane = sites / side;
  for (u32 axis = 0; axis < axes; axis++) {
    GLOBAL u32 *planes = words + ((u64)group * axes + axis) * sites;
    // A site is inner + stride * (x + side * outer). Counting these up saves a division for each site.
    const u32 stride = strides[axis];
    u32 inner = first % stride, x = first / stride % side, outer = first / stride / side;
    for (u32 k = 0; k < 32 && first + k < sites; k++) {
      planes[x * plane + outer * stride + inner] = square[k];
      if (++inner < stride) continue;
      inner = 0;
      if (++x == side) x = 0, outer++;
    }
  }
}

// Most processors cannot count the bits of a vector's words, so a compiler must be given the steps.
INLINE u32 count_unlike(u32 a, u32 b) {
#ifdef __OPENCL_C_VERSION__
  return count_bits(a ^ b);
#else
  u32 x = a ^ b;
  x -= x >> 1 & 0x55555555u;
  x = (x & 0x33333333u) + (x >> 2 & 0x33333333u);
  x = (x + (x >> 4)) & 0x0f0f0f0fu;
  x += x >> 8;
  return (x + (x >> 16)) & 63;
#endif
}

INLINE u32 squared_products(GLOBAL const u32 *near, GLOBAL const u32 *far, u32 length, u32 replicas) {
  u32 total = 0;
  for (u32 k = 0; k < length; k++) {
    const i32 products = (i32)replicas - 2 * (i32)count_unlike(near[k], far[k]);
    total += (u32)(products * products);
  }
  return total;
}

KERNEL correlate(u32 item, GLOBAL const u32 *starts, u32 first_group, GLOBAL const u32 *words, u32 sites, u32 side,
                 u32 axes, u32 stretch, u32 nearest, u32 distances, GLOBAL u32 *partial) {
  const u32 stretches = (sites + stretch - 1) / stretch, part = item / distances;
  const u32 group = first_group + part / stretches / axes, replicas = starts[group + 1] - starts[group];
  GLOBAL const u32 *planes = words + (u64)(part / stretches) * sites;
  const u32 from = part % stretches * stretch, to = from + stretch < sites ? from + stretch : sites;
  const u32 shift = (nearest + item % distances) * (sites / side), wrap = sites - shift;
  const u32 middle = wrap < from ? from : wrap < to ? wrap : to;
  u32 total = 0;
  if (from < middle) total += squared_products(planes + from, planes + from + shift, middle - from, replicas);
  if (middle < to) total += squared_products(planes + middle, planes + (middle - wrap), to - middle, replicas);
  partial[item] = total;
}

KERNEL sum_correlations(u32 item, GLOBAL const u32 *starts, u32 first_group, GLOBAL const u32 *partial, u32 parts,
                        u64 terms, u32 nearest, u32 distances, u32 width, GLOBAL double *sums) {
  const u32 group = first_group + item / distances, further = item % distances;
  GLOBAL const u32 *own = partial + (item - further) * parts + further;
  u64 total = 0;
  for (u32 part = 0; part < parts; part++) total += own[part * distances];
  const u32 replicas = starts[group + 1] - starts[group];
  sums[(u64)group * width + SUM_C4 + nearest + further - 1] = ((double)total / (double)terms - replicas) / 2;
}
