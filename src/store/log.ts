import { join } from 'node:path';
import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import type { RunDirectory } from './run-directory.js';

/** One process's log. It is appended to, and written at once so that a kill loses no line. */
export function openLog(
  directory: RunDirectory,
  name: string,
  epoch: number,
): Logger & { close(): void } {
  const file = destination({ dest: join(directory.logs, `${name}.log`), sync: true, append: true });
  file.on('error', () => undefined); // a full disk is reported where it matters, by the checkpoint
  const log = pino({ timestamp: stdTimeFunctions.isoTime }, file).child({ epoch });
  return Object.assign(log, {
    close() {
      log.level = 'silent';
      file.end();
    },
  });
}
