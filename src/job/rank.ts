import { basename, join } from 'node:path';
import type { Logger } from 'pino';
import { messageOf } from '../base/errors.js';
import { hastenRuntime, usage } from '../base/process.js';
import { dispatch, type Peers } from '../cluster/collectives.js';
import { Abandoned } from '../cluster/peer-links.js';
import { traffic } from '../cluster/sockets.js';
import type { BackendName } from '../engine/backends/index.js';
import type { SlotEngine } from '../engine/engine.js';
import type { RankHalf } from '../methods/method.js';
import { openLog } from '../store/log.js';
import { readShard, writeShard, type Damage, type Part } from '../store/parts.js';
import type { RunDirectory } from '../store/run-directory.js';
import { partWriter } from '../store/tables.js';
import { engineFor, modelOf } from './model.js';
import { storedJob } from './stored-job.js';

export interface Setup {
  rank: number;
  localRank: number;
  backend: BackendName;
  threads: number;
}

export interface Ready {
  backend: string;
  device: string;
  deviceBytes?: number;
  warnings: string[];
}

interface Equipment {
  rank: number;
  log: Logger;
  engine: SlotEngine;
  /** What its device spent on the self-check, which is none of the job's work. */
  checkSeconds: number;
  halfFor(peers: Peers): RankHalf;
}

/** What every rank does, whatever the method. Other calls go to the method's rank half. */
export class JobRank {
  private equipment: Equipment | undefined;
  /** A new formation gets a new half, on the same engine. */
  private current: { peers: Peers; half: RankHalf } | undefined;

  constructor(
    private readonly directory: RunDirectory,
    private readonly epoch: number,
  ) {}

  /** Undefined unless the replicas are on a device. */
  get busySeconds(): number | undefined {
    const seconds = this.equipment?.engine.compute.busySeconds;
    return seconds && seconds - (this.equipment?.checkSeconds ?? 0);
  }

  async handle(name: string, request: unknown, peers: Peers): Promise<unknown> {
    const { equipment } = this;
    if (equipment && peers !== this.current?.peers)
      this.current = { peers, half: equipment.halfFor(peers) };
    try {
      return await dispatch([this, this.current?.half], name, request);
    } catch (error) {
      if (!(error instanceof Abandoned))
        equipment?.log.error({ call: name, err: error }, messageOf(error));
      throw error;
    }
  }

  async setUp({ rank, localRank, backend, threads }: Setup): Promise<Ready> {
    const { directory } = this;
    const warnings: string[] = [];
    if (!this.equipment) {
      const log = openLog(directory, `rank-${rank}`, this.epoch);
      const job = storedJob(directory);
      const model = modelOf(job);
      const warn = (message: string): void => void warnings.push(message);
      const { engine, kernel } = await engineFor(job, model, backend, {
        threads,
        localRank,
        warn,
        prebuilt: directory.kernels,
      });
      for (const source of job.method.sources ?? [])
        if (typeof source !== 'string') engine.compute.load(source);
      if (engine.deviceBytes !== undefined) hastenRuntime();
      this.equipment = {
        rank,
        log,
        engine,
        checkSeconds: engine.compute.busySeconds ?? 0,
        halfFor: (peers) => job.method.rankHalf(engine, model, peers, partWriter(directory)),
      };
      log.info(
        {
          backend: engine.backend,
          device: engine.device,
          kernel,
          threads,
          warnings,
        },
        'ready',
      );
    }
    const { engine } = this.equipment;
    return {
      backend: engine.backend,
      device: engine.device,
      deviceBytes: engine.deviceBytes,
      warnings,
    };
  }

  async save(generation: string): Promise<Part[]> {
    const { half, log, rank } = this.whenReady();
    const parts = await writeShard(this.folderOf(generation), rank, half.shard());
    log.info({ generation, files: parts.length, ...usage(), ...traffic }, 'wrote its shard');
    return parts;
  }

  async load({
    generation,
    parts,
  }: {
    generation: string;
    parts: Part[];
  }): Promise<Damage | undefined> {
    const { half, log } = this.whenReady();
    const damage = await readShard(this.folderOf(generation), parts, half.shard());
    log.info({ generation, ...damage }, damage ? 'could not read its shard' : 'read its shard');
    return damage;
  }

  /** By this rank's own path to the run directory, which may be mounted elsewhere than the coordinator's. */
  private folderOf(generation: string): string {
    return join(this.directory.checkpoints, basename(generation));
  }

  private whenReady(): Equipment & { half: RankHalf } {
    if (!this.equipment || !this.current) throw new Error('the rank is not set up');
    return { ...this.equipment, half: this.current.half };
  }
}
