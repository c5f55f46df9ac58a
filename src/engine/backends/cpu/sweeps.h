// Sweeps of a run of tiles.

typedef struct {
  const Model *model;
  const Coupling *const *couplings;  // of each tile
  const Lane *lanes;
  u32 tiles, threads;
  u64 scratch_words;  // sites + 1 for the spins; then room for tables, or for a striped word
  u32 randomise;      // start from random spins, not from the rows
  u32 *rows;
  Rows old;            // what the sweeps start from:
  const u32 *parents;  // row k takes this one of them, or with no parents its own
  Word *spins;         // scratch: `scratch_words` for each thread
  const u32 *rungs;    // of each row; null if all are on rung 0
  const double *rises;  // for each rung, βΔE for each unit of level
  const u32 *quotas;    // for each rung, its sweeps from `quota_origin` on; or null
  u64 quota_origin;
  u64 from, to;      // passes
  const u32 *moves;  // kind and period of each; period 0 is never
  u32 move_count;
  Word *reservoirs;  // of each tile, for the microcanonical move; or null
  const void *tracks;
  u64 fresh_at;
  double unit, offset;
  double *energies;
  i32 *magnetizations;
} Task;

// What a thread sweeps: a whole tile, or one of its words with a stripe in each lane.
typedef struct {
  int striped;
  Word *spins;
  const Coupling *couplings;
  u32 rungs[TILE_SLOTS];     // at [bit * LANES + lane]
  Acceptance acceptance[2];  // by kind of move
  int prepared;              // with no rungs, the first acceptance serves for all
  Pass pass;
  const Coupling *tabled;  // the couplings whose tables follow the spins
#if PLANES
  Word *reservoirs;
  Bath bath;
#endif
} Tile;

INLINE void sweep(const Model *model, const Tile *tile, const int move, const int chill, Word active) {
  const Acceptance *acceptance = &tile->acceptance[move];
  if (tile->striped) return sweep_striped(model->striping, tile->spins, move, chill, acceptance, &tile->pass, active);
  const Graph graph = model->graph;
  const Coupling *couplings = tile->couplings;
  Word *spins = tile->spins;
  for (u32 stripe = 0; stripe < graph.stripes; stripe++) {
    sweep_stripe(&graph, couplings, spins, stripe, move, chill, acceptance, &tile->pass, active);
  }
}

#if PLANES
static void make_microcanonical_pass(const Task *task, const Tile *tile, u64 number, Word active) {
  const Graph *graph = &task->model->graph;
  const u64 made = passes_made(number, task->moves, task->move_count, task->fresh_at);
  const Turn turn = turn_of(graph, task->tracks, tile->reservoirs, made);
  if (!turn.fresh) return trade_in_order(*graph, tile->couplings, tile->spins, turn, active);
  for (u32 stripe = 0; stripe < graph->stripes; stripe++) {
    refresh_stripe(graph, tile->couplings, tile->spins, stripe, &turn, &tile->bath, &tile->pass, active);
  }
}
#endif

// Whether the pass could be made by tables, and so has been.
static int tried_tables(const Task *task, Tile *tile, int kind) {
#if TABLED
  if (kind != METROPOLIS || task->rungs || tile->striped) return 0;
  const Graph *graph = &task->model->graph;
  SiteTable *tables = (SiteTable *)(tile->spins + graph->sites + 1);
  const Acceptance *acceptance = &tile->acceptance[METROPOLIS];
  if (tile->tabled != tile->couplings) build_tables(graph, tile->couplings, acceptance->slope[0], tables);
  tile->tabled = tile->couplings;
  sweep_by_tables(*graph, tile->couplings, tile->spins, tables, acceptance, &tile->pass);
  return 1;
#else
  (void)task, (void)tile, (void)kind;
  return 0;
#endif
}

static void make_passes(const Task *task, Tile *tile) {
  for (u32 k = 0; k < task->move_count && (task->rungs || !tile->prepared); k++) {
    const u32 kind = task->moves[2 * k], period = task->moves[2 * k + 1];
#if PLANES
    if (kind == MICROCANONICAL) prepare_bath(&tile->bath, task->rises, tile->rungs);
#endif
    if (period && kind != MICROCANONICAL) prepare_acceptance(&tile->acceptance[kind], (int)kind, task->rises, tile->rungs);
  }
  tile->prepared = 1;
  for (u64 number = task->from; number < task->to; number++) {
    const int kind = begin_pass(&tile->pass, number, task->moves, task->move_count);
    if (kind < 0) continue;
    const u64 made = number / task->move_count - task->quota_origin;
    const Word active = task->quotas ? within_quota(task->quotas, tile->rungs, made) : splat(~0u);
    if (!any_bit(active)) return;
    if (!task->quotas && tried_tables(task, tile, kind)) continue;
    if (kind == HEAT_BATH) sweep(task->model, tile, HEAT_BATH, 0, active);
#if PLANES
    else if (kind == MICROCANONICAL) make_microcanonical_pass(task, tile, number, active);
#endif
#if SLICED && CHILLS
    else if (tile->acceptance[METROPOLIS].chill == 6) sweep(task->model, tile, METROPOLIS, 6, active);
    else if (tile->acceptance[METROPOLIS].chill == 3) sweep(task->model, tile, METROPOLIS, 3, active);
#endif
    else sweep(task->model, tile, METROPOLIS, 0, active);
  }
}

static void make_passes_by_word(const Task *task, const Lane *lanes, Tile *tile) {
  const Model *model = task->model;
  Tile word;
  word.striped = 1;
  word.prepared = 0;
  word.spins = tile->spins + model->graph.sites + 1;
  tile->tabled = NULL;  // the word takes their room
  for (u32 lane = 0; lane < LANES && lanes[lane].bits; lane++) {
    word.pass = (Pass){splat(lanes[lane].key0), splat(lanes[lane].key1), splat(lanes[lane].word), 0, 0};
    for (u32 k = 0; k < TILE_SLOTS; k++) word.rungs[k] = tile->rungs[k - k % LANES + lane];
    if (SHARE || lane == 0) stripe_couplings(&model->striping, tile->couplings, lane, word.spins);
    stripe_word(&model->striping, tile->spins, lane, word.spins);
    make_passes(task, &word);
    unstripe_word(&model->striping, model->graph.sites, tile->spins, lane, word.spins);
  }
}

static void measure(const Task *task, const Lane *lanes, const Tile *tile) {
  const Graph *graph = &task->model->graph;
  i64 energy[TILE_SLOTS];
  Word down[32];
  bond_energies(graph, tile->couplings, tile->spins, WHOLE, energy);
  count_down_spins(tile->spins, NULL, graph->sites, WHOLE, down);
  FOR_EACH_SLOT(lanes, {
    task->energies[row] = (double)energy[bit * LANES + lane] * task->unit + task->offset;
    task->magnetizations[row] = (i32)graph->sites - 2 * (i32)down[bit][lane];
  })
}

// A tile is loaded, swept, measured and stored while it is in the cache.
static void sweep_tile(const Task *task, u64 number, Tile *tile) {
  const Graph *graph = &task->model->graph;
  const Lane *lanes = task->lanes + number * LANES;
  const u32 *sources[TILE_SLOTS] = {0};
  u32 *rows[TILE_SLOTS] = {0};
  memset(tile->rungs, 0, sizeof tile->rungs);
  FOR_EACH_SLOT(lanes, {
    const u64 slot = bit * LANES + lane;
    rows[slot] = task->rows + row * task->old.words;
    sources[slot] = row_at(&task->old, task->parents ? task->parents[row] : row);
    __builtin_prefetch(sources[slot]);  // in the order of memory, unlike the loads
    if (task->rungs) tile->rungs[slot] = task->rungs[row];
  })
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
  if (!task->randomise) load_tile(graph, sources, NULL, tile->spins);
  else for (u32 k = 0; k < graph->stripes; k++) randomise_stripe(graph, tile->spins, k, &tile->pass);
  if (sweeps && (PLANES || lanes[task->model->striping.most_words].bits)) make_passes(task, tile);
  else if (sweeps) make_passes_by_word(task, lanes, tile);
  measure(task, lanes, tile);
  if (sweeps || task->randomise || task->parents) store_tile(graph, rows, tile->spins);
}

static void *sweep_tiles(void *argument) {
  const Worker *worker = argument;
  const Task *task = worker->task;
  Tile tile;
  tile.striped = tile.prepared = 0;
  tile.tabled = NULL;
  tile.spins = task->spins + worker->number * task->scratch_words;
  tile.spins[task->model->graph.sites] = splat(0);
  for (u32 number; (number = take_next(worker)) < task->tiles;) sweep_tile(task, number, &tile);
  return NULL;
}

EXPORT void lehr_sweep(const Task *task) {
  run_on_threads(sweep_tiles, task, task->threads < task->tiles ? task->threads : task->tiles);
}
