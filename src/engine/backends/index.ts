import { existsSync, readdirSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import type { ModelSize } from '../../model/model.js';
import { NoCompilerError } from '../native/compiler.js';
import type { Engine } from '../engine.js';
import { isPaired, type Move } from '../moves/moves.js';
import { ReferenceEngine } from './reference/reference-engine.js';
import { ruleOf } from '../moves/table.js';
import { reservoirBytes } from '../reservoirs.js';
import { rowWordsFor } from '../rows.js';
import { selfCheck } from './self-check.js';
import type { SpinSystem } from '../system.js';

export const BACKEND_NAMES = ['auto', 'cpu', 'opencl', 'reference'] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

export interface EngineOptions {
  threads: number;
  /** The rank's number among those on its host. */
  localRank: number;
  /** A folder that may hold compiled kernels. */
  prebuilt?: string;
  warn: (message: string) => void;
}

type Opener = (system: SpinSystem, options: EngineOptions) => Engine | Promise<Engine>;

// Native code is loaded only by a process that runs it.
const cpu: Opener = async (system, options) =>
  new (await import('./cpu/cpu-engine.js')).CpuEngine(system, options);

async function opencl(system: SpinSystem, options: EngineOptions, anyKind = true): Promise<Engine> {
  const { localRank, warn } = options;
  const devices = (await import('./opencl/devices.js')).usableDevices(anyKind);
  const device = devices[localRank % devices.length];
  if (!device.isGpu && wasGivenGpus())
    warn(`this job was given GPUs, but OpenCL offers only ${device.name}.`);
  const { OpenClEngine } = await import('./opencl/opencl-engine.js');
  return Object.assign(new OpenClEngine(system, device), { native: options });
}

function wasGivenGpus(): boolean {
  const { CUDA_VISIBLE_DEVICES: cuda = '', ROCR_VISIBLE_DEVICES: rocr = '' } = process.env;
  return [cuda, rocr].some((devices) => /^(\d|GPU-|MIG-)/.test(devices));
}

/** Loading OpenCL is slow, so `auto` does it only where there is a sign of a GPU. */
function mayHaveGpu(): boolean {
  const nodes = existsSync('/dev') ? readdirSync('/dev') : [];
  const named = Boolean(process.env.OCL_ICD_VENDORS || process.env.LEHR_OPENCL);
  return named || wasGivenGpus() || nodes.some((name) => /^(nvidia\d|kfd$|dri$|dxg$)/.test(name));
}

const auto: Opener = async (system, options) => {
  try {
    if (mayHaveGpu()) return await opencl(system, options, false);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (wasGivenGpus())
      options.warn(`this job was given GPUs, but runs on the CPU: ${error.message}`);
  }
  try {
    return await cpu(system, options);
  } catch (error) {
    if (!(error instanceof NoCompilerError)) throw error;
    options.warn(`${error.message} Using the reference back end: it is some 500 times slower.`);
    return new ReferenceEngine(system);
  }
};

const BACKENDS: Record<BackendName, Opener> = {
  auto,
  cpu,
  opencl,
  reference: (system) => new ReferenceEngine(system),
};

/** An engine on the back end of this name, once it has passed its known-answer check. */
export async function openEngine(
  name: BackendName,
  system: SpinSystem,
  options: EngineOptions,
): Promise<Engine> {
  const engine = await BACKENDS[name](system, options);
  if (!(engine instanceof ReferenceEngine)) await selfCheck(engine, system);
  if (!system.moves.some(ruleOf)) return engine;
  return (await import('./replica/open.js')).withReplicaMoves(engine, system);
}

/** The OpenCL devices that this back end would use here. If it must have one and has none, it says so. */
export async function deviceCount(name: BackendName): Promise<number> {
  if (name !== 'opencl' && !(name === 'auto' && mayHaveGpu())) return 0;
  const { usableDevices } = await import('./opencl/devices.js');
  try {
    return usableDevices(name === 'opencl').length;
  } catch (error) {
    if (name === 'auto' && error instanceof InputError) return 0;
    throw error;
  }
}

/** The memory that engines need, by what it grows with. */
export function engineBytes(
  { sites, bonds, oneSize }: ModelSize,
  share: number | undefined,
  moves?: readonly Move[],
): Record<'slot' | 'sample' | 'thread' | 'rank', number> {
  const reservoirs = reservoirBytes({ sites, bonds }, moves);
  // Moves on one replica have tables for each sample, and thresholds for each size of bond and β.
  const alone = moves?.filter(ruleOf).length ?? 0;
  // A thread has a tile of spins, and beside it tables of thresholds or Houdayer's clusters.
  const tables = oneSize ? 0 : bonds > 3 * sites ? 256 : 128;
  const tile = 64 + Math.max(tables, moves?.some(isPaired) ? 64 : 0);
  return {
    // A shuffle copies rows from one buffer to another. Mixed words have their own couplings.
    slot:
      2 * 4 * rowWordsFor(sites) +
      13 +
      reservoirs +
      (share && !oneSize ? 16 * alone * bonds : 0) +
      (share ? (8 * bonds) / (oneSize ? 32 : share) : 0),
    // Reservoirs are kept by whole tiles, of up to 512 slots. A sample or a rank may end in mid-tile.
    sample: (share ? 0 : 8 * bonds + 512 * reservoirs) + 24 * alone * bonds,
    thread: (tile + 20 * alone) * sites + (8 * 32 * bonds) / ((!oneSize && share) || 32),
    rank: 40 * sites + 96 * bonds + 512 * reservoirs,
  };
}
