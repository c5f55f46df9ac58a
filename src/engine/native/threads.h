// Several threads on one task. A call may last only microseconds, less than it takes to start a
// thread, so the threads are kept. Between calls they spin for a moment, and then they sleep.

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

#define THREAD_STACK (1 << 20)
#define SPIN_SECONDS 200e-6

typedef struct {
  const void *task;
  u32 number;
  u32 *next;  // the next piece of the task that no thread has taken
} Worker;

INLINE u32 take_next(const Worker *worker) { return __atomic_fetch_add(worker->next, 1, __ATOMIC_RELAXED); }

enum { THREAD_RESTS, THREAD_IS_ASKED, THREAD_WORKS, THREAD_ENDS };

typedef struct KeptThread {
  int state;
  void *(*work)(void *);
  Worker worker;
  struct KeptThread *next;  // in the list of spare threads, or in that of one call
  pthread_t id;
  pthread_mutex_t lock;
  pthread_cond_t changed;
} KeptThread;

// Each call takes its own threads from this list, so calls may be nested or made side by side.
static KeptThread *spare_threads;
static pthread_mutex_t spare_lock = PTHREAD_MUTEX_INITIALIZER;

static double clock_seconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

INLINE int state_of(KeptThread *thread) { return __atomic_load_n(&thread->state, __ATOMIC_ACQUIRE); }

static void set_state(KeptThread *thread, int state) {
  pthread_mutex_lock(&thread->lock);
  __atomic_store_n(&thread->state, state, __ATOMIC_RELEASE);
  pthread_cond_broadcast(&thread->changed);
  pthread_mutex_unlock(&thread->lock);
}

// The thread takes the request up, or its caller takes it back. Only one of them succeeds.
INLINE int answer_request(KeptThread *thread, int state) {
  int asked = THREAD_IS_ASKED;
  return __atomic_compare_exchange_n(&thread->state, &asked, state, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}

// The spinning yields, since there may be more threads than cores.
static void wait_while(KeptThread *thread, int state) {
  for (const double end = clock_seconds() + SPIN_SECONDS; clock_seconds() < end; sched_yield()) {
    if (state_of(thread) != state) return;
  }
  pthread_mutex_lock(&thread->lock);
  while (state_of(thread) == state) pthread_cond_wait(&thread->changed, &thread->lock);
  pthread_mutex_unlock(&thread->lock);
}

static void *serve_requests(void *argument) {
  KeptThread *thread = argument;
  for (; state_of(thread) != THREAD_ENDS; wait_while(thread, THREAD_RESTS)) {
    if (!answer_request(thread, THREAD_WORKS)) continue;
    thread->work(&thread->worker);
    set_state(thread, THREAD_RESTS);
  }
  return NULL;
}

// Returns a spare thread or a new one, or null if none can be started.
static KeptThread *take_thread(void) {
  pthread_mutex_lock(&spare_lock);
  KeptThread *thread = spare_threads;
  if (thread) spare_threads = thread->next;
  pthread_mutex_unlock(&spare_lock);
  if (thread || !(thread = malloc(sizeof *thread))) return thread;

  *thread = (KeptThread){.state = THREAD_RESTS, .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, THREAD_STACK);
  const int failed = pthread_create(&thread->id, &attributes, serve_requests, thread);
  pthread_attr_destroy(&attributes);
  if (failed) free(thread);
  return failed ? NULL : thread;
}

// No thread may outlive the library's code. This runs when it is unloaded, and when the process ends.
__attribute__((destructor)) static void end_spare_threads(void) {
  pthread_mutex_lock(&spare_lock);
  for (KeptThread *thread; (thread = spare_threads); free(thread)) {
    spare_threads = thread->next;
    set_state(thread, THREAD_ENDS);
    pthread_join(thread->id, NULL);
  }
  pthread_mutex_unlock(&spare_lock);
}

// Only the caller is sure to run `work`. If another thread is late or cannot be started, the others
// take its pieces.
static void run_on_threads(void *(*work)(void *), const void *task, u32 threads) {
  KeptThread *asked = NULL, *thread;
  u32 next = 0;
  for (u32 number = 1; number < threads && (thread = take_thread()); number++) {
    thread->work = work;
    thread->worker = (Worker){task, number, &next};
    thread->next = asked;
    set_state(asked = thread, THREAD_IS_ASKED);
  }
  work(&(Worker){task, 0, &next});
  while ((thread = asked)) {
    asked = thread->next;
    if (!answer_request(thread, THREAD_RESTS)) wait_while(thread, THREAD_WORKS);
    pthread_mutex_lock(&spare_lock);
    thread->next = spare_threads;
    spare_threads = thread;
    pthread_mutex_unlock(&spare_lock);
  }
}
