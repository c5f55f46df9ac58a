// Adding one start's times to those of the starts before.

import { sum } from '../base/math.js';
import type { Member } from '../cluster/roster.js';
import type { RankTimings, Timings } from '../store/run-record.js';

type Phases = Timings['phases'];

export function addPhases(before: Phases | undefined, more: Iterable<[string, number]>): Phases {
  const phases = { ...before };
  for (const [name, seconds] of more) phases[name] = (phases[name] ?? 0) + seconds;
  return phases;
}

export function addRanks(before: RankTimings[] | undefined, members: Member[]): RankTimings[] {
  const byRank = new Map(before?.map((timings) => [timings.rank, timings]));
  // One that has done nothing may not have its number yet.
  for (const { rank, joined, lastHeard, workSeconds, busySeconds } of members) {
    if (workSeconds.size === 0) continue;
    const earlier = byRank.get(rank);
    byRank.set(rank, {
      rank,
      wall_seconds: (earlier?.wall_seconds ?? 0) + lastHeard - joined,
      phases: addPhases(earlier?.phases, workSeconds),
      device:
        busySeconds === undefined
          ? earlier?.device
          : {
              wall_seconds: (earlier?.device?.wall_seconds ?? 0) + lastHeard - joined,
              busy_seconds: (earlier?.device?.busy_seconds ?? 0) + busySeconds,
            },
    });
  }
  return [...byRank.values()].sort((a, b) => a.rank - b.rank);
}

/** The share of their time in which the ranks' devices worked; null if none had one. */
export function busyShare(ranks: RankTimings[] = []): number | null {
  const devices = ranks.flatMap(({ device }) => device ?? []);
  const wall = sum(devices.map(({ wall_seconds }) => wall_seconds));
  return wall > 0 ? sum(devices.map(({ busy_seconds }) => busy_seconds)) / wall : null;
}
