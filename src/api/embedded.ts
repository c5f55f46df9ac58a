import type { Listener } from '../job/events.js';
import type { Job } from '../job/job.js';
import { runJob, type Outcome } from '../job/run.js';
import type { RunDirectory } from '../store/run-directory.js';
import type { CommonOptions } from './types.js';

/** Runs a job in the caller's process. A callback that throws stops it as the signal would. */
export async function runEmbedded(
  job: Job,
  directory: RunDirectory,
  { ranks, threads, backend, signal, onProgress, onMessage }: CommonOptions,
  { watch, stopAfter }: { watch?: Listener['progress']; stopAfter?: number } = {},
): Promise<Outcome> {
  const stop = new AbortController();
  const thrown: unknown[] = [];
  const tell = <News>(callback: ((news: News) => unknown) | undefined, news: News): void => {
    try {
      callback?.(news);
    } catch (error) {
      thrown.push(error);
      stop.abort('an error in a callback');
    }
  };
  const listener: Listener = {
    progress(event) {
      watch?.(event);
      const { share: progress, seconds, secondsLeft: seconds_left, note } = event;
      tell(onProgress, { progress, seconds, seconds_left, note });
    },
    notice: (text) => tell(onMessage, { level: 'notice', text }),
    warning: (text) => tell(onMessage, { level: 'warning', text }),
  };

  const onAbort = (): void => stop.abort('an AbortSignal');
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  for (const notice of job.instance?.notices ?? []) listener.notice(notice);
  const outcome = await runJob(job, directory, {
    ranks,
    threads,
    backends: backend && [backend],
    stopAfter,
    listener,
    signal: stop.signal,
    embedded: true,
  }).finally(() => signal?.removeEventListener('abort', onAbort));
  if (thrown.length > 0) throw thrown[0];
  return outcome;
}
