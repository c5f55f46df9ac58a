// Wang's worm: see worm.ts, and dual.ts for doors.

#include "replica.h"

typedef struct {
  i64 loops, limit, links, doors, faces, sides;
  const u32 *ends;
  const i32 *couplings;
  const u32 *bond, *twin, *kind;
  const i8 *seams;
  const u32 *tree;
} Tables;

enum { LOOPS, STEPS, ABANDONED };

// A bond's marks: whether it is unsatisfied, whether it was when the loop began, and whether the loop has crossed it.
enum { NOW = 1, BEFORE = 2, CROSSED = 4 };

typedef struct {
  Tables t;
  const u64 *weights;
  u64 *rates;    // by door: the threshold for going through it
  u32 *crossed;  // a door for each bond that the loop has crossed
  uint16_t *marks;
  Dice dice;
  u64 index, steps, abandoned;
} Walk;

INLINE void toggle(Walk *w, u32 door) {
  w->rates[door] = w->rates[w->t.twin[door]] = w->rates[door] ^ w->weights[w->t.kind[door]] ^ CERTAIN;
  w->marks[w->t.bond[door]] ^= NOW;
}

INLINE void loop(Walk *w) {
  const u32 inside = 4 * (u32)w->t.faces, outside = (u32)w->t.doors - inside;
  const u32 choice = below(w->dice, w->index++, outside ? outside : (u32)(w->t.sides * w->t.faces));
  u32 door = outside ? inside + choice : choice + (w->t.sides == 3 ? choice / 3 : 0);
  if (draw(w->dice, w->index++) >= w->rates[door]) return;
  const u32 tail = door & ~3u;
  u32 count = 0, winding = 0, closed;
  for (u64 end = w->steps + (u64)w->t.limit;;) {
    const u32 bond = w->t.bond[door], head = w->t.twin[door] & ~3u;
    w->crossed[count] = door;
    count += !(w->marks[bond] & CROSSED);
    w->marks[bond] |= CROSSED;
    toggle(w, door);
    winding ^= (u32)w->t.seams[bond];
    closed = outside ? head >= inside : ((head ^ tail) | winding) == 0;
    if (++w->steps == end || closed) break;
    const u64 *rates = w->rates + head;
    const u64 one = rates[0], two = one + rates[1], three = two + rates[2], all = two + (rates[2] + rates[3]);
    const u64 drawn = (u64)((unsigned __int128)(draw(w->dice, w->index++) << 16) * all >> 64);
    if (all == 0) break;
    door = head + (drawn >= one) + (drawn >= two) + (drawn >= three);
  }
  w->abandoned += !closed;
  for (u32 k = 0; k < count; k++) {
    uint16_t *marks = &w->marks[w->t.bond[w->crossed[k]]];
    if (!closed && (*marks ^ *marks >> 1) & NOW) toggle(w, w->crossed[k]);
    *marks = (*marks & NOW) * (NOW | BEFORE);
  }
}

static void worm(const Replica *r) {
  const Tables t = *(const Tables *)r->tables;
  i8 *spins = r->spins;
  u32 *crossed = r->scratch + 2 * t.doors;
  Walk w = {t, r->thresholds, (u64 *)r->scratch, crossed, (uint16_t *)(crossed + t.links + 1), r->dice, 1, 0, 0};
  for (i64 bond = 0; bond < t.links; bond++) {
    const i32 product = spins[t.ends[2 * bond]] ^ spins[t.ends[2 * bond + 1]] ^ t.couplings[bond];
    w.marks[bond] = product < 0 ? NOW | BEFORE : 0;
  }
  w.marks[t.links] = 0;
  for (i64 door = 0; door < t.doors; door++) {
    const u64 weight = w.weights[t.kind[door]];
    w.rates[door] = weight ^ ((weight ^ CERTAIN) & -(u64)(w.marks[t.bond[door]] & NOW));
  }

  for (i64 k = 0; k < t.loops; k++) loop(&w);

  spins[0] = draw(w.dice, 0) < CERTAIN / 2 ? 1 : -1;
  for (u32 k = 0; k + 1 < r->sites; k++) {
    const u64 bond = t.tree[k];
    const int unlike = (t.couplings[bond] < 0) ^ (w.marks[bond] & NOW);
    spins[t.ends[2 * bond + 1]] = spins[t.ends[2 * bond]] ^ (i8)(-unlike & -2);
  }
  r->tallies[LOOPS] += (double)t.loops;
  r->tallies[STEPS] += (double)w.steps;
  r->tallies[ABANDONED] += (double)w.abandoned;
}

MOVE(worm)
