// The microcanonical move; engine/backends/reference/microcanonical.ts spells it out. A reservoir holds a number
// of PLANES bits, in quanta of QUANTUM levels. A word's are at [family][plane][position].

// engine/reservoirs.ts builds this. Each axis's table follows it.
typedef struct {
  u32 families;
  u32 refresh;     // in steps; 0 for intervals that double
  u32 axes, side;  // daemons have no axes
} Tracks;

// Each slot's threshold for each bit of a fresh reservoir.
typedef struct {
  Word heads[PLANES][HEAD_BITS];
  u32 tails[PLANES][32 * LANES];  // at [slot * LANES + lane]
} Bath;

// What one pass works with. Walkers are never copied: a site looks up where its present one is kept.
typedef struct {
  GLOBAL Word *family;
  GLOBAL const u32 *track;  // null for daemons
  u32 shift[2];             // along the track, for the sites of each colour
  int fresh;
} Turn;

INLINE u64 reservoir_words(const Graph *graph, u32 families) { return (u64)families * PLANES * (graph->sites + 1); }

// `made` counts the move's passes since its schedule began.
INLINE Turn turn_of(const Graph *graph, GLOBAL const Tracks *tracks, GLOBAL Word *reservoirs, u64 made) {
  const u32 family = (u32)(made % tracks->families), axes = tracks->axes, side = tracks->side;
  const u64 step = made / tracks->families;
  Turn turn = {reservoirs + reservoir_words(graph, family), 0, {0, 0},
               tracks->refresh ? step % tracks->refresh == 0 : (step & (step + 1)) == 0};
  if (!axes) return turn;
  const u32 travelled = (u32)(step % side), behind = ((u32)step + family / axes) % 2;
  turn.track = (GLOBAL const u32 *)(tracks + 1) + (u64)(family % axes) * 3 * graph->sites;
  turn.shift[0] = behind ? travelled : side - travelled;
  turn.shift[1] = side - turn.shift[0];
  return turn;
}

INLINE GLOBAL Word *reservoir_at(const Graph *graph, const Turn *turn, u32 position) {
  if (!turn->track) return turn->family + position;
  const u32 shift = position < graph->sites / 2 ? turn->shift[0] : turn->shift[1];
  return turn->family + turn->track[turn->track[position] + shift];
}

// `rungs` is at [slot * LANES + lane], and `rises` has each rung's βΔE for a unit of level.
OUT_OF_LINE void prepare_bath(GLOBAL Bath *bath, GLOBAL const double *rises, const u32 *rungs) {
  for (int plane = 0; plane < PLANES; plane++) {
    Word heads[32];
    u64 limit = 0;
    for (int lane = 0, last = -1; lane < LANES; lane++) {
      for (int bit = 0; bit < 32; bit++) {
        const int rung = (int)rungs[bit * LANES + lane];
        if (rung != last) limit = threshold(HEAT_BATH, rises[last = rung] * (QUANTUM << plane));
        LANE(heads[bit], lane) = (u32)(limit >> 32);
        bath->tails[plane][bit * LANES + lane] = (u32)limit;
      }
    }
    transpose_bits(heads);
    for (int k = 0; k < HEAD_BITS; k++) bath->heads[plane][k] = heads[k];
  }
}

OUT_OF_LINE Word settle_bath_ties(Word tied, GLOBAL const Bath *bath, int plane, const Pass *pass, u32 label) {
  Word below = splat(0);
  for (u32 lanes = busy_lanes(tied); lanes; lanes &= lanes - 1) {
    const int lane = lowest_bit(lanes);
    for (u32 left = LANE(tied, lane); left; left &= left - 1) {
      const int slot = lowest_bit(left);
      const u32 limit = bath->tails[plane][slot * LANES + lane];
      LANE(below, lane) |= tail_below(limit, pass, splat(label), 32 * plane + slot, lane) << slot;
    }
  }
  return below;
}

// One plane of fresh reservoirs.
INLINE Word draw_plane(GLOBAL const Bath *bath, int plane, const Pass *pass, u32 label, Random *random) {
  Word below = splat(0), tied = splat(~0u);
  UNROLL for (int bit = 0; bit < HEAD_BITS; bit++) {
    const Word drawn = draw(random);
    below = borrow(below, drawn, bath->heads[plane][bit]);
    tied &= drawn;
  }
  if (RARELY(any_bit(tied))) below |= settle_bath_ties(tied, bath, plane, pass, label);
  return below;
}

// The lowest bit of the sum of `count` words of ones and a constant `extra` of 0 or 1. Their carries
// take their place, (count + extra) / 2 of them.
INLINE Word add_column(Word *ones, const int count, const int extra) {
  Word total = count > 0 ? ones[0] : splat(0);
  UNROLL for (int pair = 0; pair < MAX_DEGREE / 2 + 2; pair++) {
    if (2 * pair + 2 >= count) continue;
    const Word x = ones[2 * pair + 1], y = ones[2 * pair + 2];
    ones[pair] = majority(total, x, y);
    total = xor3(total, x, y);
  }
  if (count % 2) {
    ones[count / 2] = total;  // a carry only if there is an extra
  } else if (count > 0) {
    const Word last = ones[count - 1];
    ones[count / 2 - 1] = extra ? total | last : total & last;
    total ^= last;
  }
  return extra ? ~total : total;
}

// With u of its bonds unsatisfied, a flip leaves the reservoir with m + (2u - bonds) / QUANTUM. Added to
// 2^PLANES, that has bit PLANES set just when it is in range. `bonds` is a constant wherever this is inlined.
INLINE Word trade_with(const int bonds, const Site *site, Word *held, Word active) {
  const int bias = (1 << PLANES) - bonds / QUANTUM;
  Word ones[MAX_DEGREE + 4], left[PLANES + 1];
  int count = 0;
  UNROLL for (int plane = 0; plane <= PLANES; plane++) {
    UNROLL for (int k = 0; k < MAX_DEGREE; k++) {
      if (plane == 2 - QUANTUM && k < bonds) ones[count++] = unsatisfied_at(site, (u32)k);
    }
    if (plane < PLANES) ones[count++] = held[plane];
    left[plane] = add_column(ones, count, bias >> plane & 1);
    count = (count + (bias >> plane & 1)) / 2;
  }
  const Word flips = left[PLANES] & active;
  UNROLL for (int k = 0; k < PLANES; k++) held[k] = choose(flips, left[k], held[k]);
  return flips;
}

// The slots that flip at one site. It settles their accounts in `held`.
INLINE Word trade(const Site *site, Word *held, Word active) {
#define TRADE_IF(d) \
  if (DEGREES >> d & 1 && (DEGREES >> d == 1 || site->degree == d)) return trade_with(d <= MAX_DEGREE ? d : 0, site, held, active);
  TRADE_IF(0) TRADE_IF(1) TRADE_IF(2) TRADE_IF(3) TRADE_IF(4) TRADE_IF(5)
  TRADE_IF(6) TRADE_IF(7) TRADE_IF(8) TRADE_IF(9) TRADE_IF(10) TRADE_IF(11)
  TRADE_IF(12) TRADE_IF(13) TRADE_IF(14) TRADE_IF(15) TRADE_IF(16)
  return splat(0);
}

INLINE void trade_at(const Graph *graph, GLOBAL const Coupling *couplings, SPINS Word *spins, u64 position,
                     GLOBAL Word *reservoir, Word active) {
  const u64 plane = (u64)graph->sites + 1;
  Site site = swept_site(graph, couplings, spins, (u32)position, 0);
#if ONE_DEGREE  // no need to look the entries up
  site.neighbour = graph->neighbour + position * MAX_DEGREE;
  site.couplings = couplings + position * MAX_DEGREE * RUNS;
#endif
  Word held[PLANES];
  UNROLL for (int k = 0; k < PLANES; k++) held[k] = loaded_once(reservoir[k * plane]);
  spins[position] = site.own ^ trade(&site, held, active);
  UNROLL for (int k = 0; k < PLANES; k++) reservoir[k * plane] = held[k];
}

// A sweep of one stripe that draws its reservoirs as it goes. Flips that cost nothing are certain and
// form closed cycles, so here each slot also passes a site by with the chance 1/16.
INLINE void refresh_stripe(const Graph *graph, GLOBAL const Coupling *couplings, SPINS Word *spins, u32 stripe,
                           const Turn *turn, GLOBAL const Bath *bath, const Pass *pass, Word active) {
  Random random = generator_for(pass, splat(stripe), TAG_STRIPE);
  const Stripe sites = graph->stripe[stripe];
  for (u32 n = 0, position = sites.first; n < sites.count; n++, position += sites.step) {
    GLOBAL Word *reservoir = reservoir_at(graph, turn, position);
    for (int plane = 0; plane < PLANES; plane++) {
      GLOBAL Word *own = reservoir + plane * ((u64)graph->sites + 1);
      *own = choose(active, draw_plane(bath, plane, pass, 32 * stripe + n, &random), *own);
    }
    Word resting = splat(~0u);
    UNROLL for (int k = 0; k < 4; k++) resting &= draw(&random);
    trade_at(graph, couplings, spins, position, reservoir, active & ~resting);
  }
}

// How often the move of pass `number` has been due since the sweep `fresh_at`.
INLINE u64 passes_made(u64 number, GLOBAL const u32 *moves, u32 move_count, u64 fresh_at) {
  const u32 period = moves[2 * (number % move_count) + 1];
  return number / move_count / period - fresh_at / period;
}
