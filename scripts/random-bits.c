// Writes the sweeps' random bits to standard output, without end, for a statistical battery:
//
//   cc -O2 -march=native -DLANES=4 scripts/random-bits.c -o random-bits
//   ./random-bits along | dieharder -g 200 -a
//
// along   the bits of one slot, from site to site and sweep to sweep
// slots   the 16-bit numbers of a word's slots at a site, as the bit-sliced kernel reads them
// draws   a word's draws in turn, which is how the vector kernel reads them
// words   the same draw of 64 neighbouring words, side by side

#include <stdio.h>

#include "../src/engine/backends/cpu/prelude.h"
#include "../src/engine/kernels/graph.h"
#include "../src/engine/kernels/bits.h"
#include "../src/engine/kernels/random.h"

enum { DRAWS = 32 * 16, STRIPES = 16, WORDS = 64 };

// The draws of consecutive stripes of word 0, or of one stripe of consecutive words.
static void draw_stripes(Word *drawn, u64 first, int by_words) {
  Word counting;
  for (u32 lane = 0; lane < LANES; lane++) counting[lane] = lane;
  const u64 stripe = by_words ? first / WORDS : first, sweep = stripe / STRIPES;
  const Word word = by_words ? counting + (u32)(first % WORDS) : splat(0);
  const Pass pass = {splat(1), splat(2), word, (u32)sweep, (u32)(sweep >> 32)};
  Random random = generator_for(&pass, (by_words ? splat(0) : counting) + (u32)(stripe % STRIPES), TAG_STRIPE);
  for (int k = 0; k < DRAWS; k++) drawn[k] = draw(&random);
}

int main(int argc, char **argv) {
  const char *order = argc == 2 ? argv[1] : "";
  const int along = !strcmp(order, "along"), slots = !strcmp(order, "slots"), words = !strcmp(order, "words");
  if (!along && !slots && !words && strcmp(order, "draws")) return fputs("give along, slots, draws or words\n", stderr), 2;
  static Word drawn[DRAWS];
  static u32 out[WORDS * DRAWS];
  for (u64 first = 0;; first += WORDS) {
    const int count = along ? DRAWS / 32 : DRAWS;
    for (int base = 0; base < WORDS; base += LANES) {
      draw_stripes(drawn, first + (u64)base, words);
      for (int k = 0; k < DRAWS / 32 && along; k++) {
        Word column = splat(0);
        for (int bit = 0; bit < 32; bit++) column |= (drawn[32 * k + bit] & 1) << bit;
        drawn[k] = column;
      }
      for (int k = 0; k < DRAWS && slots; k += 16) transpose_groups(drawn + k, 4);
      for (int lane = 0; lane < LANES; lane++) {
        for (int k = 0; k < count; k++) out[words ? k * WORDS + base + lane : (base + lane) * count + k] = drawn[k][lane];
      }
    }
    if (!fwrite(out, sizeof *out * WORDS * (size_t)count, 1, stdout)) return 0;
  }
}
