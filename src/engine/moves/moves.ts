import * as z from 'zod';
import { remembered } from '../../base/records.js';
import { byShape, complain, isTable, keysOf, listOf } from '../../config/fields.js';
import { oneOf, table, whole } from '../../config/fields.js';
import { LOCAL_MOVES, type LocalMove } from './local-moves.js';
import { every, type ReplicaMove } from './rule.js';
import { REPLICA_RULES, ruleOf } from './table.js';

/** Its number in the kernels. */
const MICROCANONICAL = 2;

interface PlainMove {
  name: LocalMove | 'houdayer';
  /** It is made in every sweep whose number, from 1, is a multiple of this. */
  every: number;
}

/** A local move that flips by no chance, but by what reservoirs can pay: see reservoirs.ts. */
export interface Microcanonical extends Pick<PlainMove, 'every'> {
  name: 'microcanonical';
  /** Just one of these two gives the number of families. */
  walkers?: number;
  daemons?: number;
  refresh: number | 'doubling';
}

export type Move = PlainMove | Microcanonical | ReplicaMove;

/** Consecutive passes of a list of moves: see `Passes` in engine.ts. */
export interface PassRange {
  moves: readonly Move[];
  from: number;
  to: number;
}

/** Whether the vector kernels make it, colour by colour. */
export function isLocal(move: Move): move is Move & { name: LocalMove | 'microcanonical' } {
  return !isPaired(move) && !ruleOf(move);
}

/** Whether it acts on pairs of copies, which only chains have. */
export function isPaired({ name }: Move): boolean {
  return name === 'houdayer';
}

/** For the kernels: the kind and the period of each move. Period 0 is never. */
export const moveCodes = remembered((moves: readonly Move[]): Uint32Array =>
  Uint32Array.from(
    moves.flatMap((move) => {
      if (!isLocal(move)) return [0, 0];
      const { name, every } = move;
      return [name === 'microcanonical' ? MICROCANONICAL : LOCAL_MOVES[name].code, every];
    }),
  ),
);

/** The passes of `count` whole sweeps, from the one numbered `first`. */
export function passesOf(moves: readonly Move[], first: number, count: number): PassRange {
  return { moves, from: first * moves.length, to: (first + count) * moves.length };
}

/** How often each spin is tried in those sweeps. A move on one whole replica counts as once. */
export function attemptsIn(moves: readonly Move[], first: number, count: number): number {
  const upTo = (sweep: number): number =>
    moves.reduce((total, move) => total + (isPaired(move) ? 0 : Math.floor(sweep / move.every)), 0);
  return upTo(first + count) - upTo(first);
}

/** The first pass from `from` on in which such a move is due, or else `to`. */
export function nextPass({ moves, from, to }: PassRange, isSuch: (move: Move) => boolean): number {
  return moves.reduce((first, move, place) => {
    if (!isSuch(move)) return first;
    const { every } = move;
    const earliest = Math.ceil((from - place) / moves.length);
    const sweep = Math.ceil((earliest + 1) / every) * every - 1;
    return Math.min(first, sweep * moves.length + place);
  }, to);
}

const PLAIN_NAMES = [...keysOf(LOCAL_MOVES), 'houdayer'];
const NAMES = [...new Set([...PLAIN_NAMES, ...REPLICA_RULES.flatMap(({ names }) => names)])];
const MAX_FAMILIES = 64;
const period = whole(1, 1_000_000_000);
const doubling = oneOf(['doubling']);

const microcanonical = table({
  name: z.literal('microcanonical'),
  every,
  walkers: whole(1, MAX_FAMILIES).optional(),
  daemons: whole(1, MAX_FAMILIES).optional(),
  refresh: byShape(
    (input) => (typeof input === 'string' ? doubling : period),
    [period, doubling],
  ).default('doubling'),
}).superRefine(({ walkers, daemons }, context) => {
  if ((walkers === undefined) === (daemons === undefined))
    complain(
      context,
      [],
      'needs either walkers or daemons, as in { name = "microcanonical", walkers = 6 }',
    );
});

function listOfMoves(names: readonly Move['name'][]): z.ZodType<Move[]> {
  const name = oneOf(names);
  const plain = table({ name, every });
  const hasReservoirs = names.includes('microcanonical');
  const entry = byShape(
    (input): z.ZodType<Move> => {
      if (!isTable(input)) return plain;
      if (input.name === 'microcanonical' && hasReservoirs) return microcanonical;
      // Which keys there are depends on the name, so a wrong name is the news.
      const isMisnamed = 'name' in input && !name.safeParse(input.name).success;
      return isMisnamed ? plain.loose() : (ruleOf(input)?.schema ?? plain);
    },
    [
      plain,
      ...(hasReservoirs ? [microcanonical] : []),
      ...REPLICA_RULES.map(({ schema }) => schema),
    ],
  );
  const bare = name.transform((only): unknown => ({ name: only })).pipe(entry);
  const move = byShape((input): z.ZodType<Move> => (isTable(input) ? entry : bare), [bare, entry]);
  return listOf(move, 'a list of moves, such as ["metropolis"]')
    .max(255, { error: 'must have at most 255 moves' })
    .superRefine((moves, context) => {
      moves.forEach((each, place) => {
        const complaint = ruleOf(each)?.lacks?.(moves);
        if (complaint) complain(context, [place], complaint);
      });
    })
    .refine((moves) => moves.some((each) => ruleOf(each)?.isErgodic(each) ?? isLocal(each)), {
      error: 'must include "metropolis" or "heat-bath": these moves do not reach every state',
    })
    .superRefine((moves, context) => {
      const rules = moves.map(ruleOf);
      const again = rules.findIndex((rule, k) => rule?.tallies.length && rules.indexOf(rule) < k);
      if (again >= 0)
        complain(
          context,
          [again],
          `is "${moves[again].name}" again, and the statistics of the two would mix. Remove it`,
        );
    })
    .refine((moves) => moves.filter((each) => each.name === 'microcanonical').length < 2, {
      error: 'must have "microcanonical" only once. Give it more walkers or daemons instead',
    })
    .prefault(['metropolis']);
}

/** The moves that keep nothing from one sweep to the next. */
export const movesSchema = listOfMoves(NAMES);

/** For a method that gives its `moves` to the job, sets `Passes.freshAt`, and keeps reservoirs safe. */
export const reservoirMovesSchema = listOfMoves([...NAMES, 'microcanonical']);
