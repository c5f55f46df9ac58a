import type { Argv } from 'yargs';
import { recordOf } from '../base/records.js';
import { formatFacts, plural, rounded } from '../base/text.js';
import { detectLauncher } from '../cluster/launcher.js';
import { DURATION_FORMS, parseDuration } from '../config/duration.js';
import { READING_KEYS } from '../config/model.js';
import { prepareSolving, SOLVE_SECONDS, type Answer } from '../job/solving.js';
import { execute } from './execute.js';
import { EXIT } from './exit-status.js';
import {
  choiceOption,
  countOption,
  OUT_OPTION,
  parsedOption,
  RUN_OPTIONS,
  type Session,
} from './options.js';

const ENDINGS = {
  confirmed: 'three rounds in a row, each twice as long, reached this value',
  target: 'the target is reached',
  time: 'the time is up; a longer search may do better',
  signal: 'by a signal; a longer search may do better',
};

function textOf(answer: Answer): string {
  const facts = formatFacts({
    Objective: rounded(answer.objective, 15),
    Energy: rounded(answer.energy, 15),
    Found: `after ${rounded(answer.seconds_to_best, 2)} s of ${rounded(answer.seconds, 2)} s, with seed ${answer.seed}`,
    Recurred: `in ${answer.hits} of ${plural(answer.runs, 'independent run')}`,
    Stopped: ENDINGS[answer.stopped_by],
  });
  // A label is quoted unless it is one plain word.
  const state = answer.state.map(
    ([label, value]) =>
      `${/^[\p{L}\p{N}_.-]+$/u.test(label) ? label : JSON.stringify(label)} ${value}`,
  );
  return [facts, 'State:', ...state, ''].join('\n');
}

function jsonOf({ state, ...rest }: Answer): string {
  return `${JSON.stringify({ ...rest, state: Object.fromEntries(state) })}\n`;
}

const { ranks, threads, backend, interface: network, wait } = RUN_OPTIONS;

const ABOUT: Record<string, string> = {
  as: 'What the weights mean, unless the file says',
  duplicates: 'For a pair that is listed twice',
  format: 'For a file whose form is in doubt',
  header: 'Pass over its first line',
  labels: 'Take labels as they are spelt',
};

/** The keys that say how to read a file, as flags. */
const READING_OPTIONS = Object.fromEntries(
  Object.entries(READING_KEYS).map(([key, values]) => [key, choiceOption(key, ABOUT[key], values)]),
);

const OPTIONS = {
  time: parsedOption('time', 'Stop after this long [default: 1m]', DURATION_FORMS, parseDuration),
  target: parsedOption('target', 'Stop at this objective or a better one', 'a number', (text) =>
    text.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined,
  ),
  seed: countOption('seed', 'The seed [default: drawn]', 0, Number.MAX_SAFE_INTEGER),
  out: { ...OUT_OPTION, describe: 'Keep a run directory, so that the same command goes on' },
  json: { type: 'boolean', describe: 'Print JSON' },
  ...{ ranks, threads, backend, interface: network, wait },
} as const;

export function solveCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'solve <file>',
    'Search for the ground state of an instance file',
    (command) =>
      command
        .positional('file', {
          type: 'string',
          demandOption: true,
          describe: 'An instance file, or - for standard input',
        })
        .nargs('file', 1) // or else a lone - is lost
        .options({ ...READING_OPTIONS, ...OPTIONS })
        .example('$0 solve graph.txt --as maxcut', 'The greatest cut')
        .example(
          '$0 solve problem.qubo.gz --as qubo --time 10m --target=-5176 --json',
          'Stop at a known value',
        ),
    async (args) => {
      const { seed, target, out, ranks, threads, backend: backends, time = SOLVE_SECONDS } = args;
      const reading = recordOf(Object.keys(READING_KEYS), (key) => args[key] as string | undefined);
      const solving = await prepareSolving(
        { model: { ...reading, file: args.file }, seed, target },
        { out, ranks, threads, backends, launcher: detectLauncher() },
        (key, value) => `--${key}${value ? ` ${value}` : ''}`,
      );
      const layout = { ...args, ranks: solving.ranks, 'stop-after': time };
      await execute(solving.load, solving.directory, layout, session, {
        watch: solving.watch,
        async report(_, listener) {
          const answer = await solving.answer(session.signal.aborted);
          if (answer.stopped_by === 'signal') session.status = EXIT.stopped;
          for (const warning of answer.warnings) listener.warning(warning);
          process.stdout.write((args.json ? jsonOf : textOf)(answer));
        },
      }).finally(solving.tidy);
    },
  );
}
