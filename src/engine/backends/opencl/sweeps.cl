// Kernels that sweep words. A work-item updates one stripe of one word at a time.

#if PLANES
#define RESERVOIR_PARAMETERS , GLOBAL Word *reservoirs, GLOBAL const Tracks *tracks, GLOBAL const Bath *baths, u64 fresh_at
#else
#define RESERVOIR_PARAMETERS
#endif

// `rungs` and `quotas` may be null. With no rungs, all words share the acceptance of word 0.
#define SWEEP_PARAMETERS                                                                        \
  GRAPH_PARAMETERS, GLOBAL const Lane *lanes, GLOBAL Word *all_spins,                           \
      GLOBAL const Coupling *tables, GLOBAL const u32 *table_of, GLOBAL const u32 *rungs,       \
      GLOBAL const Acceptance *acceptances, GLOBAL const u32 *moves, u32 move_count,            \
      GLOBAL const u32 *quotas, u64 quota_origin RESERVOIR_PARAMETERS

#define COUPLINGS_OF(word) (tables + (u64)table_of[word] * entry_start[sites] * RUNS)

INLINE Pass pass_of(Lane held) {
  Pass pass = {held.key0, held.key1, held.word, 0, 0};
  return pass;
}

INLINE void read_rungs(Lane held, GLOBAL const u32 *rungs, u32 *own) {
  for (u32 bit = 0; bit < 32; bit++) {
    const u32 n = bit - held.first_bit;
    own[bit] = rungs && n < held.bits ? rungs[held.first_row + n] : 0;
  }
}

INLINE Word active_slots(Lane held, GLOBAL const u32 *rungs, GLOBAL const u32 *quotas, u64 made) {
  if (!quotas) return ~0u;
  u32 own[32];
  read_rungs(held, rungs, own);
  return within_quota(quotas, own, made);
}

// `acceptance` has one for each kind of move.
INLINE void sweep_by(int kind, const Graph *graph, GLOBAL const Coupling *couplings, SPINS Word *spins,
                     u32 stripe, GLOBAL const Acceptance *acceptance, const Pass *pass, Word active) {
  if (kind == METROPOLIS) {
    sweep_stripe(graph, couplings, spins, stripe, METROPOLIS, 0, acceptance + METROPOLIS, pass, active);
  } else {
    sweep_stripe(graph, couplings, spins, stripe, HEAT_BATH, 0, acceptance + HEAT_BATH, pass, active);
  }
}

#if PLANES
INLINE void trade_stripe(const Graph *graph, GLOBAL const Coupling *couplings, SPINS Word *spins, u32 stripe,
                         Turn turn, GLOBAL const Bath *bath, const Pass *pass, Word active) {
  const Stripe sites = graph->stripe[stripe];
  if (turn.fresh) refresh_stripe(graph, couplings, spins, stripe, &turn, bath, pass, active);
  for (u32 n = 0, position = sites.first; n < sites.count && !turn.fresh; n++, position += sites.step) {
    trade_at(graph, couplings, spins, position, reservoir_at(graph, &turn, position), active);
  }
}

// An item is one word.
__kernel void prepare_baths(u32 items, GLOBAL const Lane *lanes, GLOBAL const u32 *rungs,
                            GLOBAL const double *rises, GLOBAL Bath *baths) {
  const u32 id = get_global_id(0);
  if (id >= items) return;
  u32 own[32];
  read_rungs(lanes[id], rungs, own);
  prepare_bath(baths + id, rises, own);
}

#define TURN                                                                           \
  turn_of(&graph, tracks, reservoirs + word * reservoir_words(&graph, tracks->families), \
          passes_made(number, moves, move_count, fresh_at))
#define IF_MICROCANONICAL(spins, stripe)                                                                       \
  if (kind == MICROCANONICAL)                                                                                  \
    trade_stripe(&graph, COUPLINGS_OF(word), spins, stripe, TURN, baths + (rungs ? word : 0), &pass, active); \
  else
#else
#define IF_MICROCANONICAL(spins, stripe)
#endif

// An item is one kind of move for one word.
__kernel void prepare(u32 items, GLOBAL const Lane *lanes, GLOBAL const u32 *rungs,
                      GLOBAL const double *rises, GLOBAL Acceptance *acceptances) {
  const u32 id = get_global_id(0);
  if (id >= items) return;
  u32 own[32];
  read_rungs(lanes[id / 2], rungs, own);
  prepare_acceptance(acceptances + id, id % 2, rises, own);
}

__kernel void randomise(u32 items, GRAPH_PARAMETERS, GLOBAL const Lane *lanes, GLOBAL Word *all_spins) {
  const Graph graph = GRAPH;
  const u32 id = get_global_id(0), word = id / stripes;
  if (id >= items) return;
  const Pass pass = pass_of(lanes[word]);
  randomise_stripe(&graph, SPINS_OF(word), id % stripes, &pass);
  if (id % stripes == 0) SPINS_OF(word)[sites] = 0;
}

#if IN_LOCAL_MEMORY

// Many passes, with the spins in local memory. A team of work-items shares a word, and a work-group
// has several teams. `colour_start` is in stripes.
__kernel void sweep(u32 items, SWEEP_PARAMETERS, u64 from, u64 to, u32 team, u32 colours,
                    GLOBAL const u32 *colour_start, __local Word *group_spins) {
  const Graph graph = GRAPH;
  // Spare items must reach the barriers too. They stand by the last word, and touch nothing.
  const bool live = get_global_id(0) < items;
  const u32 word = min((u32)get_global_id(0), items - 1) / team, member = get_local_id(0) % team;
  __local Word *spins = group_spins + get_local_id(0) / team * (sites + 1);
  GLOBAL const Acceptance *acceptance = acceptances + (rungs ? 2 * (u64)word : 0);
  const Lane held = lanes[word];
  Pass pass = pass_of(held);

  for (u32 k = member; live && k <= sites; k += team) spins[k] = SPINS_OF(word)[k];
  barrier(CLK_LOCAL_MEM_FENCE);
  for (u64 number = from; number < to; number++) {
    const int kind = begin_pass(&pass, number, moves, move_count);
    const Word active = active_slots(held, rungs, quotas, number / move_count - quota_origin);
    for (u32 colour = 0; colour < colours; colour++) {
      const u32 end = live && kind >= 0 ? colour_start[colour + 1] : 0;
      for (u32 own = colour_start[colour] + member; own < end; own += team) {
        IF_MICROCANONICAL(spins, own) sweep_by(kind, &graph, COUPLINGS_OF(word), spins, own, acceptance, &pass, active);
      }
      barrier(CLK_LOCAL_MEM_FENCE);
    }
  }
  for (u32 k = member; live && k < sites; k += team) SPINS_OF(word)[k] = spins[k];
}

#else

// One colour of one pass, with the spins in global memory. An item is one stripe of one word.
__kernel void sweep(u32 items, SWEEP_PARAMETERS, u64 number, u32 first_stripe, u32 colour_stripes) {
  const Graph graph = GRAPH;
  const u32 id = get_global_id(0), word = id / colour_stripes;
  if (id >= items) return;
  Pass pass = pass_of(lanes[word]);
  const int kind = begin_pass(&pass, number, moves, move_count);
  if (kind < 0) return;
  const Word active = active_slots(lanes[word], rungs, quotas, number / move_count - quota_origin);
  const u32 own = first_stripe + id % colour_stripes;
  GLOBAL const Acceptance *acceptance = acceptances + (rungs ? 2 * (u64)word : 0);
  IF_MICROCANONICAL(SPINS_OF(word), own)
  sweep_by(kind, &graph, COUPLINGS_OF(word), SPINS_OF(word), own, acceptance, &pass, active);
}

#endif
