import { counting } from '../../base/arrays.js';

/** Sites, joined into clusters bond by bond. A cluster's root is its lowest site. */
export class Forest {
  private readonly parent: Uint32Array;

  constructor(sites: number) {
    this.parent = counting(0, sites);
  }

  private rootOf(site: number): number {
    const { parent } = this;
    while (parent[site] !== site) site = parent[site] = parent[parent[site]];
    return site;
  }

  unite(one: number, other: number): void {
    const [a, b] = [this.rootOf(one), this.rootOf(other)];
    this.parent[Math.max(a, b)] = Math.min(a, b);
  }

  /** The sites of each cluster in order, by its root. */
  clusters(): number[][] {
    const clusters = new Map<number, number[]>();
    for (let site = 0; site < this.parent.length; site++) {
      if (this.parent[site] === site) clusters.set(site, []);
      clusters.get(this.rootOf(site))?.push(site);
    }
    return [...clusters.values()];
  }
}
