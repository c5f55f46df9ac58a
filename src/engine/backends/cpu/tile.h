// A tile is LANES words of slots, turned from rows into one Word for each site while it is swept.

#define TILE_SLOTS (32 * LANES)

// One thread sums all the terms.
#define WHOLE ((Part){0, 1})

// Runs `body` for each slot that the tile holds, with its `lane`, `bit` and `row`.
#define FOR_EACH_SLOT(lanes, body)                                  \
  for (u64 lane = 0; lane < LANES; lane++) {                        \
    const Lane held = (lanes)[lane];                                \
    for (u32 n = 0; n < held.bits; n++) {                           \
      const u64 bit = held.first_bit + n, row = held.first_row + n; \
      body                                                          \
    }                                                               \
  }

// Element j of x[k] and element k of x[j] change places.
INLINE void transpose_lanes(Word *x) {
  UNROLL for (int round = 1; round < LANES; round *= 2) {
    Word next[LANES];
    UNROLL for (int k = 0; k < LANES / 2; k++) {
      next[2 * k] = zip_low(x[k], x[k + LANES / 2]);
      next[2 * k + 1] = zip_high(x[k], x[k + LANES / 2]);
    }
    UNROLL for (int k = 0; k < LANES; k++) x[k] = next[k];
  }
}

// The slot at `bit` of `lane` takes `rows[bit * LANES + lane]`, or all spins up if that is null.
// With `others`, it takes the product of the two configurations.
static void load_tile(const Graph *graph, const u32 *const *rows, const u32 *const *others, Word *spins) {
  const u32 row_words = (graph->sites + 31) / 32;
  for (u32 start = 0; start < row_words; start += LANES) {
    const u32 span = row_words - start < LANES ? row_words - start : LANES;
    Word blocks[LANES][33];  // 33, so that the blocks do not compete for cache sets
    for (int bit = 0; bit < 32; bit++) {
      Word x[LANES];
      UNROLL for (int lane = 0; lane < LANES; lane++) {
        const int slot = bit * LANES + lane;
        x[lane] = rows[slot] ? load_some(rows[slot] + start, span) : splat(0);
        if (others && rows[slot]) x[lane] ^= load_some(others[slot] + start, span);
      }
      transpose_lanes(x);
      UNROLL for (int k = 0; k < LANES; k++) blocks[k][bit] = x[k];
    }
    for (u32 k = 0; k < span; k++) {
      transpose_bits(blocks[k]);
      for (u32 j = 0, site = 32 * (start + k); j < 32 && site < graph->sites; j++, site++) {
        spins[graph->position[site]] = blocks[k][j];
      }
    }
  }
}

static void store_tile(const Graph *graph, u32 *const *rows, const Word *spins) {
  const u32 row_words = (graph->sites + 31) / 32;
  for (u32 start = 0; start < row_words; start += LANES) {
    const u32 span = row_words - start < LANES ? row_words - start : LANES;
    Word blocks[LANES][33];
    for (u32 k = 0; k < span; k++) {
      for (u32 j = 0, site = 32 * (start + k); j < 32; j++, site++) {
        blocks[k][j] = site < graph->sites ? spins[graph->position[site]] : splat(0);
      }
      transpose_bits(blocks[k]);
    }
    for (int bit = 0; bit < 32; bit++) {
      Word x[LANES];
      UNROLL for (u32 k = 0; k < LANES; k++) x[k] = k < span ? blocks[k][bit] : splat(0);
      transpose_lanes(x);
      UNROLL for (int lane = 0; lane < LANES; lane++) {
        u32 *row = rows[bit * LANES + lane];
        if (row) store_some(row + start, x[lane], span);
      }
    }
  }
}
