// Several threads on one task. They are started for each call, which costs some tens of microseconds.

#include <pthread.h>

#define MAX_THREADS 256
#define THREAD_STACK (1 << 20)

typedef struct {
  const void *task;
  u32 number;
  u32 *next;  // the next piece of the task that no thread has taken
} Worker;

INLINE u32 take_next(const Worker *worker) { return __atomic_fetch_add(worker->next, 1, __ATOMIC_RELAXED); }

// If a thread cannot be started, the others take its pieces.
static void run_on_threads(void *(*work)(void *), const void *task, u32 threads) {
  Worker workers[MAX_THREADS];
  pthread_t ids[MAX_THREADS];
  pthread_attr_t attributes;
  u32 next = 0, started = 1;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, THREAD_STACK);
  for (; started < threads && started < MAX_THREADS; started++) {
    workers[started] = (Worker){task, started, &next};
    if (pthread_create(&ids[started], &attributes, work, &workers[started])) break;
  }
  workers[0] = (Worker){task, 0, &next};
  work(&workers[0]);
  for (u32 k = 1; k < started; k++) pthread_join(ids[k], NULL);
  pthread_attr_destroy(&attributes);
}
