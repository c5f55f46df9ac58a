import { InputError } from '../base/errors.js';
import { shellWord } from '../base/text.js';
import { detectLauncher, type Launcher } from '../cluster/launcher.js';
import { Orphaned } from '../cluster/serve.js';
import type { Listener } from '../job/events.js';
import type { Job } from '../job/job.js';
import { joinJob, type Ticket } from '../job/join.js';
import { endStepIfRanksWereLost, rescue } from '../job/requeue.js';
import { addressesFor } from '../job/resources.js';
import { preflight, runJob, type Outcome, type RunOptions } from '../job/run.js';
import { readRunRecord } from '../store/run-record.js';
import { readResults } from '../store/results.js';
import type { RunDirectory } from '../store/run-directory.js';
import { EXIT } from './exit-status.js';
import type { RunArguments, Session } from './options.js';
import { ProgressDisplay } from './progress.js';
import { summaryOf } from './summary.js';

export async function serveAsRank(ticket: Ticket, session: Session): Promise<void> {
  session.exitAtOnce = true; // a kernel may still be at work for a coordinator that is gone
  if (!(await joinJob(ticket, session.signal))) session.status = EXIT.stopped;
}

/** Long enough to find a coordinator that has not met this task's own difficulty. */
const DOUBTFUL_WAIT = 3;

/** A launcher's other tasks check what task 0 checks, so that none waits long for a job that was refused. */
async function follow(
  load: () => Job,
  directory: RunDirectory,
  launcher: Launcher,
  options: RunOptions,
  session: Session,
): Promise<void> {
  const { launch, rank, localRank } = launcher;
  const ticket = {
    root: directory.root,
    launch,
    rank,
    localRank,
    addresses: addressesFor(options),
  };
  try {
    if (!(await preflight(load(), directory, options))) return;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The message and the exit status are for task 0 to give.
    return serveAsRank({ ...ticket, wait: DOUBTFUL_WAIT }, session).catch(() => undefined);
  }
  await serveAsRank({ ...ticket, wait: options.wait }, session).catch(async (error: unknown) => {
    if (error instanceof Orphaned && !session.signal.aborted) await rescue(directory);
    throw error;
  });
}

interface Manner {
  byHand?: boolean;
  /** Hears of the progress too. */
  watch?: Listener['progress'];
  /** In place of the usual summary. */
  report?: (outcome: Outcome, listener: Listener) => Promise<void>;
}

/** What the commands that run a job share: runs it, shows its progress, and prints how it ended. */
export async function execute(
  load: () => Job,
  directory: RunDirectory,
  args: Partial<RunArguments>,
  session: Session,
  manner: Manner = {},
): Promise<void> {
  const { signal } = session;
  const { byHand = false } = manner;
  const {
    ranks,
    threads,
    backend: backends,
    'stop-after': stopAfter,
    interface: network,
    wait,
  } = args;
  const listener = new ProgressDisplay(process.stderr, manner.watch);
  const launcher = byHand ? undefined : detectLauncher();
  const options = {
    ranks,
    threads,
    backends,
    stopAfter,
    network,
    wait,
    launcher,
    byHand,
    signal,
    listener,
  };
  if (launcher?.rank) return follow(load, directory, launcher, options, session);

  const job = load();
  for (const notice of job.instance?.notices ?? []) listener.notice(notice);
  signal.addEventListener('abort', () =>
    listener.notice(`${signal.reason}: stopping at the next checkpoint`),
  );
  const outcome = await runJob(job, directory, options).finally(() => listener.clear());
  await (manner.report?.(outcome, listener) ?? report(outcome, directory, listener, session));
  if (launcher && outcome !== 'was-finished')
    await endStepIfRanksWereLost(directory, launcher.size);
}

async function report(
  outcome: Outcome,
  directory: RunDirectory,
  listener: ProgressDisplay,
  session: Session,
): Promise<void> {
  if (outcome === 'stopped') {
    listener.notice(`stopped. To go on: lehr resume ${shellWord(directory.root)}`);
    session.status = EXIT.stopped;
    return;
  }
  if (outcome === 'was-finished')
    listener.notice(`the job in ${directory.root} is already finished`);
  const busy = (await readRunRecord(directory))?.device_busy;
  if (busy)
    listener.notice(`the OpenCL devices were busy for ${Math.round(100 * busy)}% of the time`);
  const results = await readResults(directory);
  if (results) process.stdout.write(`${summaryOf(results)}\nResults: ${directory.results}\n`);
}
