// Metropolis for the vector kernel by table, where a tile's slots share couplings and temperature.
//
// Six bonds have only 64 patterns of unlike spins, so each site has a table of their thresholds, as
// 16-bit numbers, which shuffles look up. The flips are those of cpu/vector.h.

// One instruction can look in a page of the table.
#define PAGE_PATTERNS (LANES == 16 ? 64 : 16)
#define PAGES (((1 << TOP_DEGREE) + PAGE_PATTERNS - 1) / PAGE_PATTERNS)

// The top 16 bits of each pattern's threshold, or one less.
typedef struct {
  Word pages[PAGES][PAGE_PATTERNS / (2 * LANES)];
} SiteTable;

#if LANES == 16
INLINE void fill_table(SiteTable *table, const Word *tops) {
  for (int k = 0; k < 4 * PAGES; k++) ((__m256i *)table)[k] = _mm512_cvtepi32_epi16((Native)tops[k]);
}

// Sets `tops[k]` to the entries for slots k and k + 16. It uses up the 8 planes of `unlike`.
INLINE void look_up_tops(const SiteTable *table, Word *unlike, Halves *tops) {
  transpose_groups(unlike, 3);
  UNROLL for (int k = 0; k < 16; k++) {
    const Native pattern = (Native)(unlike[k % 8] >> (k & 8));
    const Word *first = table->pages[0], *last = table->pages[PAGES - 1];
    Native top = _mm512_permutex2var_epi16((Native)first[0], pattern, (Native)first[1]);
    if (PAGES > 1) {
      top = _mm512_mask_blend_epi16(_mm512_test_epi16_mask(pattern, (Native)splat_halves(64)), top,
                                    _mm512_permutex2var_epi16((Native)last[0], pattern, (Native)last[1]));
    }
    tops[k] = (Halves)top;
  }
}

INLINE Halves mark_at_least(Halves marks, const int k, Halves x, Halves y) {
  const __mmask32 holds = _mm512_cmpge_epu16_mask((Native)x, (Native)y);
  return (Halves)_mm512_mask_add_epi16((Native)marks, holds, (Native)marks, (Native)splat_halves(1u << k));
}
#else
typedef uint8_t Bytes __attribute__((vector_size(32)));

// A page has 16 low bytes and then 16 high ones, each as its exclusive or with the page before.
INLINE void fill_table(SiteTable *table, const Word *tops) {
  Bytes before = {0};
  for (int page = 0; page < PAGES; page++) {
    const Word *own = tops + 2 * page;
    Bytes bytes;
    for (int k = 0; k < 16; k++) {
      bytes[k] = (uint8_t)own[k / 8][k % 8];
      bytes[k + 16] = (uint8_t)(own[k / 8][k % 8] >> 8);
    }
    table->pages[page][0] = (Word)(bytes ^ before);
    before = bytes;
  }
}

INLINE Bytes look_up_bytes(const SiteTable *table, int half_page, Bytes index) {
  return (Bytes)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(((const __m128i *)table)[half_page]), (Native)index);
}

// Sets `tops[k]` to the entries for slots k and k + 16. It uses up the 8 planes of `unlike`.
INLINE void look_up_tops(const SiteTable *table, Word *unlike, Halves *tops) {
  UNROLL for (int k = 0; k < TOP_DEGREE; k++) unlike[k] = even_bytes_first(unlike[k]);
  transpose_groups(unlike, 3);
  UNROLL for (int k = 0; k < 8; k++) {
    Bytes low = {0}, high = {0}, pattern = (Bytes)unlike[k];
    // A negative index gives zero, so a pattern gathers the pages up to its own.
    UNROLL for (int page = 0; page < PAGES; page++) {
      low ^= look_up_bytes(table, 2 * page, pattern);
      high ^= look_up_bytes(table, 2 * page + 1, pattern);
      pattern = (Bytes)loaded_once((Word)(pattern - 16));
    }
    tops[k] = ON_HALVES(unpacklo_epi8, low, high);
    tops[k + 8] = ON_HALVES(unpackhi_epi8, low, high);
  }
}

INLINE Halves mark_at_least(Halves marks, const int k, Halves x, Halves y) {
  (void)k;
  return shift_in(marks, (Halves)(lesser_halves(x, y) == y));
}
#endif

static void build_tables(const Graph *graph, const Coupling *couplings, Reals slope, SiteTable *tables) {
  for (u32 position = 0; position < graph->sites; position++) {
    const u32 start = graph->entry_start[position], degree = graph->entry_start[position + 1] - start;
    Word tops[PAGES * PAGE_PATTERNS / LANES];
    for (u32 part = 0; part < PAGES * PAGE_PATTERNS / LANES; part++) {
      Word level = splat(0);
      for (u32 k = 0; k < degree; k++) {
        const Word unlike = -((LANE_NUMBERS + LANES * part) >> k & 1);
        level += (couplings[start + k] ^ unlike) - unlike;
      }
      tops[part] = least_head(METROPOLIS, halvings(METROPOLIS, level, slope));
    }
    fill_table(tables + position, tops);
  }
}

OUT_OF_LINE Word untabled_flips(Site site, const Acceptance *acceptance, const Pass *pass, Random random) {
  site.source = SWEPT;  // as it was, but now a constant
  return site_flips(&site, METROPOLIS, 0, acceptance, pass, &random);
}

INLINE Word tabled_flips(const Site *site, const SiteTable *table, const Acceptance *acceptance,
                         const Pass *pass, Random *random) {
  Word unlike[8];
  UNROLL for (u32 k = 0; k < 8; k++) {
    unlike[k] = k < TOP_DEGREE && (ONE_DEGREE || k < site->degree) ? site->own ^ far_spins(site, k) : splat(0);
  }
  Halves tops[16], stays = splat_halves(0), nearest = splat_halves(2);
  look_up_tops(table, unlike, tops);

  const Random before = *random;
  UNROLL for (int k = 0; k < 16; k++) {
    const Halves drawn = (Halves)draw(random);
    stays = mark_at_least(stays, k, drawn, tops[k]);
    nearest = lesser_halves(nearest, drawn - tops[k]);
  }
  // Some slot may be too near its threshold for the table to tell.
  return RARELY(any_bit((Word)(nearest ^ 2))) ? untabled_flips(*site, acceptance, pass, before) : ~(Word)stays;
}

OUT_OF_LINE void sweep_by_tables(const Graph graph, const Coupling *couplings, Word *spins, const SiteTable *tables,
                                 const Acceptance *acceptance, const Pass *pass, Word active) {
  SWEEP_SITES(&graph, couplings, spins, pass, active, tabled_flips(&site, tables + position, acceptance, pass, &random))
}
