import { Failure } from '../base/errors.js';
import { now, STOP_SIGNALS } from '../base/process.js';
import { EXIT } from './exit-status.js';

/** Wrappers such as npm pass a Ctrl-C on, so that one key press arrives twice. */
const ECHO_SECONDS = 1;

/** Aborts at the first request to stop. A later Ctrl-C leaves at once, with no new checkpoint. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      first ??= now();
      if (signal === 'SIGINT' && now() - first > ECHO_SECONDS) process.exit(EXIT.stopped);
      controller.abort(signal);
    });
  }
  return controller.signal;
}

/** For work that writes nothing, and may be too busy to listen: a signal ends the process at once. */
export async function unguarded<Result>(
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result> {
  if (signal.aborted) throw new Failure(`${signal.reason}: nothing was written.`);
  const guards = (['SIGINT', 'SIGTERM', 'SIGHUP'] as const).map((name) => ({
    name,
    listeners: process.listeners(name),
  }));
  for (const { name } of guards) process.removeAllListeners(name);
  try {
    return await work();
  } finally {
    for (const { name, listeners } of guards) for (const own of listeners) process.on(name, own);
  }
}
