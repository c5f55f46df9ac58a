// Metropolis for the vector kernel by table, where a tile's slots share couplings and temperature.
//
// Six bonds have 64 patterns of unlike spins, so a site's thresholds fit two AVX-512 registers as
// 16-bit numbers, and one instruction looks up 32 slots. The flips are those of kernels/vector.h.

#define TABLE_DEGREE 6

// The top 16 bits of each pattern's threshold, or one less.
typedef struct {
  Word halves[2];
} SiteTable;

static void build_tables(const Graph *graph, const Coupling *couplings, Reals slope, SiteTable *tables) {
  for (u32 position = 0; position < graph->sites; position++) {
    const u32 start = graph->entry_start[position], degree = graph->entry_start[position + 1] - start;
    for (u32 quarter = 0; quarter < 4; quarter++) {
      Word level = splat(0);
      for (u32 k = 0; k < degree; k++) {
        const Word unlike = -((LANE_NUMBERS + 16 * quarter) >> k & 1);
        level += (couplings[start + k] ^ unlike) - unlike;
      }
      const __m256i tops = _mm512_cvtepi32_epi16((__m512i)least_head(METROPOLIS, halvings(METROPOLIS, level, slope)));
      memcpy((char *)&tables[position] + 32 * quarter, &tops, 32);
    }
  }
}

OUT_OF_LINE Word untabled_flips(Site site, const Acceptance *acceptance, const Pass *pass, Random random) {
  site.source = SWEPT;  // as it was, but now a constant
  return site_flips(&site, METROPOLIS, 0, acceptance, pass, &random);
}

INLINE Word tabled_flips(const Site *site, const SiteTable *table, const Acceptance *acceptance,
                         const Pass *pass, Random *random) {
  Word patterns[8];
  UNROLL for (u32 k = 0; k < 8; k++) {
    patterns[k] = k < TABLE_DEGREE && k < site->degree ? site->own ^ far_spins(site, k) : splat(0);
  }
  transpose_groups(patterns, 3);

  const Random before = *random;
  const __m512i first = (__m512i)table->halves[0], second = (__m512i)table->halves[1];
  __m512i below = _mm512_setzero_si512(), nearest = _mm512_set1_epi16(-1);
  UNROLL for (int k = 0; k < 16; k++) {
    const __m512i drawn = (__m512i)draw(random);
    const __m512i top = _mm512_permutex2var_epi16(first, (__m512i)(patterns[k % 8] >> (k & 8)), second);
    const __m512i bit = _mm512_set1_epi16((short)(1 << k));
    below = _mm512_mask_add_epi16(below, _mm512_cmplt_epu16_mask(drawn, top), below, bit);
    nearest = _mm512_min_epu16(nearest, _mm512_sub_epi16(drawn, top));
  }
  // Some slot may be too near its threshold for the table to tell.
  const int unsure = _mm512_cmplt_epu16_mask(nearest, _mm512_set1_epi16(2)) != 0;
  return RARELY(unsure) ? untabled_flips(*site, acceptance, pass, before) : (Word)below;
}

static void sweep_by_tables(const Graph graph, const Coupling *couplings, Word *spins,
                            const SiteTable *tables, const Acceptance *acceptance, const Pass *pass) {
  for (u32 stripe = 0; stripe < graph.stripes; stripe++) {
    Random random = generator_for(pass, splat(stripe), TAG_STRIPE);
    const Stripe sites = graph.stripe[stripe];
    for (u32 n = 0, position = sites.first; n < sites.count; n++, position += sites.step) {
      const Site site = swept_site(&graph, couplings, spins, position, 32 * stripe + n);
      spins[position] = site.own ^ tabled_flips(&site, tables + position, acceptance, pass, &random);
    }
  }
}
