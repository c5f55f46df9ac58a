import type { Graph } from './graph.js';

/** Decides whether the bond from a cluster's site takes in a neighbour that is in no cluster. */
export type Joins = (site: number, other: number) => boolean;

/** Grows clusters breadth first. Each bond is put to `joins` once at most. */
export class Clusters {
  /** For each site: 0, or its cluster's seed plus 1. */
  readonly labels: Int32Array;
  /** The sites that are in clusters, in the order in which they joined. */
  readonly members: Int32Array;
  private size = 0;

  constructor(private readonly graph: Graph) {
    this.labels = new Int32Array(graph.sites);
    this.members = new Int32Array(graph.sites);
  }

  /** Grows one cluster, as for Wolff's move, and returns its size. */
  single(seed: number, joins: Joins): number {
    this.clear();
    this.grow(seed, joins);
    return this.size;
  }

  /** Divides all sites into clusters, and visits each as a stretch of `members`. */
  all(joins: Joins, visit: (from: number, to: number) => void): void {
    this.clear();
    for (let seed = 0; seed < this.labels.length; seed++) {
      if (this.labels[seed] !== 0) continue;
      const from = this.size;
      this.grow(seed, joins);
      visit(from, this.size);
    }
  }

  /** Site by site, so that a small cluster costs little on a large lattice. */
  private clear(): void {
    const { labels, members, size } = this;
    for (let k = 0; k < size; k++) labels[members[k]] = 0;
    this.size = 0;
  }

  private grow(seed: number, joins: Joins): void {
    const { labels, members } = this;
    const { first, neighbours } = this.graph;
    let size = this.size;
    labels[seed] = seed + 1;
    members[size++] = seed;
    for (let next = size - 1; next < size; next++) {
      const site = members[next];
      for (let k = first[site], end = first[site + 1]; k < end; k++) {
        const other = neighbours[k];
        if (labels[other] !== 0 || !joins(site, other)) continue;
        labels[other] = seed + 1;
        members[size++] = other;
      }
    }
    this.size = size;
  }
}
