// A step of invaded clusters. invasion.ts says what each field is, and spells out the same.

#include "../../engine/moves/dice.h"

#include "../../engine/native/threads.h"

typedef struct {
  i64 sites, bonds;
  const u32 *ends, *crossings;
  i64 key0, key1, first_slot, slots, sweep;
  u32 *rows;
  double *shares;
  u32 *scratch;
} Invasion;

// A root has minus its cluster's size for a parent. Windings are sums modulo 2^32.
typedef struct {
  i32 parent;
  u32 winding;
} Node;

// It halves the path on its way.
INLINE u32 root_of(Node *nodes, u32 site, u32 *winding) {
  for (*winding = 0; nodes[site].parent >= 0; site = (u32)nodes[site].parent) {
    const Node above = nodes[nodes[site].parent];
    if (above.parent >= 0) nodes[site] = (Node){above.parent, nodes[site].winding + above.winding};
    *winding += nodes[site].winding;
  }
  return site;
}

INLINE u32 bit_at(const u32 *row, u32 site) { return row[site / 32] >> site % 32 & 1; }

static double invade(const Invasion *task, u32 *row, Dice dice, Node *nodes, u32 *satisfied) {
  const u32 sites = (u32)task->sites, bonds = (u32)task->bonds, *ends = task->ends;
  u32 count = 0, taken = 0;
  for (u32 site = 0; site < sites; site++) nodes[site] = (Node){-1, 0};
  for (u32 bond = 0; bond < bonds; bond++) {
    satisfied[count] = bond;
    count += bit_at(row, ends[2 * bond]) == bit_at(row, ends[2 * bond + 1]);
  }

  for (int wraps = 0; !wraps && taken < count; taken++) {
    const u32 pick = taken + below(dice, taken, count - taken), bond = satisfied[pick];
    satisfied[pick] = satisfied[taken];
    u32 to_a, to_b;
    const u32 a = root_of(nodes, ends[2 * bond], &to_a), b = root_of(nodes, ends[2 * bond + 1], &to_b);
    const u32 between = to_a + task->crossings[bond] - to_b;
    if (a == b) {
      wraps = between != 0;
      continue;
    }
    const int under_b = nodes[a].parent > nodes[b].parent;
    const u32 root = under_b ? b : a, child = under_b ? a : b;
    nodes[root].parent += nodes[child].parent;
    nodes[child] = (Node){(i32)root, under_b ? -between : between};
  }

  // A root's winding is still 0. It now keeps the choice of its cluster: 1 to stay, 2 to flip.
  for (u32 site = 0, unused; site < sites; site++) {
    Node *root = &nodes[root_of(nodes, site, &unused)];
    if (!root->winding) root->winding = 1 + (draw(dice, (u64)bonds + site) < CERTAIN / 2);
    row[site / 32] ^= (root->winding - 1) << site % 32;
  }
  return count ? (double)taken / count : 1;
}

static void *work(void *argument) {
  const Worker *worker = argument;
  const Invasion *task = worker->task;
  u32 *scratch = task->scratch + worker->number * (2 * task->sites + task->bonds);
  for (i64 slot; (slot = take_next(worker)) < task->slots;) {
    const Dice dice = dice_for((u32)task->key0, (u32)task->key1, (u64)(task->first_slot + slot), (u64)task->sweep, 0);
    u32 *row = task->rows + slot * ((task->sites + 31) / 32);
    task->shares[slot] = invade(task, row, dice, (Node *)scratch, scratch + 2 * task->sites);
  }
  return NULL;
}

EXPORT void lehr_invade(const Invasion *task, u32 threads) {
  run_on_threads(work, task, threads < task->slots ? threads : (u32)task->slots);
}
