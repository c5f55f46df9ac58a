import type { Argv } from 'yargs';
import { GRID, gridPoints, toBeta, type Scale } from '../config/temperatures.js';
import { toJson } from '../store/files.js';
import { analysisSummary } from './analysis-summary.js';
import { DIRECTORIES, OUT_OPTION, parsedOption, type Session } from './options.js';
import { unguarded } from './signals.js';

function numberOf(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

/** Gives betas. */
function gridOption(scale: Scale, describe: string): ReturnType<typeof parsedOption<number[]>> {
  const forms =
    'positive numbers with commas between, as in 2.2,2.3, or from:to:count, as in 2.2:2.4:21';
  return parsedOption(scale, describe, `${forms}, each once and at most ${MOST_POINTS}`, (text) => {
    const [from, to, count, ...more] = text.split(':').map(numberOf);
    const given = text.includes(':') ? { from, to, count } : text.split(',').map(numberOf);
    const grid = GRID[scale].safeParse(given).data;
    const betas = grid && gridPoints(grid).map((value) => toBeta(scale, value));
    const isSound =
      more.length === 0 && betas?.every(Number.isFinite) && betas.length <= MOST_POINTS;
    return isSound ? betas : undefined;
  });
}

function positiveOption(flag: string, describe: string): ReturnType<typeof parsedOption<number>> {
  return parsedOption(flag, describe, 'a number above 0 and at most 20', (text) =>
    numberOf(text) > 0 && numberOf(text) <= 20 ? numberOf(text) : undefined,
  );
}

const MOST_POINTS = 2000;

/** They are also those of `lehr report`. */
export const FIT_OPTIONS = {
  window: positiveOption('window', 'The greatest |x| in a scaling collapse [default: 0.5]'),
  exponent: positiveOption('exponent', 'Hold b fixed in the ground-state fit e + a L^-b'),
};

const OPTIONS = {
  temperatures: gridOption('temperatures', 'Reweight to these: 2.2,2.3 or from:to:count'),
  betas: gridOption('betas', 'The same, as inverse temperatures'),
  ...FIT_OPTIONS,
  out: { ...OUT_OPTION, describe: 'A folder for analysis.json and tidy CSV' },
  json: { type: 'boolean', describe: 'Print JSON' },
} as const;

export function analyzeCommand(parser: Argv, { signal }: Session): Argv {
  return parser.command(
    'analyze <dirs..>',
    'Reweight, find crossings, T_c and nu, or extrapolate ground states',
    (command) =>
      command
        .positional('dirs', DIRECTORIES)
        .options(OPTIONS)
        .conflicts('temperatures', 'betas')
        .example(
          '$0 analyze runs/glass --temperatures 1.0,1.1',
          'Observables between the run’s temperatures',
        )
        .example('$0 analyze runs/L8 runs/L16 runs/L32 --out analysis', 'Crossings and a collapse'),
    async ({ dirs, temperatures, betas = temperatures, window, exponent, out, json }) => {
      const { readStudy } = await import('../analysis/study.js');
      const { analyse } = await import('../analysis/analyse.js');
      const { writeAnalysis } = await import('../analysis/write-analysis.js');
      const study = await unguarded(signal, () => readStudy(dirs));
      const found = await unguarded(signal, () => analyse(study, { betas, window, exponent }));
      // Whoever reads these numbers alone must still hear that a run was not in equilibrium.
      const inherited = study.datasets.flatMap(({ name, results }) =>
        results.warnings.map((text) => `${name}: ${text}`),
      );
      const analysis = { ...found, warnings: [...study.warnings, ...inherited, ...found.warnings] };
      if (out) await writeAnalysis(analysis, out);
      process.stdout.write(
        json ? toJson(analysis) : analysisSummary(analysis, betas !== undefined),
      );
    },
  );
}
