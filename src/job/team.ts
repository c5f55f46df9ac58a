// Getting the ranks to work, and keeping them at it when some are lost.

import { hostname } from 'node:os';
import { Failure, InputError } from '../base/errors.js';
import { range } from '../base/math.js';
import { plural } from '../base/text.js';
import { Ranks } from '../cluster/collectives.js';
import { RankLost } from '../cluster/hub.js';
import type { Member } from '../cluster/roster.js';
import { Conductor, type Ending, type Start } from './conductor.js';
import { deviceShortfall, shortfall, type Host } from './memory.js';
import { modelOf } from './model.js';
import type { JobRank, Ready, Setup } from './rank.js';
import type { Resources } from './resources.js';

function hostsOf(members: Member[]): Host[] {
  const hosts = new Map<string, Host>();
  for (const { host: name, memory } of members) {
    const host = hosts.get(name) ?? { name, memory, ranks: 0, hasCoordinator: name === hostname() };
    hosts.set(name, { ...host, ranks: host.ranks + 1 });
  }
  return [...hosts.values()];
}

/** Returns each rank's device. */
async function setUp(
  start: Start,
  members: Member[],
  { backends, threads }: Resources,
): Promise<{ name: string; bytes?: number }[]> {
  const { job, hub, journal, listener, log } = start;
  const ranks = new Ranks<JobRank>(hub);
  const counted = new Map<string, number>();
  const onHost = members.map(
    ({ host }) => counted.set(host, (counted.get(host) ?? -1) + 1).get(host) ?? 0,
  );
  const setupOf = (place: number): Setup => {
    const { rank, localRank = onHost[place] } = members[place];
    return { rank, localRank, backend: backends[rank % backends.length], threads };
  };

  // The first rank on each host goes alone, so that it compiles the kernels for the others.
  const ready: Ready[] = [];
  for (const first of [true, false]) {
    const wave = range(members.length).filter((place) => (onHost[place] === 0) === first);
    (await ranks.each('setUp', setupOf, wave)).forEach((reply, k) => (ready[wave[k]] = reply));
  }

  journal.ranks = members.map(({ rank, host, pid }, place) => {
    const { backend, device } = ready[place];
    return { rank, host, pid, backend, device, threads };
  });
  log.info({ ranks: journal.ranks }, 'ranks');
  for (const warning of new Set(ready.flatMap(({ warnings }) => warnings)))
    listener.warning(warning);
  const devices = new Set(ready.map(({ backend, device }) => `${backend} (${device})`));
  const each = threads > 1 ? ` of ${threads} threads` : '';
  listener.notice(
    `${job.method.config.name}, seed ${job.seed}, ${plural(members.length, 'rank')}${each} on ${[...devices].join(' and ')}`,
  );
  return ready.map(({ device, deviceBytes: bytes }, place) => ({
    name: `${device} of rank ${members[place].rank}`,
    bytes,
  }));
}

/** Runs the job on the ranks that have joined. After a loss, the rest go back to the last checkpoint. */
export async function work(start: Start, resources: Resources): Promise<Ending> {
  const { job, hub, listener, signal } = start;
  const model = modelOf(job);

  for (let hasBegun = false; !signal.aborted;) {
    const members = await hub.form();
    if (members.length === 0 && hub.roster.lost.length === 0)
      throw new Failure('no rank joined the job.');
    try {
      const fault =
        members.length === 0
          ? 'none is left'
          : (shortfall(job, members.length, resources.threads, hostsOf(members)) ??
            deviceShortfall(job, await setUp(start, members, resources)));
      if (fault && members.length === resources.ranks)
        throw new InputError(`the job is too large for memory: ${fault}.`);
      if (fault) {
        listener.warning(`the job cannot go on with the ranks that it has: ${fault}.`);
        return { state: 'stopped', by: 'lost ranks' };
      }
      hasBegun = true;
      if (!signal.aborted) return await new Conductor(start, model).run();
    } catch (error) {
      // An early signal also ends a compiler that a rank has started.
      if (!(error instanceof RankLost) && (hasBegun || !signal.aborted)) throw error;
    }
  }
  return { state: 'stopped', by: String(signal.reason) };
}
