import { setFlagsFromString } from 'node:v8';

/** The signals that ask a job to checkpoint and stop. Unhandled, SIGUSR1 opens Node's debugger. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const;

/**
 * V8's helper threads take their time from the kernels. A heap this small would be collected whole at
 * every step, and code that runs a few times in each would be optimised at more cost than gain.
 */
export function calmRuntime(): void {
  setFlagsFromString('--heap-growing-percent=200');
  optimiseAfter(1_000_000);
}

/** A device waits for every line of its rank's JavaScript, and leaves the cores to V8's compiler. */
export function hastenRuntime(): void {
  optimiseAfter(10_000);
}

function optimiseAfter(budget: number): void {
  // Later versions have no such flag.
  if (process.versions.v8.startsWith('11.3')) setFlagsFromString(`--interrupt-budget=${budget}`);
}

/** The CPU time of this process, with all its threads. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** For the logs. */
export function usage(): Record<'cpu_seconds' | 'peak_rss', number> {
  return { cpu_seconds: cpuSeconds(), peak_rss: 1024 * process.resourceUsage().maxRSS };
}

/** Seconds since this process started. */
export function now(): number {
  return performance.now() / 1000;
}

let lastBreath = 0;

/** For a loop whose turns are too short to await each. */
export function needsBreath(): boolean {
  return now() - lastBreath >= 0.02;
}

/** Lets the event loop turn now and then, so that a busy process still hears signals and pipes. */
export async function breathe(): Promise<void> {
  if (!needsBreath()) return;
  await new Promise(setImmediate);
  lastBreath = now();
}
