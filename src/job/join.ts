import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure } from '../base/errors.js';
import { now } from '../base/process.js';
import { formatSeconds } from '../base/text.js';
import type { Secret } from '../cluster/security.js';
import { serve } from '../cluster/serve.js';
import { Client } from '../cluster/sockets.js';
import { lastOwner } from '../store/epoch.js';
import { runDirectory } from '../store/run-directory.js';
import { readRunRecord } from '../store/run-record.js';
import { readSecret } from '../store/secret.js';
import { hostMemory } from './memory.js';
import { JobRank } from './rank.js';

/** How long ranks and their coordinator wait for each other. Shared file systems can be slow. */
export const JOIN_SECONDS = 120;
const DIAL_MS = 3000;

/** What a rank needs to find its job. It holds nothing secret. */
export interface Ticket {
  root: string;
  /** It joins only a coordinator of this launch. */
  launch: string;
  rank?: number;
  localRank?: number;
  addresses: string[];
  wait?: number;
}

/**
 * Finds the coordinator through the run directory, whichever started first, and serves it. Returns
 * false if a signal came before it was found.
 */
export async function joinJob(ticket: Ticket, signal: AbortSignal): Promise<boolean> {
  const { launch, rank, localRank, addresses, wait = JOIN_SECONDS } = ticket;
  const directory = runDirectory(ticket.root);
  const earlier = await readRunRecord(directory);
  let tried = '';

  for (const end = now() + wait; now() < end; await sleep(50)) {
    const [owner, secret] = [await lastOwner(directory), await readSecret<Secret>(directory)];
    if (owner?.launch === launch && secret) {
      const coordinator = await Client.dial(secret, owner, DIAL_MS);
      if (coordinator) {
        const worker = new JobRank(directory, owner.epoch);
        const applicant = {
          rank,
          localRank,
          host: hostname(),
          pid: process.pid,
          memory: hostMemory(),
        };
        const handle = worker.handle.bind(worker);
        await serve(coordinator, {
          secret,
          epoch: owner.epoch,
          addresses,
          applicant,
          signal,
          handle,
          busySeconds: () => worker.busySeconds,
        });
        return true;
      }
      tried = ` It could not reach ${owner.endpoints.join(' or ')}; --interface picks another network.`;
      // A start that has ended since this rank began will not be back.
      const record = await readRunRecord(directory);
      if (
        record?.epoch === owner.epoch &&
        record.state !== 'running' &&
        record.updated !== earlier?.updated
      )
        return true;
    }
    if (signal.aborted) return false;
  }
  if ((await readRunRecord(directory))?.state === 'finished') return true;
  throw new Failure(
    `this rank found no coordinator in ${directory.root} within ${formatSeconds(wait)}.${tried}`,
  );
}
