// The yardstick of scripts/bench-wolff.js: Wolff's move as one would write it for a single study.
// It knows the lattice, a periodic ferromagnet of DIMENSION axes with a side of 2^BITS, at compile time.
//
//   plain-wolff BETA SWEEPS CLUSTERS    prints the spins flipped, the CPU seconds, and the mean of m²

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SITES (1u << BITS * DIMENSION)

static int8_t spins[SITES];
static uint32_t stack[SITES];

// xoshiro256+ (Blackman and Vigna 2021).
static uint64_t s[4] = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 1};
static inline uint64_t next(void) {
  const uint64_t result = s[0] + s[3], t = s[1] << 17;
  s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t;
  s[3] = s[3] << 45 | s[3] >> 19;
  return result;
}

// Flips one cluster, and returns the change in M.
static int64_t flip_cluster(uint64_t threshold) {
  const uint32_t seed = (uint32_t)(next() >> (64 - BITS * DIMENSION));
  const int8_t old = spins[seed];
  int64_t size = 0, top = 0;
  spins[stack[top++] = seed] = (int8_t)-old;
  for (; top > 0; size++) {
    const uint32_t site = stack[--top];
#pragma GCC unroll 8
    for (int way = 0; way < 2 * DIMENSION; way++) {
      const uint32_t step = 1u << BITS * (way / 2), axis = step * ((1u << BITS) - 1);
      const uint32_t other = (site & ~axis) | ((way % 2 ? site + step : site - step) & axis);
      if (spins[other] == old && next() < threshold) spins[stack[top++] = other] = (int8_t)-old;
    }
  }
  return -2 * old * size;
}

int main(int count, char **words) {
  if (count != 4) return fputs("usage: plain-wolff BETA SWEEPS CLUSTERS\n", stderr), 2;
  const uint64_t threshold = (uint64_t)ldexp(-expm1(-2 * atof(words[1])), 64);
  const long sweeps = atol(words[2]), clusters = atol(words[3]);
  int64_t magnetization = SITES, flipped = 0;
  double squares = 0;
  for (uint32_t site = 0; site < SITES; site++) spins[site] = 1;
  for (long sweep = 0; sweep < sweeps; sweep++) {
    for (long k = 0; k < clusters; k++) {
      const int64_t change = flip_cluster(threshold);
      magnetization += change;
      flipped += llabs(change) / 2;
    }
    squares += pow((double)magnetization / SITES, 2);
  }
  printf("%lld %f %f\n", (long long)flipped, (double)clock() / CLOCKS_PER_SEC, squares / (double)sweeps);
}
