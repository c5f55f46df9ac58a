// The same sweep for a vector of eight walkers. A site's spins are a byte, a set bit being down.

#include <immintrin.h>

#define VECTOR 8
// A thread's stack holds the spins.
#define MOST_VECTOR_SITES 131072

typedef i64 Longs __attribute__((vector_size(64)));
typedef u64 Bits __attribute__((vector_size(64)));

INLINE Longs all(i64 x) { return (Longs){0} + x; }
INLINE Longs lesser(Longs a, Longs b) { return (Longs)_mm512_min_epi64((__m512i)a, (__m512i)b); }
INLINE Longs choose(__mmask8 where, Longs yes, Longs no) { return (Longs)_mm512_mask_mov_epi64((__m512i)no, where, (__m512i)yes); }

INLINE Longs entropies_at(const Walk *walk, Longs bins) {
  return (Longs)_mm512_cvtepi32_epi64(_mm512_i64gather_epi32((__m512i)bins, walk->entropies, 4));
}

// `draw`, from the counter start + index × step.
INLINE Bits mixed(Bits z, Bits mask) {
  return MIX(z, mask);
}

INLINE __mmask64 sites_from(i64 site, i64 sites) { return _bzhi_u64(~0ull, (u32)least(sites - site, 64)); }

static void gather_lane(uint8_t *down, const i8 *spins, i64 sites, int lane) {
  for (i64 site = 0; site < sites; site += 64) {
    const __mmask64 some = sites_from(site, sites);
    const __m512i bit = _mm512_maskz_set1_epi8(_mm512_movepi8_mask(_mm512_maskz_loadu_epi8(some, spins + site)), (char)(1 << lane));
    _mm512_mask_storeu_epi8(down + site, some, bit | _mm512_maskz_loadu_epi8(some, down + site));
  }
}

static void scatter_lane(const uint8_t *down, i8 *spins, i64 sites, int lane) {
  for (i64 site = 0; site < sites; site += 64) {
    const __mmask64 some = sites_from(site, sites);
    const __mmask64 set = _mm512_test_epi8_mask(_mm512_maskz_loadu_epi8(some, down + site), _mm512_set1_epi8((char)(1 << lane)));
    _mm512_mask_storeu_epi8(spins + site, some, _mm512_mask_set1_epi8(_mm512_set1_epi8(1), set, -1));
  }
}

// `count` vectors at once, for the same reason as in sweep_together.
INLINE void sweep_vectors(const Walk *walk, i64 first, const int count, i64 sweep, i64 *heights) {
  const Walk w = *walk;
  const i64 stride = w.sites + 1;
  uint8_t down[2][stride];
  double *histograms[2][VECTOR];
  Longs height[2], bin[2], entropy[2], calm_from[2];
  Bits counter[2], mask[2], calm_span[2];
  memset(down, 0, sizeof down);
  for (int k = 0; k < count * VECTOR; k++) {
    const int v = k / VECTOR, lane = k % VECTOR;
    const Dice dice = dice_of(walk, first + k, sweep);
    const Calm calm = calm_of(walk, first + k);
    gather_lane(down[v], w.spins + (first + k) * stride, w.sites, lane);
    histograms[v][lane] = record_of(walk, first + k) + w.histogram_at;
    height[v][lane] = heights[k];
    bin[v][lane] = least(heights[k] >> w.shift, w.bins - 1);
    entropy[v][lane] = w.entropies[bin[v][lane]];
    counter[v][lane] = dice.start, mask[v][lane] = dice.mask;
    calm_from[v][lane] = calm.from, calm_span[v][lane] = calm.span;
  }

  for (u32 site = 0, entry = 0; site < w.sites; site++) {
    Longs cost[2] = {all(0), all(0)};
    for (const u32 end = w.start[site + 1]; entry < end; entry++) {
      const Longs twice = all(2 * (i64)w.couplings[entry]);
      const u32 far = w.neighbour[entry];
#pragma GCC unroll 2
      for (int v = 0; v < count; v++) cost[v] = choose(down[v][far] ^ down[v][site], cost[v] - twice, cost[v] + twice);
    }
#pragma GCC unroll 2
    for (int v = 0; v < count; v++) {
      const Longs next = lesser((height[v] + cost[v]) >> w.shift, all(w.bins - 1)), next_entropy = entropies_at(&w, next);
      const Longs place = STEEPEST - lesser(-lesser(next_entropy - entropy[v], all(STEEPEST)), all(STEEPEST));
      const __m512i threshold = _mm512_i64gather_epi64((__m512i)place, w.thresholds, 8);
      const __mmask8 taken = _mm512_cmplt_epu64_mask((__m512i)mixed(counter[v], mask[v]), threshold);
      counter[v] += GOLDEN;
      down[v][site] ^= taken;
      height[v] = choose(taken, height[v] + cost[v], height[v]);
      bin[v] = choose(taken, next, bin[v]);
      entropy[v] = choose(taken, next_entropy, entropy[v]);
#pragma GCC unroll 8
      for (int lane = 0; lane < VECTOR; lane++) histograms[v][lane][bin[v][lane]]++;

      u32 stirred = _mm512_cmpge_epu64_mask((__m512i)(height[v] - calm_from[v]), (__m512i)calm_span[v]);
      for (; __builtin_expect(stirred, 0); stirred &= stirred - 1) {
        const int lane = __builtin_ctz(stirred);
        const i64 walker = first + v * VECTOR + lane;
        scatter_lane(down[v], w.spins + walker * stride, w.sites, lane);
        const Calm calm = note(walk, walker, _mm512_mask_reduce_add_epi64(1 << lane, (__m512i)height[v]), sweep);
        calm_from[v] = choose(1 << lane, all(calm.from), calm_from[v]);
        calm_span[v] = (Bits)choose(1 << lane, all((i64)calm.span), (Longs)calm_span[v]);
      }
    }
  }
  for (int k = 0; k < count * VECTOR; k++) scatter_lane(down[k / VECTOR], w.spins + (first + k) * stride, w.sites, k % VECTOR);
  memcpy(heights, height, (size_t)count * sizeof(Longs));
}
