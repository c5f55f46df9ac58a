// Looks around a piece of a Wolff cluster's front. A site that has joined has its spin doubled.
// Bonds that freeze are first listed and then followed, so that no branch depends on chance.

#include "bond-rule.h"

#if defined(__AVX512DQ__) && defined(__AVX512VL__)
#include <immintrin.h>
#define HAS_EIGHT_DRAWS

// Which of the eight numbers from `index` on are below the threshold.
INLINE __mmask8 eight_below(Dice dice, u64 index, u64 threshold) {
  typedef unsigned long long Eight __attribute__((vector_size(64)));
  Eight z = (Eight){0, 1, 2, 3, 4, 5, 6, 7} * GOLDEN + (dice.start + index * GOLDEN);
  return _mm512_cmplt_epu64_mask((__m512i)MIX(z, dice.mask), _mm512_set1_epi64((i64)threshold));
}
#endif

typedef struct {
  i64 clusters, most_degree;
  i64 pure_degree;  // 0, unless it is a pure ferromagnet with stencils: see stencils.ts
  const uint8_t *stencil_of;
  const i32 (*steps)[8];
  const u32 *start, *neighbour;
  const i32 *codes;
  i64 weights_at, interact;
  const i32 *couplings, *fields;  // null where they play no part
} Tables;

// The sites before `head` have been looked around; those from there to `tail` are the front.
typedef struct {
  const Replica *replica;
  u64 first_draw;
  i32 barred;  // a spin that cannot join, or 0
  u32 *sites;
  u32 head, tail;
  u32 is_shared;  // whether other threads grow other parts of the cluster
} Growth;

#define PIECE 128
#define ROOM (8 * PIECE)
// The spins and stencils of a larger lattice do not stay in a core's own cache.
#define CACHED_SITES 500000

// Adds to the cluster those of these sites that can still join.
INLINE void follow_alone(Growth *growth, const u32 *reached, u32 count) {
  i8 *spins = growth->replica->spins;
  u32 *sites = growth->sites, tail = growth->tail;
  const i32 barred = growth->barred;
  for (u32 k = 0; k < count; k++) {
    const u32 site = reached[k];
    const i32 spin = spins[site], joins = spin & (spin != barred);
    spins[site] = (i8)((u32)spin << joins);
    sites[tail] = site;
    tail += (u32)joins;
  }
  growth->tail = tail;
}

// Of two threads that reach a site, the one that doubles it has it.
static void follow_together(Growth *growth, u32 *reached, u32 count) {
  i8 *spins = growth->replica->spins;
  u32 open = 0;
  for (u32 k = 0; k < count; k++) {
    const i32 spin = __atomic_load_n(&spins[reached[open] = reached[k]], __ATOMIC_RELAXED);
    open += (u32)(spin & (spin != growth->barred));
  }
  for (u32 k = 0; k < open; k++) {
    i8 *at = &spins[growth->sites[growth->tail] = reached[k]], spin = __atomic_load_n(at, __ATOMIC_RELAXED);
    growth->tail +=
        spin & 1 && __atomic_compare_exchange_n(at, &spin, (i8)(2 * spin), 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  }
}

INLINE void follow(Growth *growth, u32 *reached, u32 count) {
  if (growth->is_shared) follow_together(growth, reached, count);
  else follow_alone(growth, reached, count);
}

// On a pure lattice, which bonds freeze does not depend on the spins until they are followed.
INLINE void look_around_pure(Growth *growth, const u32 *front, u32 size, u32 *reached) {
  const Replica *r = growth->replica;
  const Tables *t = r->tables;
  const u64 degree = (u64)t->pure_degree, threshold = r->thresholds[0], first_draw = growth->first_draw;
  const uint8_t *stencil_of = t->stencil_of;
  const i32(*all_steps)[8] = t->steps;
  const Dice dice = r->dice;
  u32 count = 0;
  for (u32 k = 0; k < size; k++) {
    const u32 site = front[k];
    const u64 first = first_draw + site * degree;
    const i32 *steps = all_steps[stencil_of[site]];
#ifdef HAS_EIGHT_DRAWS
    const __mmask8 frozen = (__mmask8)((1 << degree) - 1) & eight_below(dice, first, threshold);
    const __m256i others = _mm256_add_epi32(_mm256_set1_epi32((i32)site), _mm256_loadu_si256((const void *)steps));
    _mm256_storeu_si256((void *)(reached + count), _mm256_maskz_compress_epi32(frozen, others));
    count += (u32)__builtin_popcount(frozen);
#else
    for (u64 way = 0; way < degree; way++) {
      reached[count] = site + (u32)steps[way];
      count += draw(dice, first + way) < threshold;
    }
#endif
  }
  for (u32 k = 0; r->sites > CACHED_SITES && k < count; k++) {
    __builtin_prefetch(r->spins + reached[k], 1);
    __builtin_prefetch(stencil_of + reached[k]);
  }
  follow(growth, reached, count);
}

// `size` is at most PIECE.
static void look_around(Growth *growth, const u32 *front, u32 size) {
  const Replica *r = growth->replica;
  const Tables t = *(const Tables *)r->tables;
  const Dice dice = r->dice;
  const u64 first_draw = growth->first_draw;
  u32 reached[ROOM], count = 0;
  if (t.pure_degree) {
    look_around_pure(growth, front, size, reached);
    return;
  }
  for (u32 k = 0; k < size; k++) {
    const i32 spin = __atomic_load_n(&r->spins[front[k]], __ATOMIC_RELAXED);
    for (u32 entry = t.start[front[k]], end = t.start[front[k] + 1]; entry < end; entry++) {
      const i32 its = __atomic_load_n(&r->spins[reached[count] = t.neighbour[entry]], __ATOMIC_RELAXED);
      count += (u32)its & (draw(dice, first_draw + entry) < freezing(r->thresholds, t.codes[entry], spin, its));
      if (count == ROOM) follow(growth, reached, count), count = 0;
    }
  }
  follow(growth, reached, count);
}
