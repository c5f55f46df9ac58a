import { maximum } from '../../../base/math.js';
import { sourceText } from '../../native/source-text.js';
import { kernelDefines, type Specialisation } from '../../system.js';

/** Up to this degree a site's weights are in registers, and a byte can index its table. */
const NARROW_DEGREE = 8;

/** The sizes that the host and the sweeping kernels must agree on. */
export interface SweepLayout {
  /** The largest degree. */
  widest: number;
  /** Whether the couplings are weights, and few at every site. */
  narrow: boolean;
  /** Whether the program has the path by tables. */
  tabled: boolean;
  /** The rows of a `Limits`, and its size. */
  limitRows: number;
  limitBytes: number;
  /** The size of a `Drawn`, in fours of words. */
  drawnQuads: number;
}

export function sweepLayoutOf(
  { kernel, degrees, sizes, share }: Specialisation,
  inLocalMemory: boolean,
): SweepLayout {
  const widest = maximum(degrees);
  const narrow = !sizes && widest <= NARROW_DEGREE;
  const common = { widest, narrow, tabled: narrow && !share && inLocalMemory };
  if (kernel === 'vector') return { ...common, limitRows: 1, limitBytes: 12 * 32, drawnQuads: 4 };
  // See sliced.cl. A field is one of a site's entries.
  const classes = sizes?.field ? widest : Math.ceil(widest / 2);
  const limitRows = sizes?.field ? 2 * widest - 1 : Math.max(widest, 1);
  const drawnQuads = Math.ceil((1 + classes) / 4);
  return { ...common, limitRows, limitBytes: 4 * (16 + 32) * limitRows, drawnQuads };
}

/** The whole program for a model. */
export function programSource(
  system: Specialisation,
  inLocalMemory: boolean,
  onGpu = true,
): string {
  const layout = sweepLayoutOf(system, inLocalMemory);
  const couplings = system.sizes ? 'signs' : 'weights';
  const defines = {
    // An entry is one number in every table of couplings: see `Tables` in rows.cl.
    ...kernelDefines({ ...system, share: undefined }),
    SAMPLE_SLOTS: (!system.sizes && system.share) || 32,
    WIDEST: layout.widest,
    NARROW: Number(layout.narrow),
    TABLED: Number(layout.tabled),
    LIMIT_ROWS: layout.limitRows,
    DRAWN_QUADS: layout.drawnQuads,
    ON_GPU: Number(onGpu),
    IN_LOCAL_MEMORY: Number(inLocalMemory),
    SPINS: inLocalMemory ? '__local' : '__global',
  };
  const shared = [
    ...['graph', 'acceptance', 'bits', 'random'],
    ...(system.sizes ? ['signs'] : []),
    ...(system.reservoirs ? ['microcanonical'] : []),
    ...['words', 'pairs'],
  ];
  const own = [
    'rows',
    'sites',
    couplings,
    system.kernel,
    'passes',
    'sweeps',
    'measures',
    'clusters',
  ];
  const files = [
    'backends/opencl/prelude.cl',
    ...shared.map((name) => `kernels/${name}.h`),
    ...own.map((name) => `backends/opencl/${name}.cl`),
  ];
  const included = new Set<string>();
  return [
    ...Object.entries(defines).map(([name, value]) => `#define ${name} ${value}`),
    ...files.map((file) => sourceText(`src/engine/${file}`, included)),
  ].join('\n');
}
