// Sweeps of a run of tiles.

typedef struct {
  const Model *model;
  const Coupling *const *couplings;  // of each tile
  const Lane *lanes;
  u32 tiles;
  u32 randomise;  // start from random spins, not from the rows
  u32 *rows;
  Rows old;            // what the sweeps start from:
  const u32 *parents;  // row k takes this one of them, or with no parents its own
  const u32 *rungs;    // of each row; null if all are on rung 0
  Regime regime;
  const u32 *quotas;  // for each rung, its sweeps from `quota_origin` on; or null
  u64 quota_origin;
  u64 from, to;      // passes
  Word *reservoirs;  // of each tile, for the microcanonical move; or null
  const void *tracks;
  u64 fresh_at;
  double *energies;
  i32 *magnetizations;
} Task;

// How a tile makes Metropolis sweeps. All ways give the same flips.
typedef enum { UNCHOSEN, PLAINLY, BY_TABLES, BY_ROUNDING, AT_ONE_BETA } Way;

// What a thread sweeps: a whole tile, or one of its words with a stripe in each lane.
typedef struct {
  int striped;
  Word *spins;
  const Coupling *couplings;
  const Rules *rules;
  Pass pass;
  Way way;  // the next tile keeps it, if that has the same couplings and is on no ladder
#if ONE_BETA
  Unions unions;
#endif
#if ROUNDED
  Rounding rounding;
#endif
#if PLANES
  Word *reservoirs;
#endif
} Tile;

INLINE void sweep(const Model *model, const Tile *tile, const int move, const int chill, Word active) {
  const Acceptance *acceptance = &tile->rules->acceptance[move];
  if (tile->striped) return sweep_striped(model->striping, tile->spins, move, chill, acceptance, &tile->pass, active);
  const Graph graph = model->graph;
  const Coupling *couplings = tile->couplings;
  Word *spins = tile->spins;
  SWEEP_SITES(&graph, couplings, spins, &tile->pass, active,
              site_flips(&site, move, chill, acceptance, &tile->pass, &random))
}

#if PLANES
static void make_microcanonical_pass(const Task *task, const Tile *tile, u64 number, Word active) {
  const Graph *graph = &task->model->graph;
  const u64 made = passes_made(number, task->regime.moves, task->regime.move_count, task->fresh_at);
  const Turn turn = turn_of(graph, task->tracks, tile->reservoirs, made);
  if (!turn.fresh) return trade_in_order(*graph, tile->couplings, tile->spins, turn, active);
  for (u32 stripe = 0; stripe < graph->stripes; stripe++) {
    refresh_stripe(graph, tile->couplings, tile->spins, stripe, &turn, &tile->rules->bath, &tile->pass, active);
  }
}
#endif

#if TABLED
INLINE SiteTable *tables_of(const Graph *graph, const Tile *tile) { return (SiteTable *)(tile->spins + graph->sites + 1); }
#endif

// Chooses the fastest way that serves the tile, and prepares it.
static Way prepare_way(const Graph *graph, Tile *tile) {
  const Acceptance *acceptance = &tile->rules->acceptance[METROPOLIS];
  (void)graph, (void)acceptance;
  if (tile->striped) return PLAINLY;
#if ONE_BETA
  if (tile->rules->has_one_rung && has_few_classes()) {
    prepare_unions(&tile->unions, acceptance);
    return AT_ONE_BETA;
  }
#endif
#if TABLED
  if (tile->rules->has_one_rung) {
    build_tables(graph, tile->couplings, acceptance->slope[0], tables_of(graph, tile));
    return BY_TABLES;
  }
#endif
#if ROUNDED
  if (prepare_rounding(&tile->rounding, graph, tile->couplings, acceptance)) return BY_ROUNDING;
#endif
  return PLAINLY;
}

static void make_metropolis_pass(const Model *model, Tile *tile, Word active) {
  const Graph *graph = &model->graph;
  const Acceptance *acceptance = &tile->rules->acceptance[METROPOLIS];
  (void)acceptance;
  if (tile->way == UNCHOSEN) tile->way = prepare_way(graph, tile);
#if ONE_BETA
  if (tile->way == AT_ONE_BETA) {
    return sweep_at_one_beta(*graph, tile->couplings, tile->spins, &tile->unions, acceptance, &tile->pass, active);
  }
#endif
#if TABLED
  if (tile->way == BY_TABLES) {
    return sweep_by_tables(*graph, tile->couplings, tile->spins, tables_of(graph, tile), acceptance, &tile->pass, active);
  }
#endif
#if ROUNDED
  if (tile->way == BY_ROUNDING) {
    return sweep_rounded(*graph, tile->couplings, tile->spins, &tile->rounding, acceptance, &tile->pass, active);
  }
#endif
#if SLICED && CHILLS
  if (acceptance->chill == 6) return sweep(model, tile, METROPOLIS, 6, active);
  if (acceptance->chill == 3) return sweep(model, tile, METROPOLIS, 3, active);
#endif
  sweep(model, tile, METROPOLIS, 0, active);
}

static void make_passes(const Task *task, Tile *tile) {
  const Regime *regime = &task->regime;
  for (u64 number = task->from; number < task->to; number++) {
    const int kind = begin_pass(&tile->pass, number, regime->moves, regime->move_count);
    if (kind < 0) continue;
    const u64 made = number / regime->move_count - task->quota_origin;
    const Word active = task->quotas ? within_quota(task->quotas, tile->rules->rungs, made) : splat(~0u);
    if (!any_bit(active)) return;
    if (kind == HEAT_BATH) sweep(task->model, tile, HEAT_BATH, 0, active);
#if PLANES
    else if (kind == MICROCANONICAL) make_microcanonical_pass(task, tile, number, active);
#endif
    else make_metropolis_pass(task->model, tile, active);
  }
}

static void make_passes_by_word(const Task *task, const Lane *lanes, const u32 *rungs, KeptRules *kept, Tile *tile) {
  const Model *model = task->model;
  Tile word;
  word.striped = 1;
  word.way = tile->way = UNCHOSEN;  // the word takes the room of any tables
  word.spins = tile->spins + model->graph.sites + 1;
  for (u32 lane = 0; lane < LANES && lanes[lane].bits; lane++) {
    Word own_rungs[32];
    for (u32 bit = 0; bit < 32; bit++) own_rungs[bit] = splat(rungs[bit * LANES + lane]);
    word.rules = rules_for(kept, &task->regime, (const u32 *)own_rungs);
    word.pass = (Pass){splat(lanes[lane].key0), splat(lanes[lane].key1), splat(lanes[lane].word), 0, 0};
    if (SHARE || lane == 0) stripe_couplings(&model->striping, tile->couplings, lane, word.spins);
    stripe_word(&model->striping, tile->spins, lane, word.spins);
    make_passes(task, &word);
    unstripe_word(&model->striping, model->graph.sites, tile->spins, lane, word.spins);
  }
}

static void measure(const Task *task, const Lane *lanes, const Tile *tile) {
  const Graph *graph = &task->model->graph;
  const double unit = task->model->unit, offset = task->model->offset;
  double *energies = task->energies;
  i32 *magnetizations = task->magnetizations, sites = (i32)graph->sites;
  i64 energy[TILE_SLOTS];
  Word down[32];
  tile_energies(graph, tile->couplings, tile->spins, energy);
  count_down(tile->spins, graph->sites, down);
  FOR_EACH_SLOT(lanes, {
    energies[row] = (double)energy[bit * LANES + lane] * unit + offset;
    magnetizations[row] = sites - 2 * (i32)down[bit][lane];
  })
}

// Where a tile's slots come from and go to, and their rungs, at [bit * LANES + lane].
typedef struct {
  const u32 *sources[TILE_SLOTS];
  u32 *rows[TILE_SLOTS];
  u32 rungs[TILE_SLOTS];
} Slots;

// A slot that the tile does not hold copies its first one, and ends in the `spare` row.
static void find_slots(const Task *task, const Lane *lanes, u32 *spare, Slots *slots) {
  const Rows old = task->old;
  const u32 *parents = task->parents, *rungs = task->rungs, first = lanes[0].first_row;
  u32 *rows = task->rows, count = 0;
  for (int lane = 0; lane < LANES; lane++) count += lanes[lane].bits;
  for (int k = 0; k < TILE_SLOTS && count < TILE_SLOTS; k++) {
    slots->sources[k] = row_at(&old, parents ? parents[first] : first);
    slots->rows[k] = spare;
    slots->rungs[k] = rungs ? rungs[first] : 0;
  }
  FOR_EACH_SLOT(lanes, {
    const u64 slot = bit * LANES + lane;
    slots->rows[slot] = rows + row * old.words;
    slots->sources[slot] = row_at(&old, parents ? parents[row] : row);
    __builtin_prefetch(slots->sources[slot]);  // in the order of memory, unlike the loads
    __builtin_prefetch(slots->rows[slot], 1);
    slots->rungs[slot] = rungs ? rungs[row] : 0;
  })
}

// A tile is loaded, swept, measured and stored while it is in the cache.
static void sweep_tile(const Task *task, u64 number, const Worker *worker, Tile *tile) {
  const Model *model = task->model;
  const Graph *graph = &model->graph;
  const Lane *lanes = task->lanes + number * LANES;
  Slots slots;
  find_slots(task, lanes, (u32 *)(tile->spins + model->scratch_words) - task->old.words, &slots);
  if (task->rungs || tile->couplings != task->couplings[number]) tile->way = UNCHOSEN;
  tile->couplings = task->couplings[number];
#if PLANES
  tile->reservoirs = task->reservoirs + number * reservoir_words(graph, ((const Tracks *)task->tracks)->families);
#endif
  tile->pass = (Pass){splat(0), splat(0), splat(0), 0, 0};
  for (int lane = 0; lane < LANES; lane++) {
    tile->pass.key0[lane] = lanes[lane].key0;
    tile->pass.key1[lane] = lanes[lane].key1;
    tile->pass.word[lane] = lanes[lane].word;
  }

  const int sweeps = task->from < task->to;
  KeptRules *kept = model->rules + worker->number;
  if (!task->randomise) load_tile(graph, slots.sources, NULL, tile->spins);
  else for (u32 k = 0; k < graph->stripes; k++) randomise_stripe(graph, tile->spins, k, &tile->pass);
  if (sweeps && (PLANES || lanes[model->striping.most_words].bits)) {
    tile->rules = rules_for(kept, &task->regime, slots.rungs);
    make_passes(task, tile);
  } else if (sweeps) {
    make_passes_by_word(task, lanes, slots.rungs, kept, tile);
  }
  measure(task, lanes, tile);
  if (sweeps || task->randomise || task->parents) store_tile(graph, slots.rows, tile->spins);
}

static void *sweep_tiles(void *argument) {
  const Worker *worker = argument;
  const Task *task = worker->task;
  Tile tile;
  tile.striped = 0;
  tile.couplings = NULL;
  tile.way = UNCHOSEN;
  tile.spins = scratch_of(task->model, worker);
  tile.spins[task->model->graph.sites] = splat(0);
  for (u32 number; (number = take_next(worker)) < task->tiles;) sweep_tile(task, number, worker, &tile);
  return NULL;
}

EXPORT void lehr_sweep(const Task *task) { run_on_threads(sweep_tiles, task, threads_for(task->model, task->tiles)); }
