// How words of slots are described, and how passes are numbered.

// One word of slots. engine/kernels/tiles.ts writes these.
typedef struct {
  u32 key0, key1, word;  // the stream
  u32 first_bit, bits;   // the slots of the word that this shard holds
  u32 first_row;
} Lane;

// Pass `number` is move `number % move_count` of sweep `number / move_count`. `moves` has the kind
// and the period of each. Aims `pass` at it and returns its kind, or -1 if it is not due.
INLINE int begin_pass(Pass *pass, u64 number, GLOBAL const u32 *moves, u32 move_count) {
  const u64 time = number / move_count, place = number % move_count;
  const u32 period = moves[2 * place + 1];
  pass->sweep_low = (u32)time;
  pass->sweep_high = (u32)(time >> 32 | place << 16);
  return period && (time + 1) % period == 0 ? (int)moves[2 * place] : -1;
}

// The slots whose quota is more than the sweeps `made`. `rungs` is at [slot * LANES + lane].
INLINE Word within_quota(GLOBAL const u32 *quotas, const u32 *rungs, u64 made) {
  Word active = splat(0);
  for (int k = 0; k < 32 * LANES; k++) LANE(active, k % LANES) |= (u32)(made < quotas[rungs[k]]) << k / LANES;
  return active;
}

INLINE void randomise_stripe(const Graph *graph, GLOBAL Word *spins, u32 stripe, const Pass *pass) {
  const Stripe sites = graph->stripe[stripe];
  Random random = generator_for(pass, splat(stripe), TAG_START);
  for (u32 n = 0; n < sites.count; n++) spins[sites.first + n * sites.step] = draw(&random);
}
