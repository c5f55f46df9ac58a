import type { Argv } from 'yargs';
import { formatBytes, formatFacts, formatSeconds, plural, rounded } from '../base/text.js';
import { loadJob } from '../job/job.js';
import type { Plan } from '../job/plan.js';
import { toJson } from '../store/files.js';
import { CONFIG, countOption, RUN_OPTIONS, type Session } from './options.js';
import { ProgressDisplay } from './progress.js';

function describe(plan: Plan): string {
  const rate = plan.ns_per_flip ? ` from ${rounded(plan.ns_per_flip, 2)} ns a flip` : '';
  const facts = formatFacts({
    Job: `${plural(plan.replicas, 'replica')} of ${plural(plan.spins, 'spin')}, about ${plan.attempted_flips.toExponential(1)} attempted flips`,
    Layout: `${plural(plan.ranks, 'rank')} of ${plural(plan.threads, 'thread')}${plan.array_tasks ? `, for each of ${plan.array_tasks} tasks` : ''}`,
    Memory: `${formatBytes(plan.rank_bytes)} for each rank, ${formatBytes(plan.coordinator_bytes)} for the coordinator`,
    Checkpoint: `${formatBytes(plan.checkpoint_bytes)}; up to three are on the disk at once`,
    Traffic: `${formatBytes(plan.bytes_per_step)} in each step`,
    Time: `${formatSeconds(plan.seconds)}, if ranks scale perfectly${rate}, as timed here on ${plan.timed_on}`,
  });
  return [facts, ...plan.warnings.map((warning) => `Warning: ${warning}`), ''].join('\n');
}

export function planCommand(parser: Argv, { signal }: Session): Argv {
  const { threads, backend, set } = RUN_OPTIONS;
  const ranks = countOption(
    'ranks',
    'Ranks on one machine [default: those of [slurm], or 1]',
    1,
    1_000_000,
  );
  return parser.command(
    'plan <config>',
    'Check a config, and estimate its memory, checkpoints, traffic and time',
    (command) =>
      command
        .positional('config', CONFIG)
        .options({
          ranks,
          threads,
          backend,
          set,
          json: { type: 'boolean', describe: 'Print JSON' },
        })
        .example('$0 plan glass.toml --set slurm.nodes=8', 'What it would take on 8 nodes'),
    async (args) => {
      const job = loadJob(args.config, args.set);
      const { planOf } = await import('../job/plan.js');
      const listener = new ProgressDisplay(process.stderr);
      for (const notice of job.instance?.notices ?? []) listener.notice(notice);
      const plan = await planOf(job, {
        ranks: args.ranks,
        threads: args.threads,
        backends: args.backend,
        listener,
        signal,
      });
      if (!signal.aborted) process.stdout.write(args.json ? toJson(plan) : describe(plan));
    },
  );
}
