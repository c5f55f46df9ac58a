import type { Argv } from 'yargs';
import { shellWord } from '../base/text.js';
import { admit } from '../job/stored-job.js';
import { CONFIG_OR_DIRECTORY, jobSource } from './job-source.js';
import { OUT_OPTION, RUN_OPTIONS } from './options.js';
import { ProgressDisplay } from './progress.js';

export function submitCommand(parser: Argv): Argv {
  return parser.command(
    'submit <what>',
    'Submit a config to Slurm, or a stopped run again',
    (command) =>
      command
        .positional('what', CONFIG_OR_DIRECTORY)
        .options({ out: OUT_OPTION, set: RUN_OPTIONS.set })
        .option('dry-run', {
          type: 'boolean',
          describe: 'Print the batch script, and write nothing',
        })
        .example('$0 submit glass.toml --out runs/glass', 'On the resources of its [slurm]')
        .example('$0 submit runs/glass --set slurm.nodes=8', 'Go on, with more nodes'),
    async ({ what, out, set, 'dry-run': dryRun }) => {
      const { load, directory } = jobSource({ what, out, set });
      const job = load();
      for (const notice of job.instance?.notices ?? [])
        new ProgressDisplay(process.stderr).notice(notice);
      const { scriptFor, submit } = await import('../job/submit.js');
      if (dryRun)
        return void process.stdout.write(scriptFor(await admit(directory, job), directory));

      const display = new ProgressDisplay(process.stderr);
      const id = await submit(job, directory, (message) => display.warning(message));
      if (id === undefined)
        return display.notice(`the job in ${directory.root} is already finished`);
      process.stdout.write(
        `Submitted batch job ${id}\nScript: ${directory.script}\n` +
          `Watch:  lehr status ${shellWord(directory.root)}\nCancel: scancel ${id}\n`,
      );
    },
  );
}
