import { recordOf, remembered } from '../../../base/records.js';
import type { KernelSet, Numbers } from '../../compute.js';
import { loadBuild } from '../../native/load.js';
import type { CpuOptions } from '../../native/options.js';
import { HostCompute, type Launcher } from '../../host-compute.js';
import { kernelSetBuild } from './builds.js';
import type { Program } from './program.js';

/** Runs the kernels' C, with the items shared among the engine's threads. */
export class CpuCompute extends HostCompute {
  private readonly addressOf = remembered((room: Numbers) =>
    Number(this.program.library.address(room)),
  );
  /** A library is unloaded once none of its functions is kept. */
  private readonly loaded: unknown[] = [];

  constructor(
    private readonly program: Program,
    private readonly options: CpuOptions,
  ) {
    super();
  }

  protected override launchersOf(set: KernelSet): Record<string, Launcher> {
    const { library, instructionSet, threads } = this.program;
    const entryOf = loadBuild(kernelSetBuild(set, instructionSet), this.options, (func) =>
      func('lehr_kernel', 'uint64_t', ['uint32_t']),
    );
    this.loaded.push(entryOf);
    return recordOf(Object.keys(set.kernels), (name, place): Launcher => {
      const entry = Number(entryOf(place));
      const names = Object.keys(set.kernels[name].parameters);
      const values = new Float64Array(names.length);
      return (items, given) => {
        for (let k = 0; k < names.length; k++) {
          const value = given[names[k]];
          values[k] = typeof value === 'number' ? value : this.addressOf(value.room);
        }
        library.launch(entry, values, items, threads);
      };
    });
  }
}
