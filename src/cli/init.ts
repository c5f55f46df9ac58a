import { writeFile } from 'node:fs/promises';
import { parse } from 'node:path';
import type { Argv } from 'yargs';
import { codeOf, InputError, reasonOf } from '../base/errors.js';
import { shellWord, visible } from '../base/text.js';
import { starterFor, STARTERS } from '../config/starters.js';
import { choiceOption } from './options.js';

const DEFAULT_METHOD = 'population-annealing';

export function initCommand(parser: Argv): Argv {
  return parser.command(
    'init [file]',
    'Write a commented config to start from',
    (command) =>
      command
        .positional('file', { type: 'string', default: 'job.toml', describe: 'A new TOML file' })
        .option(
          'method',
          choiceOption('method', `The method [default: ${DEFAULT_METHOD}]`, Object.keys(STARTERS)),
        )
        .example('$0 init', 'Write job.toml')
        .example('$0 init glass.toml --method parallel-tempering', 'Choose its name and method'),
    async ({ file, method = DEFAULT_METHOD }) => {
      await writeFile(file, starterFor(method), { flag: 'wx' }).catch((error: unknown) => {
        const reason = codeOf(error) === 'EEXIST' ? 'it exists' : visible(reasonOf(error));
        throw new InputError(`cannot write ${visible(file)}: ${reason}. Name another file.`);
      });
      const run = `lehr run ${shellWord(file)} --out ${shellWord(`runs/${parse(file).name}`)}`;
      process.stdout.write(`Wrote ${visible(file)}. Edit it, then: ${visible(run)}\n`);
    },
  );
}
