// Houdayer's move on a list of pairs, no two of which share a slot.
//
// The clusters of a whole tile of pairs grow at once, a bit for each pair: in a round, each site joins
// the clusters that a neighbour is in. Rounds go up and down the sites in turn, so that a path takes
// only as many as it has turns.

// A round costs about as much as a queue does for one pair. With fewer pairs than this, the rounds
// would seldom end in time.
#define LEAST_PAIRS 24

typedef struct {
  const Model *model;
  u32 *rows;
  const u32 *pairs;
  const double *seeds;
  u64 count, piece;  // a thread takes `piece` pairs at a time
} ClusterTask;

// Marks each pair's seed in `cluster`.
static void plant_seeds(const Graph *graph, const Rows *rows, const u32 *pairs, const double *seeds, u64 count,
                        const Word *unlike, Word *cluster) {
  Word sizes[32];
  count_down(unlike, graph->sites, sizes);
  memset(cluster, 0, (graph->sites + 1) * sizeof(Word));
  for (u64 k = 0; k < count; k++) {
    const u32 size = sizes[k / LANES][k % LANES];
    if (!size) continue;
    const u32 *a = row_at(rows, pairs[2 * k]), *b = row_at(rows, pairs[2 * k + 1]);
    u32 word = 0, skipped = (u32)(seeds[k] * size);
    for (u32 here; skipped >= (here = count_bits(a[word] ^ b[word])); word++) skipped -= here;
    // A search by halves has no branch to mispredict.
    u32 bit = 0;
    UNROLL for (u32 step = 16; step > 0; step /= 2) {
      bit += count_bits((a[word] ^ b[word]) << (32 - bit - step)) <= skipped ? step : 0;
    }
    ((u32 *)&cluster[graph->position[32 * word + bit]])[k % LANES] |= 1u << k / LANES;
  }
}

// Returns whether any cluster grew.
OUT_OF_LINE int grow_clusters(const Graph graph, int downward, const Word *unlike, Word *cluster) {
  Word grown = splat(0);
  for (u32 n = 0; n < graph.sites; n++) {
    const u32 position = graph.position[downward ? graph.sites - 1 - n : n];
    const u32 *neighbour = graph.neighbour + graph.entry_start[position];
    const u32 degree = SAME_DEGREE ? TOP_DEGREE : graph.entry_start[position + 1] - graph.entry_start[position];
    const Word own = cluster[position];
    Word near = own;
    for (u32 k = 0; k < degree; k++) near |= cluster[neighbour[k]];
    near &= unlike[position];
    grown |= near ^ own;
    cluster[position] = near;
  }
  return any_bit(grown);
}

// Returns 0, and changes nothing, if the rounds would take longer than a queue for each pair.
static int swap_in_tile(const Graph *graph, u32 *own, const u32 *pairs, const double *seeds, u64 count, Word *scratch) {
  const Rows rows = {own, UINT64_MAX, NULL, (graph->sites + 31) / 32};
  Word *cluster = scratch, *unlike = scratch + graph->sites + 1;
  load_products(graph, &rows, pairs, count, unlike);
  plant_seeds(graph, &rows, pairs, seeds, count, unlike, cluster);
  for (u64 round = 0; grow_clusters(*graph, round % 2, unlike, cluster); round++) {
    if (round > count) return 0;
  }
  // The clusters become rows, in the room of `unlike`.
  u32 *flips[TILE_SLOTS];
  for (u64 k = 0; k < TILE_SLOTS; k++) flips[k] = (u32 *)unlike + k * rows.words;
  store_tile(graph, flips, cluster);
  for (u64 k = 0; k < 2 * count; k++) {
    u32 *row = own + pairs[k] * rows.words;
    for (u64 j = 0; j < rows.words; j += LANES) {
      const u32 span = (u32)(rows.words - j < LANES ? rows.words - j : LANES);
      store_some(row + j, load_some(row + j, span) ^ load_some(flips[k / 2] + j, span), span);
    }
  }
  return 1;
}

static void *swap_clusters(void *argument) {
  const Worker *worker = argument;
  const ClusterTask *task = worker->task;
  const Graph *graph = &task->model->graph;
  const u64 row_words = (graph->sites + 31) / 32;
  Word *scratch = scratch_of(task->model, worker);
  for (u64 first; (first = take_next(worker) * task->piece) < task->count;) {
    const u64 here = task->count - first < task->piece ? task->count - first : task->piece;
    const u32 *pairs = task->pairs + 2 * first;
    if (here >= LEAST_PAIRS && swap_in_tile(graph, task->rows, pairs, task->seeds + first, here, scratch)) continue;
    for (u64 k = 0; k < here; k++) {
      u32 *a = task->rows + pairs[2 * k] * row_words, *b = task->rows + pairs[2 * k + 1] * row_words;
      swap_cluster(graph, a, b, task->seeds[first + k], (u32 *)scratch);
    }
  }
  return NULL;
}

EXPORT void lehr_swap_clusters(const Model *model, u32 *rows, const u32 *pairs, const double *seeds, u64 count) {
  const u64 share = count / model->threads + 1;
  const ClusterTask task = {model, rows, pairs, seeds, count, share < TILE_SLOTS ? share : TILE_SLOTS};
  run_on_threads(swap_clusters, &task, threads_for(model, count));
}
