import type { Argv } from 'yargs';
import { plural, visible } from '../base/text.js';
import { FIT_OPTIONS } from './analyze.js';
import { DIRECTORIES, parsedOption, type Session } from './options.js';
import { unguarded } from './signals.js';

const OUT = {
  ...parsedOption(
    'out',
    'The page; its figures go to FILE-figures/',
    'a file',
    (text) => text || undefined,
  ),
  demandOption: 'Name the page with --out FILE.html',
};

export function reportCommand(parser: Argv, { signal }: Session): Argv {
  return parser.command(
    'report <dirs..>',
    'Write one page with a verdict and plots',
    (command) =>
      command
        .positional('dirs', DIRECTORIES)
        .options({ out: OUT, ...FIT_OPTIONS })
        .example('$0 report runs/quick --out quick.html', 'One run, finished or not')
        .example('$0 report L8 L12 L16 --out study.html', 'Several sizes, with crossings'),
    async ({ dirs: paths, out, window, exponent }) => {
      // Imported here, so that no other command waits for them; and Vega only for sound input.
      const { checkOutput, figuresBeside } = await import('../report/output.js');
      const { readStudy } = await import('../analysis/study.js');
      const { analyse } = await import('../analysis/analyse.js');
      await checkOutput(out);
      const study = await unguarded(signal, () => readStudy(paths));
      const analysis = await unguarded(signal, () => analyse(study, { window, exponent }));
      const { writeReport } = await import('../report/report.js');
      const { verdict, figures } = await writeReport(study, analysis, { paths, out, signal });
      const written = `${out}, with ${plural(figures, 'figure')} in ${figuresBeside(out)}`;
      process.stdout.write(`${verdict}\nReport: ${visible(written)}\n`);
    },
  );
}
