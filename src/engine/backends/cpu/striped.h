// Sweeps of one word, with a stripe in each lane. That is faster for a tile of few words, and the
// flips are the same. cpu/striped.ts builds the tables.

#define MAX_STRIPED_DEGREE 32
#define NO_WORD 0xffffffffu

// A course is one site of each of LANES stripes. The word's spins are kept course by course, and
// after them comes a course that is always up.
typedef struct {
  u32 most_words;  // a tile with more is swept as a whole
  u32 bundles, courses;
  const u32 *bundle;       // for each: its first stripe, and its courses
  const u32 *position;     // LANES for each course
  const u32 *degree;       // LANES for each course
  const u32 *entry_start;  // for each course
  const u32 *entry;        // LANES for each entry: the graph's own
  const u32 *neighbour;    // LANES for each entry: into the spins, or into its two sources
  const u32 *sources;      // two for each entry: the courses of all its neighbours, or NO_WORD
} Striping;

INLINE Word load_word(const u32 *table, u64 k) { return load_some(table + k * LANES, LANES); }

INLINE Word gather(const void *from, Word index) {
#if LANES == 16
  return (Word)_mm512_i32gather_epi32((__m512i)index, from, 4);
#else
  Word x;
  UNROLL for (int lane = 0; lane < LANES; lane++) x[lane] = ((const u32 *)from)[index[lane]];
  return x;
#endif
}

INLINE Word neighbours_of(const Striping *striping, const Word *spins, u64 entry) {
  const Word index = load_word(striping->neighbour, entry);
#if LANES == 16
  const u32 *sources = striping->sources + 2 * entry;
  if (sources[0] != NO_WORD) {
    return (Word)_mm512_permutex2var_epi32((__m512i)spins[sources[0]], (__m512i)index, (__m512i)spins[sources[1]]);
  }
#endif
  return gather(spins, index);
}

// Takes one lane of a tile apart.
static void stripe_word(const Striping *striping, const Word *tile, u32 lane, Word *spins) {
  for (u32 course = 0; course < striping->courses; course++) {
    spins[course] = gather(tile, load_word(striping->position, course) * LANES + lane);
  }
  spins[striping->courses] = splat(0);
}

// A word's couplings follow its spins.
static void stripe_couplings(const Striping *striping, const Coupling *couplings, u32 lane, Word *spins) {
  Word *own = spins + striping->courses + 1;
  for (u64 k = 0; k < striping->entry_start[striping->courses]; k++) {
    const Word entry = load_word(striping->entry, k);
    for (u32 run = 0; run < RUNS; run++) *own++ = gather(couplings, SHARE ? (entry * RUNS + run) * LANES + lane : entry);
  }
}

static void unstripe_word(const Striping *striping, u32 sites, Word *tile, u32 lane, const Word *spins) {
  const u32 *position = striping->position;
  for (const Word *course = spins, *end = spins + striping->courses; course < end; course++) {
    UNROLL for (int k = 0; k < LANES; k++) ((u32 *)(tile + *position++))[lane] = (*course)[k];
  }
  tile[sites] = splat(0);  // lanes with no site have written to it
}

INLINE void sweep_striped(const Striping striping, Word *spins, const int move, const int chill,
                          const Acceptance *acceptance, const Pass *pass, Word active) {
  const Word *couplings = spins + striping.courses + 1;
  for (u32 bundle = 0, course = 0; bundle < striping.bundles; bundle++) {
    Word stripes, around[MAX_STRIPED_DEGREE];
    for (u32 lane = 0; lane < LANES; lane++) stripes[lane] = striping.bundle[2 * bundle] + lane;
    Random random = generator_for(pass, stripes, TAG_STRIPE);
    for (u32 n = 0; n < striping.bundle[2 * bundle + 1]; n++, course++) {
      const u32 first = striping.entry_start[course], most = striping.entry_start[course + 1] - first;
      for (u32 k = 0; k < most; k++) around[k] = neighbours_of(&striping, spins, first + k);
      Site site = {GATHERED, spins[course], 32 * stripes + n, most, 0, 0, 0, around, couplings + (u64)first * RUNS};

      // Sites are sorted by degree, so a course seldom needs more than one turn.
      const Word degrees = load_word(striping.degree, course);
      const Random before = random;
      for (Word left = splat(~0u);; random = before) {
        const Word these = (Word)(degrees == site.degree);
        spins[course] ^= these & active & site_flips(&site, move, chill, acceptance, pass, &random);
        left &= ~these;
        if (ONE_DEGREE || !RARELY(any_bit(left))) break;
        site.degree = degrees[lowest_bit(busy_lanes(left))];
      }
    }
  }
}
