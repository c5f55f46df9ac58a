import yargs, { type Argv } from 'yargs';
import { Failure, InputError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { analyzeCommand } from './analyze.js';
import { benchCommand } from './bench.js';
import { completionCommand } from './completion.js';
import { doctorCommand } from './doctor.js';
import { EXIT } from './exit-status.js';
import { exportCommand } from './export.js';
import { mergeCommand } from './merge.js';
import { initCommand } from './init.js';
import type { Session } from './options.js';
import { planCommand } from './plan.js';
import { reportCommand } from './report.js';
import { requeueCommand } from './requeue.js';
import { resumeCommand } from './resume.js';
import { coordinatorCommand, rankCommand } from './roles.js';
import { runCommand } from './run.js';
import { schemaCommand } from './schema.js';
import { solveCommand } from './solve.js';
import { statusCommand } from './status.js';
import { submitCommand } from './submit.js';

const COMMANDS: ((parser: Argv, session: Session) => Argv)[] = [
  initCommand,
  runCommand,
  resumeCommand,
  statusCommand,
  submitCommand,
  planCommand,
  mergeCommand,
  analyzeCommand,
  reportCommand,
  solveCommand,
  exportCommand,
  doctorCommand,
  benchCommand,
  schemaCommand,
  completionCommand,
  coordinatorCommand,
  rankCommand,
  requeueCommand,
];

export function parserFor(words: string[], session: Session): Argv {
  const parser = yargs(words)
    .scriptName('lehr')
    .usage('A cluster runner for spin-glass Monte Carlo.\n\nUsage: $0 <command> [options]')
    .epilogue('Exit status: 0 finished, 75 stopped with a checkpoint, 2 bad input, 1 failure.')
    .example('$0 init && $0 run job.toml --out runs/job', 'A first job')
    .example('$0 run --help', 'The options of one command')
    .wrap(Math.min(process.stdout.columns || 100, 120))
    .locale('en')
    .parserConfiguration({
      'camel-case-expansion': false,
      'greedy-arrays': false,
      'dot-notation': false,
      'boolean-negation': false,
      'parse-positional-numbers': false,
    })
    .version(VERSION)
    .alias('h', 'help')
    .demandCommand(1, 'Name a command')
    .recommendCommands()
    .strict()
    .exitProcess(false)
    .fail((message: string | null, error: Error | undefined) => {
      if (error && error.name !== 'YError') throw error;
      const fault = (message ?? error?.message ?? '')
        .replace(/\s*\n\s*/g, ' ')
        .replace(/[^.?]$/, '$&.');
      throw new InputError(`${fault} See lehr --help.`);
    });
  return COMMANDS.reduce((so, add) => add(so, session), parser);
}

/** Runs one command line, and sets the exit status. */
export async function runCommandLine(words: string[], signal: AbortSignal): Promise<void> {
  const session: Session = { signal, status: EXIT.finished };
  try {
    await parserFor(words, session).parseAsync();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof Failure)) throw error;
    process.stderr.write(`lehr: ${error.message}\n`);
    session.status = error instanceof InputError ? EXIT.badInput : EXIT.failure;
  }
  process.exitCode = session.status;
  if (session.exitAtOnce) process.exit();
}
