import { entryCouplings, mixedCouplings, tableStride } from '../../kernels/couplings.js';
import type { Segment } from '../../engine.js';
import { SampleCache } from '../../sample-cache.js';
import type { SpinSystem } from '../../system.js';
import type { Tiles } from '../../kernels/tiles.js';
import type { Library } from './library.js';
import { NativeBuffer } from './native-buffer.js';

export interface CouplingTables {
  /** Makes the tables for a new placement, and returns the address of each tile's. */
  build(tiles: Tiles, segments: readonly Segment[]): BigUint64Array;
  release(): void;
}

/** Each tile has one sample, and shares that sample's table. */
function sharedTables(system: SpinSystem, width: number, library: Library): CouplingTables {
  const cache = new SampleCache((sample) => {
    const table = entryCouplings(system, sample);
    const memory = new NativeBuffer(library).reserve(table.byteLength);
    library.copy(memory.address, table, table.byteLength);
    return memory;
  });
  const keepOnly = (segments: readonly Segment[]): void =>
    cache.keepOnly(segments).forEach((memory) => memory.release());
  return {
    build(tiles, segments) {
      keepOnly(segments);
      const addresses = new BigUint64Array(tiles.count);
      segments.forEach(({ sample }, k) => {
        const end = k + 1 < segments.length ? tiles.starts[k + 1] / width : tiles.count;
        addresses.fill(
          cache.get(sample).address,
          Math.ceil(tiles.starts[k] / width),
          Math.ceil(end),
        );
      });
      return addresses;
    },
    release: () => keepOnly([]),
  };
}

/** Words hold several samples, and each tile has a table of its own. */
function mixedTables(system: SpinSystem, width: number, library: Library): CouplingTables {
  const bytes = 4 * system.order.bond.length * tableStride(system, width);
  const memory = new NativeBuffer(library);
  return {
    build(tiles) {
      const { address } = memory.reserve(tiles.count * bytes);
      const addresses = new BigUint64Array(tiles.count).map(
        (_, tile) => address + BigInt(tile * bytes),
      );
      mixedCouplings(system, tiles, width, (table, tile) =>
        library.copy(addresses[tile], table, bytes),
      );
      return addresses;
    },
    release: () => memory.release(),
  };
}

export function couplingTables(
  system: SpinSystem,
  width: number,
  library: Library,
): CouplingTables {
  return (system.share ? mixedTables : sharedTables)(system, width, library);
}
