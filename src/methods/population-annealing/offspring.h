// Resampling. offspring.ts says what each kernel does, and schemes.ts spells out the schemes.

KERNEL weigh(u32 item, GLOBAL const u32 *blocks, u32 parts, GLOBAL const double *costs, GLOBAL const double *origins,
             double step, GLOBAL double *weights) {
  const Block block = ROWS(Block, blocks)[item / parts];
  const u32 first = item % parts * WEIGHED_TOGETHER;
  const u64 end = block.count < first + WEIGHED_TOGETHER ? block.count : first + WEIGHED_TOGETHER;
  const double origin = origins[block.span];
  for (u64 k = block.slot + first; k < block.slot + end; k++) weights[k] = portable_exp(-(step * (costs[k] - origin)));
}

KERNEL sum_weights(u32 item, GLOBAL const u32 *pieces, GLOBAL const double *weights, GLOBAL double *sums) {
  const Piece piece = ROWS(Piece, pieces)[item];
  double sum = 0;
  for (u32 k = 0; k < piece.count; k++) sum += weights[piece.slot + k];
  sums[item] = sum;
}

KERNEL sum_copies(u32 item, GLOBAL const u32 *blocks, GLOBAL const double *weights, GLOBAL const double *scales,
                  GLOBAL double *sums) {
  const Block block = ROWS(Block, blocks)[item];
  double survivors = 0, whole = 0, rest = 0;
  for (u32 k = 0; k < block.count; k++) {
    const double mass = scales[block.span] * weights[block.slot + k];
    survivors += mass < 1 ? mass : 1;
    whole += floor(mass);
    rest += mass - floor(mass);
  }
  sums[3 * (u64)item] = survivors;
  sums[3 * (u64)item + 1] = whole;
  sums[3 * (u64)item + 2] = rest;
}

// The replicas of one block, with its stretch of the line.
typedef struct {
  GLOBAL double *weights;
  GLOBAL u32 *copies;
  u32 count;
  double scale, from, to;
} Draw;

// Each unit of the line has one pointer: at one offset in all, or at its own.
INLINE double pointers_below(double edge, Stream *offsets, const int is_stratified) {
  const double unit = floor(edge);
  return unit + ceil(edge - unit - (is_stratified ? uniform_at(offsets, (u64)unit) : offsets->pair[0]));
}

INLINE void count_pointers(Draw draw, Stream offsets, const int is_stratified) {
  uniform_at(&offsets, 0);
  double passed = pointers_below(draw.from, &offsets, is_stratified), reach = 0;
  for (u32 k = 0; k < draw.count; k++) {
    reach += draw.weights[k] * draw.scale;
    const double edge = k == draw.count - 1 || draw.from + reach > draw.to ? draw.to : draw.from + reach;
    const double below = pointers_below(edge, &offsets, is_stratified);
    draw.copies[k] = (u32)(i64)(below - passed);
    passed = below;
  }
}

// Each weight becomes the far edge of its replica's part of the board.
INLINE void throw_darts(Draw draw, Stream own, const int keeps_whole) {
  double edge = 0;
  for (u32 k = 0; k < draw.count; k++) {
    const double mass = draw.weights[k] * draw.scale, whole = keeps_whole ? floor(mass) : 0;
    draw.copies[k] = (u32)whole;
    draw.weights[k] = edge += mass - whole;
  }
  for (double dart = draw.from; dart < draw.to; dart++) {
    const double place = next_uniform(&own) * edge;
    u32 hit = 0;
    for (u32 left = draw.count; left > 1; left -= left / 2) hit += draw.weights[hit + left / 2 - 1] <= place ? left / 2 : 0;
    draw.copies[hit]++;
  }
}

// It repeats `poisson` in random/distributions.ts.
INLINE u32 poisson(Stream *stream, double mean) {
  u32 count = 0;
  for (double left = mean; left > 0; left -= 32) {
    const double part = left < 32 ? left : 32;
    double term = portable_exp(-part), rest = next_uniform(stream) - term;
    for (int k = 1; rest > 0 && term > 0; k++, count++) {
      term *= part / k;
      rest -= term;
    }
  }
  return count;
}

INLINE void draw_independently(Draw draw, Stream own, const int is_poisson) {
  for (u32 k = 0; k < draw.count; k++) {
    const double mass = draw.weights[k] * draw.scale;
    draw.copies[k] = is_poisson ? poisson(&own, mass) : (u32)floor(mass) + (next_uniform(&own) < mass - floor(mass));
  }
}

KERNEL draw_copies(u32 item, GLOBAL const u32 *blocks, GLOBAL const u32 *spans, u32 scheme, u32 step,
                   GLOBAL const double *scales, GLOBAL const double *ends, GLOBAL double *weights, GLOBAL u32 *copies,
                   GLOBAL double *children) {
  const Block block = ROWS(Block, blocks)[item];
  const Span span = ROWS(Span, spans)[block.span];
  const Draw draw = {weights + block.slot, copies + block.slot, block.count,
                     scales[block.span],   ends[2 * (u64)item], ends[2 * (u64)item + 1]};
  const Stream shared = stream_of(span.key0, span.key1, step, 0), own = stream_of(span.key0, span.key1, step, block.node);
  if (scheme == SYSTEMATIC) count_pointers(draw, shared, 0);
  else if (scheme == STRATIFIED) count_pointers(draw, shared, 1);
  else if (scheme == RESIDUAL || scheme == MULTINOMIAL) throw_darts(draw, own, scheme == RESIDUAL);
  else draw_independently(draw, own, scheme == POISSON);
  u64 total = 0;
  for (u32 k = 0; k < block.count; k++) total += draw.copies[k];
  children[item] = (double)total;
}

KERNEL list_parents(u32 item, GLOBAL const u32 *blocks, GLOBAL const u32 *copies, GLOBAL const double *first_children,
                    double shift, u32 slots, GLOBAL u32 *parents) {
  const Block block = ROWS(Block, blocks)[item];
  const i64 first = (i64)(first_children[item] + shift), end = (i64)(first_children[item + 1] + shift);
  const i64 from = first > 0 ? first : 0, to = end < slots ? end : slots;
  // Each parent marks its first child. A running maximum then needs no unpredictable branch.
  for (i64 child = from; child < to; child++) parents[child] = 0;
  for (i64 parent = block.slot, child = first; from < to && child < to; child += copies[parent++]) {
    parents[child > from ? child : from] = (u32)parent;
  }
  u32 parent = 0;
  for (i64 child = from; child < to; child++) parents[child] = parent = parents[child] > parent ? parents[child] : parent;
}

KERNEL inherit_families(u32 item, GLOBAL const u32 *parents, u32 slots, GLOBAL const u32 *families,
                        GLOBAL const u32 *guests, GLOBAL u32 *inherited) {
  const u32 parent = parents[item];
  inherited[item] = parent < slots ? families[parent] : guests[parent - slots];
}
