// The genetic renormalisation of Houdayer and Martin (2001). Spins that turn together in some parents
// become block spins; the smaller problem is solved in the same way, and its solution is the child.

import type { Stream } from '../../../random/streams.js';
import { blocksOf, renormalise, signaturesOf, stateOf, type Graph, type State } from './graph.js';
import { polish } from './polish.js';

/** A family has as many parents as still shrink the problem by this factor. */
const SHRINK = 2.5;
const MOST_PARENTS = 12;

/** States of one energy count as one. That keeps a degenerate level from filling the population. */
export function distinct<Member extends State>(states: Member[]): Member[] {
  const seen = new Set<number>();
  return states.filter(({ energy }) => seen.size < seen.add(energy).size);
}

function lowest<Member extends State>(states: Member[]): Member {
  return states.reduce((a, b) => (b.energy < a.energy ? b : a));
}

/** Draws a family from two or more polished states. Its child is no worse than any of its parents. */
function childOf(
  graph: Graph,
  population: State[],
  stream: Stream,
): { parents: State[]; child: State } {
  const drawn = population.slice();
  const most = Math.min(drawn.length, MOST_PARENTS);
  for (let k = 0; k < most; k++) {
    const other = k + Math.floor(stream.uniform() * (drawn.length - k));
    [drawn[k], drawn[other]] = [drawn[other], drawn[k]];
  }
  const signatures = signaturesOf(graph.size, drawn.slice(0, most));
  let blocks = blocksOf(graph, signatures, 2);
  let count = 2;
  for (; count < most; count++) {
    const finer = blocksOf(graph, signatures, count + 1);
    if (finer.count * SHRINK > graph.size) break;
    blocks = finer;
  }
  const parents = drawn.slice(0, count);
  const best = lowest(parents);
  if (blocks.count === graph.size) return { parents, child: best };

  const { block } = blocks;
  const frame = parents[0].spins;
  const coarse = renormalise(graph, blocks, frame);
  const descend = (parent: State): State => {
    const spins = new Int8Array(coarse.size);
    for (let site = 0; site < graph.size; site++)
      spins[block[site]] = parent.spins[site] * frame[site];
    return polish(coarse, { spins, energy: parent.energy });
  };
  const solution = evolve(coarse, parents.map(descend), stream);
  if (solution.energy === best.energy) return { parents, child: best };
  const spins = new Int8Array(graph.size);
  for (let site = 0; site < graph.size; site++)
    spins[site] = solution.spins[block[site]] * frame[site];
  return { parents, child: polish(graph, { spins, energy: solution.energy }, best.spins) };
}

/** One generation. The worst parent dies, and the child takes its place unless it is nothing new. */
export function breed(
  graph: Graph,
  population: State[],
  stream: Stream,
): { dead: State; born?: State } {
  const { parents, child } = childOf(graph, population, stream);
  const dead = parents.reduce((a, b) => (b.energy > a.energy ? b : a));
  return {
    dead,
    born: population.some(({ energy }) => energy === child.energy) ? undefined : child,
  };
}

/** Breeds polished states until one is left. */
function evolve(graph: Graph, states: State[], stream: Stream): State {
  let population = distinct(states);
  while (population.length > 1) {
    const { dead, born } = breed(graph, population, stream);
    population = population.flatMap((state) => (state === dead ? (born ?? []) : state));
  }
  return population[0];
}

/** A whole search, from so many random states. */
export function searchFromRandom(graph: Graph, size: number, stream: Stream): State {
  const random = (): Int8Array =>
    new Int8Array(graph.size).map(() => (stream.uniform() < 0.5 ? 1 : -1));
  return evolve(
    graph,
    Array.from({ length: size }, () => polish(graph, stateOf(graph, random()))),
    stream,
  );
}
