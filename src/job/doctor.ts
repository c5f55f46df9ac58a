// What this machine offers and lacks, with the full known-answer check of each back end.

import { spawnSync } from 'node:child_process';
import { Failure, InputError } from '../base/errors.js';
import { formatBytes } from '../base/text.js';
import { modelSchema } from '../config/model.js';
import { compilerCommand } from '../engine/native/compiler.js';
import { CpuEngine } from '../engine/backends/cpu/cpu-engine.js';
import { supportedSets } from '../engine/native/instruction-sets.js';
import type { Engine } from '../engine/engine.js';
import { candidatesAmong, listDevices, type Device } from '../engine/backends/opencl/devices.js';
import { OpenClEngine } from '../engine/backends/opencl/opencl-engine.js';
import { reservoirMovesSchema } from '../engine/moves/moves.js';
import { selfCheck, THOROUGH } from '../engine/backends/self-check.js';
import { spinSystemOf, type SpinSystem } from '../engine/system.js';
import { buildModel } from '../model/build.js';
import { checkMethods } from './trial-jobs.js';

export interface Finding {
  topic: string;
  state: 'ok' | 'missing' | 'failed';
  text: string;
}

/** Between them: both kernels, regular and irregular graphs, and words of one sample and of several. */
const CASES = [
  { model: { shape: [4, 4, 6], couplings: 'bimodal' } },
  { model: { shape: [5, 7], couplings: 'gaussian', random_field: 1 } },
  {
    model: { shape: [9, 11], boundary: 'open', couplings: 'bimodal' },
    share: 2,
    inGlobalMemory: true,
  },
  { model: { shape: [4, 4, 6], couplings: 'gaussian' }, share: 4, inGlobalMemory: true },
  {
    model: { shape: [4, 4, 4], couplings: 'bimodal' },
    moves: reservoirMovesSchema.parse([{ name: 'microcanonical', walkers: 6 }]),
  },
];

function versionOf([command, ...words]: string[]): string | undefined {
  const { status, stdout } = spawnSync(command, [...words, '--version'], { encoding: 'utf8' });
  return status === 0 ? stdout.split('\n')[0] : undefined;
}

async function check(
  topic: string,
  open: (system: SpinSystem, inGlobalMemory: boolean) => Engine,
): Promise<Finding> {
  try {
    for (const { model, share, moves, inGlobalMemory = false } of CASES) {
      const system = spinSystemOf(buildModel({ model: modelSchema.parse(model) }), share, moves);
      const engine = open(system, inGlobalMemory);
      await selfCheck(engine, system, THOROUGH).finally(() => engine.close());
    }
    await checkMethods((system) => open(system, false));
    return { topic, state: 'ok', text: 'equals the reference, bit for bit' };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof InputError)) throw error;
    return { topic, state: error instanceof Failure ? 'failed' : 'missing', text: error.message };
  }
}

function describe(device: Device, usable: boolean): string {
  const { name, platform, isGpu, globalBytes, localBytes, hasDoubles } = device;
  const memory = `${formatBytes(globalBytes)}, ${formatBytes(localBytes)} local`;
  const note = !hasDoubles
    ? '; it lacks doubles'
    : usable
      ? ''
      : '; not among those that ranks would take';
  return `${name} (${platform}; ${isGpu ? 'GPU' : 'not a GPU, so only for --backend opencl'}; ${memory}${note})`;
}

async function* examineOpenCl(): AsyncGenerator<Finding> {
  let devices: Device[] = [];
  let lack =
    "no device. Load the GPU driver's module, or install pocl-opencl-icd to try it on a CPU.";
  try {
    devices = listDevices();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    lack = error.message;
  }
  if (devices.length === 0) yield { topic: 'OpenCL', state: 'missing', text: lack };
  const usable = candidatesAmong(devices, true);
  for (const [k, device] of devices.entries()) {
    yield {
      topic: `OpenCL device ${k}`,
      state: 'ok',
      text: describe(device, usable.includes(device)),
    };
    if (!usable.includes(device)) continue;
    yield await check(
      `check of device ${k}`,
      (system, inGlobalMemory) =>
        new OpenClEngine(system, inGlobalMemory ? { ...device, localBytes: 0 } : device),
    );
  }
}

export async function* examine(warn: (message: string) => void): AsyncGenerator<Finding> {
  const tool = (topic: string, command: string[], lack: string): Finding => {
    const version = versionOf(command);
    return { topic, state: version ? 'ok' : 'missing', text: version ?? lack };
  };
  yield {
    topic: 'Node',
    state: 'ok',
    text: `${process.version} on ${process.platform} ${process.arch}`,
  };
  yield tool(
    'C compiler',
    compilerCommand(),
    'none. Install GCC or Clang, load its module, or name it in CC.',
  );
  yield {
    topic: 'instruction sets',
    state: 'ok',
    text: supportedSets()
      .map(({ name }) => name)
      .join(', '),
  };
  yield await check('check of cpu', (system) => new CpuEngine(system, { threads: 2, warn }));
  yield* examineOpenCl();
  yield tool('Slurm', ['sbatch'], 'no sbatch that answers. Only submitting needs it.');
}
