import type { Argv, InferredOptionTypes } from 'yargs';
import { Failure, InputError } from '../base/errors.js';
import { looksCustom } from '../config/custom.js';
import { readDocument } from '../config/document.js';
import { keysOf } from '../config/fields.js';
import { KINDS } from '../config/model.js';
import { exportSamples, WRITTEN_FORMATS } from '../job/export/instances.js';
import { jobOf } from '../job/job.js';
import { runDirectory } from '../store/run-directory.js';
import { CONFIG_OR_DIRECTORY, isFolder } from './job-source.js';
import { choiceOption, OUT_OPTION, RUN_OPTIONS, type Session } from './options.js';
import { ProgressDisplay } from './progress.js';

const OPTIONS = {
  out: {
    ...OUT_OPTION,
    describe: 'The folder for the files',
    demandOption: 'Name a folder for the files with --out DIR',
  },
  spins: { type: 'boolean', describe: 'Of a run: add its configurations and couplings, as .npy' },
  as: choiceOption(
    'as',
    "Of a config: what the weights mean [default: the file's own, or ising]",
    KINDS,
  ),
  format: choiceOption(
    'format',
    'Of a config: the form of the files [default: list]',
    keysOf(WRITTEN_FORMATS),
  ),
  set: RUN_OPTIONS.set,
} as const;

type Arguments = InferredOptionTypes<typeof OPTIONS> & { what: string };

async function exportConfig(args: Arguments, signal: AbortSignal): Promise<void> {
  const { what, set, out, as, format = 'list' } = args;
  if (args.spins)
    throw new InputError(`${what} is no run directory, which --spins needs. Check the path.`);
  const document = readDocument(what, set);
  // Before the job is made, which would run a module.
  if (looksCustom(document.values.model))
    throw new InputError(
      `${document.path}: a model with a kind or module has no Ising bonds to write as instance files. ` +
        'For its data, run it, and export the run directory.',
    );
  const job = jobOf(document);
  const display = new ProgressDisplay(process.stderr);
  for (const notice of job.instance?.notices ?? []) display.notice(notice);
  const kind = as ?? job.instance?.as ?? 'ising';
  for await (const { path, constant } of exportSamples(job, out, kind, format)) {
    process.stdout.write(`${path}\n`);
    if (constant !== 0) display.notice(`the model's energy is the file's plus ${constant}`);
    if (signal.aborted) throw new Failure(`${signal.reason}: later samples are not written.`);
  }
  display.notice(`written as ${kind}`);
}

async function exportRun(args: Arguments, signal: AbortSignal): Promise<void> {
  const { what, out, spins = false } = args;
  const directory = runDirectory(what);
  const stray = (['as', 'format', 'set'] as const).find((flag) => args[flag] !== undefined);
  if (stray)
    throw new InputError(
      `--${stray} is for a config. Remove it, or name ${directory.job} for the run's bonds.`,
    );
  const { exportData } = await import('../job/export/data.js');
  const listener = new ProgressDisplay(process.stderr);
  const paths = await exportData(directory, out, { spins, listener, signal });
  process.stdout.write(`${paths.sort().join('\n')}\n`);
}

export function exportCommand(parser: Argv, { signal }: Session): Argv {
  return parser.command(
    'export <what>',
    'Write a run’s data as CSV and .npy, or a config’s samples as instance files',
    (command) =>
      command
        .positional('what', CONFIG_OR_DIRECTORY)
        .options(OPTIONS)
        .example('$0 export runs/glass --out data --spins', 'For pandas and NumPy')
        .example('$0 export glass.toml --out bonds --as ising-plus', 'For dimod'),
    (args) => (isFolder(args.what) ? exportRun : exportConfig)(args, signal),
  );
}
