// Shares the items of a method's kernel among the threads: see kernels/kernel-sets.ts.

// Each thread takes about so many ranges, so that a slow one holds the others up but little.
#define RANGES_PER_THREAD 8

typedef struct {
  void (*entry)(const double *values, u32 from, u32 to);
  const double *values;
  u64 items, range;
} Launch;

static void *run_ranges(void *argument) {
  const Worker *worker = argument;
  const Launch *launch = worker->task;
  for (u64 from; (from = take_next(worker) * launch->range) < launch->items;) {
    const u64 to = from + launch->range;
    launch->entry(launch->values, (u32)from, (u32)(to < launch->items ? to : launch->items));
  }
  return NULL;
}

EXPORT void lehr_launch(u64 entry, const double *values, u32 items, u32 threads) {
  const Launch launch = {(void (*)(const double *, u32, u32))(uintptr_t)entry, values, items,
                         items / (RANGES_PER_THREAD * threads) + 1};
  if (threads == 1) launch.entry(values, 0, items);
  else run_on_threads(run_ranges, &launch, threads < items ? threads : items);
}

EXPORT u64 lehr_address(const void *memory) { return (u64)(uintptr_t)memory; }
