// Houdayer's move on a GPU. Its clusters are those of `swap_cluster` in kernels/pairs.h.

// A work-group has one pair, in rows 2k and 2k + 1, and grows its cluster a whole shell at a time. The order
// in which sites join does not change the cluster. A pair's `scratch` has room for a row and the sites.
__kernel void swap_clusters(u32 items, GRAPH_PARAMETERS, GLOBAL u32 *rows, GLOBAL const double *seeds,
                            u32 first_seed, GLOBAL u32 *scratch, __local Word *counts) {
  const u32 row_words = (sites + 31) / 32, member = get_local_id(0), team = get_local_size(0);
  const u64 pair = get_group_id(0);
  GLOBAL u32 *a = rows + 2 * pair * row_words, *b = a + row_words;
  GLOBAL u32 *cluster = scratch + pair * (row_words + sites), *queue = cluster + row_words;
  __local u32 *queued = counts + team;

  // Each work-item counts the unlike sites in its own part of the rows.
  const u32 span = (row_words + team - 1) / team, first = member * span, end = min(first + span, row_words);
  u32 own = 0;
  for (u32 k = first; k < end; k++) own += count_bits(a[k] ^ b[k]);
  counts[member] = own;
  barrier(CLK_LOCAL_MEM_FENCE);
  u32 before = 0, unlike = 0;
  for (u32 other = 0; other < team; other++) {
    before += other < member ? counts[other] : 0;
    unlike += counts[other];
  }
  // This is the number of unlike sites from word k to the seed. It wraps round once the seed is passed.
  u32 ahead = (u32)(seeds[first_seed + pair] * unlike) - before;
  for (u32 k = first; k < end; k++) {
    u32 bits = a[k] ^ b[k], seed = 0;
    const u32 here = count_bits(bits);
    if (ahead < here) {
      for (u32 n = 0; n < ahead; n++) bits &= bits - 1;
      seed = bits & -bits;
      queue[0] = position[32 * k + (u32)lowest_bit(seed)];
    }
    cluster[k] = seed;
    ahead -= here;
  }
  if (member == 0) *queued = unlike > 0;
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);

  for (u32 head = 0, tail = unlike > 0; head < tail;) {
    for (u32 next = head + member; next < tail; next += team) {
      const u32 last = entry_start[queue[next] + 1];
      for (u32 entry = entry_start[queue[next]]; entry < last; entry++) {
        const u32 far = site[neighbour[entry]], k = far / 32, bit = 1u << far % 32;
        const bool is_unlike = far < sites && (a[k] ^ b[k]) & bit;
        if (is_unlike && !(atomic_or(cluster + k, bit) & bit)) queue[atomic_add(queued, 1u)] = neighbour[entry];
      }
    }
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    head = tail;
    tail = *queued;
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  for (u32 k = first; k < end; k++) {
    a[k] ^= cluster[k];
    b[k] ^= cluster[k];
  }
}
