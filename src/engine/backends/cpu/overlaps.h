// The overlaps of a list of pairs. The products s s' of a tile of pairs are measured as if they were spins.

typedef struct {
  const Model *model;
  Rows rows;
  const u32 *pairs;
  u64 count;
  double *spin, *link, *wave;
} PairTask;

// Half of a Word's lanes, as doubles.
typedef double Doubles __attribute__((vector_size(4 * LANES)));
typedef i32 HalfInts __attribute__((vector_size(2 * LANES), may_alias));

// Adds |Σ q e^(ikx)|² along one axis to each slot's `power`. The sums are whole numbers, so exact.
static void add_wave_power(const Waves *waves, u32 sites, u32 axis, const Word *products, Doubles *power) {
  const u32 area = sites / waves->side;
  Doubles real[64], imaginary[64];
  for (int k = 0; k < 64; k++) real[k] = imaginary[k] = (Doubles){0};
  for (u32 x = 0; x < waves->side; x++) {
    Word unlike[32];
    count_down_at(products, waves->planes + (u64)axis * sites + x * area, area, unlike);
    const double cosine = waves->phases[2 * x], sine = waves->phases[2 * x + 1];
    for (int k = 0; k < 64; k++) {
      const Doubles plane = __builtin_convertvector((i32)area - 2 * ((const HalfInts *)unlike)[k], Doubles);
      real[k] += plane * cosine;
      imaginary[k] += plane * sine;
    }
  }
  for (int k = 0; k < 64; k++) power[k] += real[k] * real[k] + imaginary[k] * imaginary[k];
}

// Loads the products of `count` pairs. The slots that are left over repeat the first pair.
static void load_products(const Graph *graph, const Rows *rows, const u32 *pairs, u64 count, Word *products) {
  const u32 *ones[TILE_SLOTS], *others[TILE_SLOTS];
  for (u64 k = 0; k < TILE_SLOTS; k++) {
    const u32 *pair = pairs + (k < count ? 2 * k : 0);
    ones[k] = row_at(rows, pair[0]);
    others[k] = row_at(rows, pair[1]);
  }
  load_tile(graph, ones, others, products);
}

static void *measure_pairs(void *argument) {
  const Worker *worker = argument;
  const PairTask *task = worker->task;
  const Graph *graph = &task->model->graph;
  const Waves *waves = &task->model->waves;
  Word *products = scratch_of(task->model, worker);
  for (u64 first; (first = (u64)take_next(worker) * TILE_SLOTS) < task->count;) {
    const u64 here = task->count - first < TILE_SLOTS ? task->count - first : TILE_SLOTS;
    load_products(graph, &task->rows, task->pairs + 2 * first, here, products);

    Word unlike[32], broken[32];
    Doubles power[64];
    count_down(products, graph->sites, unlike);
    count_unlike(graph, products, broken);
    for (int k = 0; k < 64; k++) power[k] = (Doubles){0};
    for (u32 axis = 0; axis < waves->axes; axis++) add_wave_power(waves, graph->sites, axis, products, power);
    memcpy(task->wave + first, power, here * sizeof(double));
    for (u64 k = 0; k < here; k++) {
      task->spin[first + k] = graph->sites - 2.0 * unlike[k / LANES][k % LANES];
      task->link[first + k] = graph->links - 2.0 * broken[k / LANES][k % LANES];
    }
  }
  return NULL;
}

EXPORT void lehr_overlaps(const PairTask *task) {
  run_on_threads(measure_pairs, task, threads_for(task->model, (task->count + TILE_SLOTS - 1) / TILE_SLOTS));
}
