import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { range } from '../base/math.js';
import { packagePath, VERSION } from '../base/package.js';
import { cpuSeconds, now, usage } from '../base/process.js';
import { shellWord } from '../base/text.js';
import { Hub } from '../cluster/hub.js';
import { LocalRanks } from '../cluster/local-ranks.js';
import { newSecret } from '../cluster/security.js';
import { Server, traffic } from '../cluster/sockets.js';
import { secondsLeftInJob } from '../slurm/commands.js';
import { Epoch, inUse, lastOwner } from '../store/epoch.js';
import { openLog } from '../store/log.js';
import { readResults } from '../store/results.js';
import {
  createRunDirectory,
  removeDrafts,
  taskDirectory,
  type RunDirectory,
} from '../store/run-directory.js';
import { readRunRecord } from '../store/run-record.js';
import { ensureSecret } from '../store/secret.js';
import type { Start } from './conductor.js';
import { logged, type Listener } from './events.js';
import type { Job } from './job.js';
import { JOIN_SECONDS, type Ticket } from './join.js';
import { Journal } from './journal.js';
import { isAlive, thisOwner } from './owner.js';
import { Deadline } from './pacing.js';
import { resourcesFor, type Asked, type Resources } from './resources.js';
import { admit, storeJob } from './stored-job.js';
import { work } from './team.js';

export interface RunOptions extends Asked {
  listener: Listener;
  /** Asks for a checkpoint and a stop. Its reason is recorded. */
  signal: AbortSignal;
  /** The same, this many seconds after the process started. */
  stopAfter?: number;
  /** Seconds to wait for ranks that others start. */
  wait?: number;
  /** Whether the process is another program's, whose clocks and standard error are not the job's. */
  embedded?: boolean;
}

export type Outcome = 'finished' | 'stopped' | 'was-finished';

export async function isFinished(directory: RunDirectory, { method }: Job): Promise<boolean> {
  const record = await readRunRecord(directory);
  if (record?.state !== 'finished' || record.sweeps !== method.sweeps) return false;
  return (await readResults(directory))?.complete === true;
}

/** Refuses all that can be refused, and writes nothing. Undefined if the job is finished. */
export async function preflight(
  wanted: Job,
  directory: RunDirectory,
  asked: Asked,
): Promise<Resources | undefined> {
  await admit(directory, wanted);
  if (existsSync(taskDirectory(directory, 0).job)) {
    throw new InputError(
      `${directory.root} holds a job array. Name one of its tasks, or use: lehr submit ${shellWord(directory.root)}`,
    );
  }
  if (await isFinished(directory, wanted)) return undefined;
  const resources = await resourcesFor(wanted, asked);
  const owner = await lastOwner(directory);
  // A launcher's other tasks may find their own coordinator already there.
  const isOwn = Boolean(asked.launcher?.rank) && owner?.launch === resources.launch;
  if (owner && !isOwn && (await isAlive(directory, owner))) throw inUse(directory, owner);
  return resources;
}

/** Starts or resumes a job, as its coordinator. */
export async function runJob(
  wanted: Job,
  directory: RunDirectory,
  options: RunOptions,
): Promise<Outcome> {
  const before = await lastOwner(directory);
  const resources = await preflight(wanted, directory, options);
  if (!resources) return 'was-finished';

  await createRunDirectory(directory);
  const server = await Server.open(await ensureSecret(directory, newSecret()), resources.addresses);
  try {
    const epoch = await Epoch.claim(directory, before, thisOwner(server.contact, resources.launch));
    const job = await admit(directory, wanted); // again: another job may have come first
    await removeDrafts(directory);
    await storeJob(directory, job);
    return await coordinate({ job, directory, epoch }, server, resources, options);
  } finally {
    server.close();
  }
}

/** However the work ends, records it and leaves no rank behind. */
async function coordinate(
  claim: Pick<Start, 'job' | 'directory' | 'epoch'>,
  server: Server,
  resources: Resources,
  options: RunOptions,
): Promise<Outcome> {
  const { job, directory, epoch } = claim;
  const { launch, addresses, ownRanks, ranks } = resources;
  const log = openLog(directory, 'coordinator', epoch.number);
  log.info({ version: VERSION, seed: job.seed, ...resources }, 'start');
  const listener = logged(options.listener, log);
  const earlier = await readRunRecord(directory);

  const tickets = range(ownRanks).map((rank): Ticket => ({
    root: resolve(directory.root),
    launch,
    rank,
    localRank: rank,
    addresses,
  }));
  const since = options.embedded ? { wall: now(), cpu: cpuSeconds() } : undefined;
  const hear = (text: string): void => listener.warning(`a rank wrote: ${text.trimEnd()}`);
  const own = new LocalRanks(packagePath('dist/bin/rank.js'), tickets, since && hear);
  const passedOn = new AbortController();
  const signal = AbortSignal.any([options.signal, passedOn.signal]);
  const hub = new Hub(server, epoch.number, ranks, {
    signal: (name) => passedOn.abort(name),
    refused: (reason) => listener.warning(`a rank was turned away: ${reason}.`),
    lost({ rank, host }, why, during) {
      log.warn({ rank, during }, 'lost a rank');
      listener.warning(`lost rank ${rank} on ${host}: ${why}.`);
      if (rank >= 0) own.kill(rank);
    },
  });
  const journal = new Journal(directory, epoch, hub, earlier, job.method.sweeps, since);

  try {
    await journal.open();
    const deadline = new Deadline(secondsLeftInJob());
    await hub.gather(options.wait ?? JOIN_SECONDS, (joined) => {
      const stillborn = own.fates.filter(
        (fate, k) => fate && !joined.some(({ rank }) => rank === k),
      );
      return signal.aborted || joined.length + stillborn.length >= ranks;
    });
    const joined = hub.roster.members.length + hub.roster.lost.length;
    if (joined > 0 && joined < ranks && !signal.aborted)
      listener.warning(`only ${joined} of ${ranks} ranks have joined.`);

    const ending = await work(
      { ...claim, hub, journal, log, listener, signal, deadline, stopAfter: options.stopAfter },
      resources,
    );
    await journal.close(ending);
    log.info({ progress: journal.progress, ...ending, ...usage(), ...traffic }, ending.state);
    return ending.state;
  } catch (error) {
    log.error({ err: error }, 'failed');
    // The first error is the news; on a full disk, recording it fails too.
    await journal.close({ state: 'failed', error: messageOf(error) }).catch(() => undefined);
    throw error;
  } finally {
    await hub.dismiss();
    await own.stop();
    log.close();
  }
}
