// A tile is LANES words of slots, turned from rows into one Word for each site while it is swept.

#define TILE_SLOTS (32 * LANES)

// Runs `body` for each slot that the tile holds, with its `lane`, `bit` and `row`.
#define FOR_EACH_SLOT(lanes, body)                                  \
  for (u64 lane = 0; lane < LANES; lane++) {                        \
    const Lane held = (lanes)[lane];                                \
    for (u32 n = 0; n < held.bits; n++) {                           \
      const u64 bit = held.first_bit + n, row = held.first_row + n; \
      body                                                          \
    }                                                               \
  }

// Rows are moved four words at a time, since shuffles are cheap within each four lanes.
typedef u32 Quad __attribute__((vector_size(16)));
typedef u64 Doubled __attribute__((vector_size(16)));

// The first `span` words. The others load as zero.
INLINE Quad load_quad(const u32 *from, const u32 span) {
  Quad x;
  u64 two = 0;
  if (span == 4) return memcpy(&x, from, sizeof x), x;
  memcpy(&two, from, span == 1 ? 4 : 8);
  return (Quad)(Doubled){two, span == 3 ? from[2] : 0};
}

INLINE void store_quad(u32 *to, Quad x, const u32 span) {
  const u64 two = ((Doubled)x)[0];
  if (span == 4) memcpy(to, &x, sizeof x);
  else memcpy(to, &two, span == 1 ? 4 : 8);
  if (span == 3) to[2] = x[2];
}

#if LANES == 16
INLINE Word join_quads(const Quad *x) {
  const __m512i low = _mm512_inserti32x4(_mm512_castsi128_si512((__m128i)x[0]), (__m128i)x[1], 1);
  return (Word)_mm512_inserti32x4(_mm512_inserti32x4(low, (__m128i)x[2], 2), (__m128i)x[3], 3);
}
INLINE void split_quads(Word x, Quad *to) {
  to[0] = (Quad)_mm512_castsi512_si128((Native)x);
  to[1] = (Quad)_mm512_extracti32x4_epi32((Native)x, 1);
  to[2] = (Quad)_mm512_extracti32x4_epi32((Native)x, 2);
  to[3] = (Quad)_mm512_extracti32x4_epi32((Native)x, 3);
}
#elif LANES == 8
INLINE Word join_quads(const Quad *x) {
  return (Word)_mm256_inserti128_si256(_mm256_castsi128_si256((__m128i)x[0]), (__m128i)x[1], 1);
}
INLINE void split_quads(Word x, Quad *to) {
  to[0] = (Quad)_mm256_castsi256_si128((Native)x);
  to[1] = (Quad)_mm256_extracti128_si256((Native)x, 1);
}
#else
INLINE Word join_quads(const Quad *x) { return x[0]; }
INLINE void split_quads(Word x, Quad *to) { to[0] = x; }
#endif

// In each four lanes, element j of x[k] and element k of x[j] change places.
INLINE void transpose_quads(Word *x) {
  UNROLL for (int round = 0; round < 2; round++) {
    const Word a = x[0], b = x[1], c = x[2], d = x[3];
    x[0] = zip_low(a, c);
    x[1] = zip_high(a, c);
    x[2] = zip_low(b, d);
    x[3] = zip_high(b, d);
  }
}

// Transposing 32 Words takes two halves, so that each works on no more Words than there are registers.
// This half takes the Words k, k + 8, k + 16 and k + 24, and the other takes 8 neighbours.
INLINE void transpose_bytes(Word *x) {
  swap_bits(x, x + 2, 16, 0x0000ffff);
  swap_bits(x + 1, x + 3, 16, 0x0000ffff);
  swap_bits(x, x + 1, 8, 0x00ff00ff);
  swap_bits(x + 2, x + 3, 8, 0x00ff00ff);
}

// `block[bit]` has one word of the rows, whose first site is `first`.
OUT_OF_LINE void block_to_sites(const Graph *graph, u32 first, Word *block, Word *spins) {
  const u32 *position = graph->position + first, count = graph->sites - first;
  for (int k = 0; k < 8; k++) {
    Word x[4] = {block[k], block[k + 8], block[k + 16], block[k + 24]};
    transpose_bytes(x);
    UNROLL for (int j = 0; j < 4; j++) block[k + 8 * j] = x[j];
  }
  for (u64 group = 0; group < 32 && group < count; group += 8) {
    Word x[8];
    UNROLL for (int k = 0; k < 8; k++) x[k] = block[group + k];
    transpose_groups(x, 3);
    UNROLL for (u64 k = 0; k < 8; k++) {
      if (!RARELY(group + k >= count)) spins[position[group + k]] = x[k];
    }
  }
}

OUT_OF_LINE void sites_to_block(const Graph *graph, u32 first, const Word *spins, Word *block) {
  const u32 *position = graph->position + first, count = graph->sites - first;
  for (u64 group = 0; group < 32; group += 8) {
    Word x[8];
    UNROLL for (u64 k = 0; k < 8; k++) x[k] = RARELY(group + k >= count) ? splat(0) : spins[position[group + k]];
    transpose_groups(x, 3);
    UNROLL for (int k = 0; k < 8; k++) block[group + k] = x[k];
  }
  for (int k = 0; k < 8; k++) {
    Word x[4] = {block[k], block[k + 8], block[k + 16], block[k + 24]};
    transpose_bytes(x);
    UNROLL for (int j = 0; j < 4; j++) block[k + 8 * j] = x[j];
  }
}

// A block has 33 Words, so that the blocks do not compete for cache sets.
typedef Word Blocks[4][33];

INLINE Word load_rows(const u32 *const *rows, u64 start, const u32 span) {
  Quad quads[LANES / 4];
  UNROLL for (int k = 0; k < LANES / 4; k++) quads[k] = load_quad(rows[4 * k] + start, span);
  return join_quads(quads);
}

INLINE void rows_to_blocks(const u32 *const *rows, const u32 *const *others, u64 start, const u32 span, Blocks blocks) {
  for (int bit = 0; bit < 32; bit++) {
    Word x[4];
    UNROLL for (int k = 0; k < 4; k++) x[k] = load_rows(rows + bit * LANES + k, start, span);
    if (others) {
      UNROLL for (int k = 0; k < 4; k++) x[k] ^= load_rows(others + bit * LANES + k, start, span);
    }
    transpose_quads(x);
    UNROLL for (u32 k = 0; k < 4; k++) {
      if (k < span) blocks[k][bit] = x[k];
    }
  }
}

INLINE void blocks_to_rows(Blocks blocks, u64 start, const u32 span, u32 *const *rows) {
  for (int bit = 0; bit < 32; bit++) {
    Word x[4];
    UNROLL for (u32 k = 0; k < 4; k++) x[k] = k < span ? blocks[k][bit] : splat(0);
    transpose_quads(x);
    UNROLL for (int k = 0; k < 4; k++) {
      Quad quads[LANES / 4];
      split_quads(x[k], quads);
      UNROLL for (int j = 0; j < LANES / 4; j++) store_quad(rows[bit * LANES + 4 * j + k] + start, quads[j], span);
    }
  }
}

// The slot at `bit` of `lane` takes `rows[bit * LANES + lane]`, so even a slot that is not held needs
// some row. With `others`, it takes the product of the two configurations.
OUT_OF_LINE void load_tile(const Graph *graph, const u32 *const *rows, const u32 *const *others, Word *spins) {
  const u32 row_words = (graph->sites + 31) / 32;
  for (u32 start = 0; start < row_words; start += 4) {
    const u32 left = row_words - start;
    Blocks blocks;
    if (left == 1) rows_to_blocks(rows, others, start, 1, blocks);
    else if (left == 2) rows_to_blocks(rows, others, start, 2, blocks);
    else if (left == 3) rows_to_blocks(rows, others, start, 3, blocks);
    else rows_to_blocks(rows, others, start, 4, blocks);
    for (u32 k = 0; k < 4 && k < left; k++) block_to_sites(graph, 32 * (start + k), blocks[k], spins);
  }
}

OUT_OF_LINE void store_tile(const Graph *graph, u32 *const *rows, const Word *spins) {
  const u32 row_words = (graph->sites + 31) / 32;
  for (u32 start = 0; start < row_words; start += 4) {
    const u32 left = row_words - start;
    Blocks blocks;
    for (u32 k = 0; k < 4 && k < left; k++) sites_to_block(graph, 32 * (start + k), spins, blocks[k]);
    if (left == 1) blocks_to_rows(blocks, start, 1, rows);
    else if (left == 2) blocks_to_rows(blocks, start, 2, rows);
    else if (left == 3) blocks_to_rows(blocks, start, 3, rows);
    else blocks_to_rows(blocks, start, 4, rows);
  }
}
