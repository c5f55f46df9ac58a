import { cut, mean, range, sum } from '../../base/math.js';
import { formatSeconds } from '../../base/text.js';
import type { RankTimings, RunRecord } from '../../store/run-record.js';
import { table } from '../html.js';
import { unitOf } from '../models.js';
import { verbatim } from '../notation.js';
import { number, scientific } from '../numbers.js';
import { stackedBars } from '../plot/bars.js';
import { COLOURS } from '../plot/theme.js';
import { ownName, type Figure, type Section } from '../section.js';
import type { Subject } from '../subject.js';

const MOST_BARS = 16;
const MOST_PHASES = 6;
/** A phase with less than this share of the work goes under "other". */
const LEAST_SHARE = 0.01;

/** Other phases have names that speak for themselves. */
const PHASE_NAMES = new Map([
  ['setUp', 'set-up'],
  ['save', 'checkpoint'],
  ['load', 'resume'],
]);

const UNITS: [name: string, seconds: number][] = [
  ['h', 3600],
  ['min', 60],
  ['s', 1],
];

function recordsOf({ runs }: Subject): RunRecord[] {
  return runs.flatMap(({ record }) => record ?? []);
}

/** A record that has no times by rank stands for all its ranks, as rank −1. */
function ranksOf(subject: Subject): RankTimings[] {
  return recordsOf(subject).flatMap(({ timings }) => timings.by_rank ?? { ...timings, rank: -1 });
}

/** The longest phases of all datasets of one method, so that each has one colour in their figures. */
function mainPhases({ results: { method } }: Subject, all: Subject[]): string[] {
  const subjects = all.filter(({ results }) => results.method === method);
  const totals = new Map<string, number>();
  for (const { phases } of subjects.flatMap(ranksOf))
    for (const [name, seconds] of Object.entries(phases))
      totals.set(name, (totals.get(name) ?? 0) + seconds);
  const least = LEAST_SHARE * sum([...totals.values()]);
  const longest = [...totals].filter(([, seconds]) => seconds > least).sort((a, b) => b[1] - a[1]);
  return longest.slice(0, MOST_PHASES).map(([name]) => name);
}

/** The time in each of the phases, then in other work, then waiting. */
function partsOf({ phases, wall_seconds }: RankTimings, names: string[]): number[] {
  const named = names.map((name) => phases[name] ?? 0);
  const work = sum(Object.values(phases));
  return [...named, work - sum(named), Math.max(0, wall_seconds - work)];
}

function figureOf(subject: Subject, subjects: Subject[]): Figure {
  const names = mainPhases(subject, subjects);
  const all = ranksOf(subject);
  const ranks = [...new Set(all.map(({ rank }) => rank))].sort((a, b) => a - b);
  const count = Math.min(ranks.length, MOST_BARS);
  const bars = range(count).map((k) => {
    const group = ranks.slice(cut(ranks.length, count, k), cut(ranks.length, count, k + 1));
    const parts = all.filter(({ rank }) => group.includes(rank)).map((own) => partsOf(own, names));
    return {
      label: group[0] < 0 ? 'all' : [...new Set([group[0], group.at(-1)])].join('–'),
      lengths: parts[0].map((_, part) => sum(parts.map((own) => own[part])) / group.length),
    };
  });
  const typical = mean(bars.map(({ lengths }) => sum(lengths)));
  const [unit, seconds] = UNITS.find(([, seconds]) => typical > 3 * seconds) ?? UNITS[2];
  const captions = [
    'Each rank’s own work, and its waiting for the coordinator or other ranks.',
    recordsOf(subject).length > 1 && 'Summed over the runs.',
    count < ranks.length && 'A bar is the mean of its ranks.',
  ];
  return {
    name: ownName('time', subject, subjects),
    title: 'Time by phase and rank',
    caption: captions.filter(Boolean).join(' '),
    spec:
      count === 0
        ? undefined
        : stackedBars({
            heading: subject.label,
            length: `Wall time (${unit})`,
            across: 'Rank',
            parts: [
              ...names.map((name, k) => ({
                label: PHASE_NAMES.get(name) ?? verbatim(name),
                colour: COLOURS[k],
              })),
              { label: 'other', colour: '#555555' },
              { label: 'waiting', colour: '#d0d0d0' },
            ],
            bars: bars.map(({ label, lengths }) => ({
              label,
              lengths: lengths.map((length) => length / seconds),
            })),
          }),
  };
}

function lineOf(subject: Subject): string[] {
  const records = recordsOf(subject);
  const total = (value: (record: RunRecord) => number): number => sum(records.map(value));
  const cpu = total(({ timings }) => timings.cpu_seconds);
  const flips = total(({ timings }) => timings.attempted_flips);
  const devices = records.flatMap(({ ranks }) =>
    ranks.map(({ backend, device }) => `${backend} (${device})`),
  );
  return [
    subject.label,
    formatSeconds(total(({ timings }) => timings.wall_seconds)),
    formatSeconds(cpu),
    scientific(flips, 2),
    number(flips > 0 ? (1e9 * cpu) / flips : NaN, 2),
    String(total(({ restarts }) => restarts.length)),
    verbatim([...new Set(devices)].join(', ')),
  ];
}

export function timings(subjects: Subject[]): Section {
  const timed = subjects.filter((subject) => recordsOf(subject).length > 0);

  const head = [
    '',
    'Wall time',
    'CPU time',
    ...(unitOf(timed) === 'spin'
      ? ['Attempted flips', 'CPU ns per flip']
      : ['Sites × sweeps', 'CPU ns for each']),
    'Restarts',
    'On',
  ];
  return {
    title: 'Time',
    figures: timed.map((subject) => figureOf(subject, subjects)),
    tables: [timed.length > 0 && table(head, timed.map(lineOf), 'numbers')],
  };
}
