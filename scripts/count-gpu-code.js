// Counts the A100 (sm_80) code of the sweeping kernels, and fails if a limit is passed.
//
//   npm run count:gpu                 every case
//   npm run count:gpu -- --limited    only those with a limit
//   npm run count:gpu -- Gaussian     only those with this in their name
//
// A count, and so a limit, is for one turn of the loop over sites. It leaves out the start of a stripe, which
// is mostly the seeding of its generator: for ±J some 220 instructions, or 7 for each of its 32 sites.
//
// It needs nvcc and nvdisasm, which scripts/install-cuda fetches, but no GPU.

import { parseArgs } from 'node:util';
import { programSource } from '../dist/engine/backends/opencl/source.js';
import { compile, CUDA_TOOLS } from './gpu-code/compile.js';
import { hotPath } from './gpu-code/hot-path.js';

const MOST_REGISTERS = 128;

const SIGNS = { kernel: 'sliced', degrees: [6], sizes: { bond: 1, field: 0 } };
const WEIGHTS = { kernel: 'vector', degrees: [6] };
/** The line of passes.cl that makes each move. */
const [METROPOLIS, HEAT_BATH, TRADE] = [
  /sweep, METROPOLIS,/,
  /sweep, HEAT_BATH,/,
  /trade_at\(.*reservoir_at\(/,
];
/** With bits drawn ahead both moves share one loop, and the longer way counts. */
const EITHER = /update_unit\(kind/;
/** The loop that settles ties is never counted. One site in 1000 enters it at most, and so one warp in 32. */
const TIES = /TAG_TIE/;
/** The loop of weights.cl that goes on to a word's next sample. */
const NEXT_SAMPLE = /table \+= couplings->entries/;

/** Unless it says otherwise, a case is Metropolis on a cubic lattice, by `sweep_direct` in local memory. */
const CASES = {
  '±J, annealing': { system: SIGNS, most: 190 },
  '±J, tempering': { system: { ...SIGNS, share: 2 }, most: 190 },
  '±J, global memory': { system: SIGNS, inLocalMemory: false },
  '±J, heat bath': { system: SIGNS, move: HEAT_BATH },
  '±J, 2D': { system: { ...SIGNS, degrees: [4] } },
  '±J, 4D': { system: { ...SIGNS, degrees: [8] } },
  '±J, open boundaries': { system: { ...SIGNS, degrees: [3, 4, 5, 6] } },
  '±J, in a field': { system: { ...SIGNS, degrees: [7], sizes: { bond: 10, field: 3 } } },
  '±J, microcanonical': {
    system: { ...SIGNS, reservoirs: { planes: 2, quantum: 2 } },
    move: TRADE,
  },
  '±J, few words: drawing': { system: SIGNS, kernel: 'draw_ahead' },
  '±J, few words: flipping': { system: SIGNS, kernel: 'sweep_ahead', move: EITHER },
  'Gaussian, annealing': { system: WEIGHTS, kernel: 'sweep_by_table', most: 500 },
  'Gaussian, annealing, 2D': { system: { ...WEIGHTS, degrees: [4] }, kernel: 'sweep_by_table' },
  'Gaussian, annealing, in a field': {
    system: { ...WEIGHTS, degrees: [7] },
    kernel: 'sweep_by_table',
  },
  'Gaussian, no tables': { system: WEIGHTS },
  'Gaussian, heat bath': { system: WEIGHTS, move: HEAT_BATH },
  'Gaussian, tempering, 1 sample a word': {
    system: { ...WEIGHTS, share: 2 },
    inner: { never: new RegExp(`${TIES.source}|${NEXT_SAMPLE.source}`) },
  },
  'Gaussian, tempering, 16 samples a word': {
    system: { ...WEIGHTS, share: 2 },
    inner: { never: TIES, once: NEXT_SAMPLE },
  },
  'Gaussian, few words: drawing': { system: WEIGHTS, kernel: 'draw_ahead' },
  'Gaussian, few words: flipping': { system: WEIGHTS, kernel: 'sweep_ahead', move: EITHER },
};

/** The integer and logic unit takes two cycles for a warp, where a scheduler takes one. */
const ALU = /^(LOP3|PLOP3|SHF|IADD3|LEA|[IF]SETP|F?SEL|PRMT|[IF]MNMX|IABS|SGXT|R2P|P2R|MOV)\b/;

function count({
  system,
  kernel = 'sweep_direct',
  inLocalMemory = true,
  move = METROPOLIS,
  inner = { never: TIES },
}) {
  const compiled = compile(programSource(system, inLocalMemory), kernel);
  const { names, sites } = hotPath(compiled, move, inner);
  const each = (pattern) => Math.ceil(names.filter((name) => pattern.test(name)).length / sites);
  const { registers, stackBytes, spillBytes } = compiled;
  return {
    instructions: each(/./),
    alu: each(ALU),
    loads: each(/^LD[SGL]?\b/),
    registers,
    stackBytes,
    spillBytes,
  };
}

const { values, positionals } = parseArgs({
  options: { limited: { type: 'boolean' } },
  allowPositionals: true,
});
if (!CUDA_TOOLS) {
  console.error(
    'nvcc and nvdisasm are not installed. Run scripts/install-cuda, or put them on the PATH.',
  );
  process.exit(2);
}

const COLUMNS = ['Instructions', 'ALU', 'Loads', 'Registers', 'Stack, B', 'Spills, B', 'Limit'];
const print = (name, cells) =>
  console.log(
    name.padEnd(40) + cells.map((cell, k) => `${cell}`.padStart(COLUMNS[k].length + 2)).join(''),
  );

print('For 32 flips, on sm_80', COLUMNS);
for (const [name, { most, ...build }] of Object.entries(CASES)) {
  if ((values.limited && !most) || !positionals.every((word) => name.includes(word))) continue;
  const found = count(build);
  print(name, [...Object.values(found), most ?? '']);
  const { instructions, registers, stackBytes, spillBytes } = found;
  if (
    !most ||
    (instructions <= most && registers <= MOST_REGISTERS && stackBytes + spillBytes === 0)
  )
    continue;
  console.error(
    `${name}: the limits are ${most} instructions, ${MOST_REGISTERS} registers and no stack.`,
  );
  process.exitCode = 1;
}
