import type { Argv } from 'yargs';
import { formatTable } from '../base/text.js';
import { DURATION_FORMS, parseDuration } from '../config/duration.js';
import type { Timing } from '../job/bench.js';
import { toJson } from '../store/files.js';
import { EXIT } from './exit-status.js';
import { choiceOption, parsedOption, type Session } from './options.js';
import { ProgressDisplay } from './progress.js';

const BACKENDS = ['auto', 'cpu', 'opencl'] as const;

function tableOf(timings: Timing[]): string {
  const time = (nanoseconds?: number): string => nanoseconds?.toPrecision(3) ?? '';
  const cells: Record<string, (timing: Timing) => string> = {
    work: ({ work }) => work,
    couplings: ({ couplings }) => couplings,
    L: ({ side }) => String(side ?? ''),
    'CPU ns/flip': (timing) => time(timing.ns_per_flip),
    'wall ns/flip': (timing) => time(timing.wall_ns_per_flip),
    'device busy': ({ device_busy: busy }) =>
      busy === undefined ? '' : `${Math.round(100 * busy)}%`,
    baseline: (timing) => time(timing.baseline_ns_per_flip),
    ratio: ({ ratio }) => ratio?.toFixed(2) ?? '',
  };
  const titles = Object.keys(cells).filter((title) => timings.some(cells[title]));
  const rows = timings.map((timing) => titles.map((title) => cells[title](timing)));
  return `${formatTable([titles, ...rows])}\n`;
}

export function benchCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'bench',
    'Time the kernels, and whole jobs, on this machine',
    (command) =>
      command
        .options({
          jobs: { type: 'boolean', describe: 'Time whole jobs too; that takes some minutes' },
          backend: choiceOption('backend', 'What to time [default: auto]', BACKENDS),
          time: parsedOption(
            'time',
            'For each kernel [default: 1s]',
            DURATION_FORMS,
            (text) => parseDuration(text) || undefined,
          ),
          baseline: parsedOption(
            'baseline',
            'A program to time beside each case',
            'a path',
            (text) => text || undefined,
          ),
          json: { type: 'boolean', describe: 'Print JSON' },
        })
        .example('$0 bench --jobs --baseline ./yardstick', 'Compare with a program of yours'),
    async ({ jobs = false, backend = 'auto', time: seconds = 1, baseline, json }) => {
      const { benchmark } = await import('../job/bench.js');
      const display = new ProgressDisplay(process.stderr);
      const timings: Timing[] = [];
      for await (const timing of benchmark({
        jobs,
        backend,
        seconds,
        baseline,
        warn: (message) => display.warning(message),
      })) {
        if (session.signal.aborted) return void (session.status = EXIT.stopped);
        display.notice(`timed ${timing.work}, ${timing.couplings}`);
        timings.push(timing);
      }
      process.stdout.write(json ? toJson(timings) : tableOf(timings));
    },
  );
}
