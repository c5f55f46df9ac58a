// Takes rows through some passes of moves, a replica at a time. Each move is a library of its own.

#include <string.h>

#include "../../moves/replica.h"

#include "../../native/threads.h"

// The fields of the structs down to Task are all eight bytes wide: see native.ts.
typedef struct {
  Update *update;  // null if the move is not made here
  u64 every, first_tally;
} Move;

typedef struct {
  const void *tables;
  const u64 *thresholds;
} Setting;

// Consecutive slots of one stream, sample and temperature.
typedef struct {
  u64 key0, key1, first, count;
  u64 end;  // the sweep from which they rest
  const Setting *settings[];  // for each move of the list
} Run;

typedef struct {
  u64 sites, slots, from, to, move_count, tally_count, threads, scratch_bytes;
  Move moves[];  // and after them the runs
} Task;

typedef struct {
  const Task *task;
  u32 *rows;
  double *tallies;
  char *scratch;  // for each thread: spins, and then the moves' own
} Batch;

#define ONES 0x0101010101010101ull

// Eight spins at a time. A set bit is a down spin.
static void unpack(i8 *spins, const u32 *row, u64 sites) {
  for (u64 k = 0; 8 * k < sites; k++) {
    const u64 bits = ((const uint8_t *)row)[k] * ONES & 0x8040201008040201ull;
    const u64 eight = ((bits + 0x7f * ONES) >> 7 & ONES) * 0xfe | ONES;
    memcpy(spins + 8 * k, &eight, 8);
  }
  spins[sites] = 1;
}

static void pack(u32 *row, const i8 *spins, u64 sites) {
  for (u64 k = 0; 8 * k < sites; k++) {
    u64 eight;
    memcpy(&eight, spins + 8 * k, 8);
    ((uint8_t *)row)[k] = (uint8_t)((eight >> 7 & ONES) * 0x0102040810204080ull >> 56);
  }
}

static void *work(void *argument) {
  const Worker *worker = argument;
  const Batch *batch = worker->task;
  const Task *task = batch->task;
  char *scratch = batch->scratch + worker->number * task->scratch_bytes;
  Replica replica = {
      .spins = (i8 *)scratch,
      .sites = (u32)task->sites,
      .threads = task->threads > task->slots ? (u32)(task->threads / task->slots) : 1,
      .scratch = (u32 *)(scratch + (task->sites / 64 + 1) * 64),
  };
  const Run *run = (const Run *)&task->moves[task->move_count];
  for (u64 slot, before = 0; (slot = take_next(worker)) < task->slots;) {
    for (; slot >= before + run->count; run = (const Run *)&run->settings[task->move_count]) before += run->count;
    u32 *row = batch->rows + slot * ((task->sites + 31) / 32);
    unpack(replica.spins, row, task->sites);
    u64 sweep = task->from / task->move_count, place = task->from % task->move_count;
    for (u64 pass = task->from; pass < task->to && sweep < run->end; pass++) {
      const Move *move = &task->moves[place];
      if (move->update && (move->every == 1 || (sweep + 1) % move->every == 0)) {
        replica.tables = run->settings[place]->tables;
        replica.thresholds = run->settings[place]->thresholds;
        replica.dice = dice_for((u32)run->key0, (u32)run->key1, run->first + slot - before, sweep, (u32)place);
        replica.tallies = batch->tallies + slot * task->tally_count + move->first_tally;
        move->update(&replica);
      }
      if (++place == task->move_count) place = 0, sweep++;
    }
    pack(row, replica.spins, task->sites);
  }
  return NULL;
}

EXPORT void lehr_run(const Task *task, u32 *rows, double *tallies, char *scratch) {
  const Batch batch = {task, rows, tallies, scratch};
  run_on_threads(work, &batch, (u32)(task->threads < task->slots ? task->threads : task->slots));
}

EXPORT u64 lehr_address(const void *memory) { return (u64)(uintptr_t)memory; }
