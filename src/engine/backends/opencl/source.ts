import { sourceText } from '../../native/source-text.js';
import { kernelDefines, type Specialisation } from '../../system.js';

/** The whole program for a model. */
export function programSource(system: Specialisation, inLocalMemory: boolean): string {
  const defines = {
    ...kernelDefines(system),
    IN_LOCAL_MEMORY: Number(inLocalMemory),
    SPINS: inLocalMemory ? '__local' : '__global',
  };
  const files = [
    'backends/opencl/prelude.cl',
    ...[
      'graph',
      'acceptance',
      'bits',
      'random',
      system.sizes ? 'signs' : 'weights',
      system.kernel,
      ...(system.reservoirs ? ['microcanonical'] : []),
      'words',
      'pairs',
    ].map((name) => `kernels/${name}.h`),
    ...['rows', 'sweeps', 'measures'].map((name) => `backends/opencl/${name}.cl`),
  ];
  const included = new Set<string>();
  return [
    ...Object.entries(defines).map(([name, value]) => `#define ${name} ${value}`),
    ...files.map((file) => sourceText(`src/engine/${file}`, included)),
  ].join('\n');
}
