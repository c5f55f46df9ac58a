// Overlaps and cluster moves of a list of pairs.

typedef struct {
  const Model *model;
  Rows rows;
  const u32 *pairs;
  u64 count;
  u32 threads;
  u64 scratch_words;
  Word *scratch;
  double *spin, *link, *wave;
} PairTask;

// The products s s' of a tile of pairs are measured as if they were spins.
static void *measure_pairs(void *argument) {
  const Worker *worker = argument;
  const PairTask *task = worker->task;
  const Graph *graph = &task->model->graph;
  const Waves *waves = &task->model->waves;
  const u64 count = task->count;
  Word *products = task->scratch + worker->number * task->scratch_words;
  for (u64 first; (first = (u64)take_next(worker) * TILE_SLOTS) < count;) {
    const u64 here = count - first < TILE_SLOTS ? count - first : TILE_SLOTS;
    const u32 *ones[TILE_SLOTS] = {0}, *others[TILE_SLOTS] = {0};
    for (u64 k = 0; k < here; k++) {
      ones[k] = row_at(&task->rows, task->pairs[2 * (first + k)]);
      others[k] = row_at(&task->rows, task->pairs[2 * (first + k) + 1]);
    }
    load_tile(graph, ones, others, products);

    Word unlike[32], broken[32];
    double power[TILE_SLOTS] = {0};
    count_down_spins(products, NULL, graph->sites, WHOLE, unlike);
    count_unsatisfied(graph, 0, graph->links, NULL, products, WHOLE, broken);
    for (u32 axis = 0; axis < waves->axes; axis++) {
      double real[TILE_SLOTS], imaginary[TILE_SLOTS];
      wave_sums(waves, graph->sites, axis, products, WHOLE, real, imaginary);
      for (int k = 0; k < TILE_SLOTS; k++) power[k] += real[k] * real[k] + imaginary[k] * imaginary[k];
    }
    for (u64 k = 0; k < here; k++) {
      task->spin[first + k] = graph->sites - 2.0 * unlike[k / LANES][k % LANES];
      task->link[first + k] = graph->links - 2.0 * broken[k / LANES][k % LANES];
      task->wave[first + k] = power[k];
    }
  }
  return NULL;
}

EXPORT void lehr_overlaps(const PairTask *task) {
  run_on_threads(measure_pairs, task, task->count > TILE_SLOTS ? task->threads : 1);
}

EXPORT void lehr_swap_clusters(const Model *model, u32 *rows, const u32 *pairs, const double *seeds,
                               u64 count, u32 *scratch) {
  const Graph *graph = &model->graph;
  const u64 row_words = (graph->sites + 31) / 32;
  for (u64 k = 0; k < count; k++) {
    u32 *a = rows + pairs[2 * k] * row_words, *b = rows + pairs[2 * k + 1] * row_words;
    swap_cluster(graph, a, b, seeds[k], scratch);
  }
}
