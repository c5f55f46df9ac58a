// Runs a method's two halves in this process, for the tests that need hundreds of jobs.

import { parse, stringify } from 'smol-toml';
import { concatenate } from '../../dist/base/arrays.js';
import { decode, encode } from '../../dist/base/codec.js';
import { recordOf } from '../../dist/base/records.js';
import { dispatch } from '../../dist/cluster/collectives.js';
import { Mailbox } from '../../dist/cluster/mailbox.js';
import { hearRelayed } from '../../dist/cluster/relay.js';
import { CustomModel } from '../../dist/custom/model.js';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { CustomEngine } from '../../dist/engine/backends/custom-engine.js';
import { withReplicaMoves } from '../../dist/engine/backends/replica/open.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { jobOf } from '../../dist/job/job.js';
import { modelOf, refuseUnfit } from '../../dist/job/model.js';
import { buildModel } from '../../dist/model/build.js';
import { sha256 } from '../../dist/store/files.js';

export function jobFrom(values) {
  return jobOf({ path: 'test.toml', text: '', values: parse(stringify(values)), overridden: [] });
}

export function modelFrom(model) {
  const job = jobFrom({ model, method: { name: 'population-annealing', replicas: 2, betas: [0] } });
  return buildModel(job);
}

export function fail(message) {
  throw new Error(message);
}

const onCpu = (system) => new CpuEngine(system, { threads: 1, warn: fail });

class Stop extends Error {}

/** What a checkpoint would hold. */
function checkpointOf(coordinator, halves) {
  const shards = halves.map((half) => half.shard());
  const whole = (name) =>
    concatenate(
      Uint32Array,
      shards.map(({ count, columns }) => (count > 0 ? columns[name].read(0, count).slice() : [])),
    );
  const columns = recordOf(Object.keys(shards[0].columns), whole);
  return { state: encode(coordinator.state), share: coordinator.progress().share, columns };
}

function load({ first, count, columns }, checkpoint) {
  for (const [name, column] of Object.entries(count > 0 ? columns : {})) {
    const [from, to] = [first * column.words, (first + count) * column.words];
    column.write(0, checkpoint.columns[name].slice(from, to));
  }
}

/** Tables that are kept in memory. A rank's part of them travels in its reply. */
function tablesInMemory() {
  const kept = { sampleRows: [], densityRows: [], files: { series: [], distributions: [] } };
  return {
    kept,
    sampleRow: async (row) => kept.sampleRows.push(row),
    densityRow: async (row) => kept.densityRows.push(row),
    append: async (file, bytes) => kept.files[file].push(Buffer.from(bytes)),
    namePart: () => 'part',
    async join({ sampleRows, densityRows, files }) {
      kept.sampleRows = kept.sampleRows.concat(sampleRows);
      kept.densityRows = kept.densityRows.concat(densityRows);
      for (const file in files) kept.files[file] = kept.files[file].concat(files[file]);
    },
  };
}

async function writePart(_, produce) {
  const tables = tablesInMemory();
  await produce(tables);
  return tables.kept;
}

/** With `stopAt`, a share of the work, it returns a checkpoint, from which `resume` goes on. */
export async function runInProcess(
  values,
  {
    ranks = 1,
    slice = Infinity,
    spy = undefined,
    open = onCpu,
    stopAt = Infinity,
    resume = undefined,
  } = {},
) {
  const job = jobFrom(values);
  const model = modelOf(job);
  const isCustom = model instanceof CustomModel;
  if (isCustom) refuseUnfit(job);
  const system = isCustom || spinSystemOf(model, job.method.share?.(job), job.method.moves);
  const mailboxes = Array.from({ length: ranks }, () => new Mailbox());
  const engines = await Promise.all(
    mailboxes.map(() =>
      isCustom ? new CustomEngine(model) : withReplicaMoves(open(system), system),
    ),
  );
  const halves = engines.map((engine, rank) => {
    const peers = {
      rank,
      size: ranks,
      send: async (to, topic, value) => mailboxes[to].put(topic, structuredClone(value)),
      receive: (topic) => mailboxes[rank].take(topic),
    };
    const half = job.method.rankHalf(engine, model, peers, writePart);
    const answer = async ({ name, request }, reply) => reply(await dispatch([half], name, request));
    const failAll = (error) => mailboxes.forEach((mailbox) => mailbox.fail(error));
    hearRelayed(peers, (call, reply) => answer(call, reply).catch(failAll)).catch(failAll);
    return half;
  });
  const caller = {
    size: ranks,
    async call(name, request, some = halves.map((_, rank) => rank)) {
      const replies = await Promise.all(some.map((k) => dispatch([halves[k]], name, request(k))));
      spy?.(name, replies, halves, engines);
      return replies;
    },
  };
  const half = job.method.coordinatorHalf(job, model, caller, resume && decode(resume.state));
  if (resume) {
    await half.place();
    for (const each of halves) load(each.shard(), resume);
  }
  try {
    await half.run({
      slice: (left) => Math.min(left, slice),
      async pause() {
        if (stopAt <= 1 && half.progress().share >= stopAt) throw new Stop();
      },
      announce: () => undefined,
    });
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const checkpoint = checkpointOf(half, halves);
    engines.forEach((engine) => engine.close());
    return checkpoint;
  }
  const tables = tablesInMemory();
  const findings = await half.findings(tables);
  engines.forEach((engine) => engine.close());
  return { ...findings, ...tables.kept, last: findings.temperatures.at(-1), model };
}

/** All that a run found, as text that is quick to compare. */
export function fingerprint({ files, ...found }) {
  const hashes = Object.values(files).map((pieces) => sha256(...pieces));
  return JSON.stringify({ ...found, model: undefined, hashes }, null, 1);
}
