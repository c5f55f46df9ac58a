// The files that have something for each sample. They are written as it comes: it may not all fit.
// Ranks may write parts of them, as drafts of their own, which the coordinator joins to its drafts.
// So no two hosts write to one file, and only the coordinator's guarded rename publishes anything.

import { randomUUID } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { recordOf } from '../base/records.js';
import type { Estimate } from '../stats/estimate.js';
import { csvHeader, csvRow } from './csv.js';
import { Draft, DRAFT, draftOf } from './files.js';
import type { RunDirectory } from './run-directory.js';

const FILES = ['samples', 'series', 'distributions', 'density'] as const;
type File = (typeof FILES)[number];

/** A line of a CSV file. */
type Line = Record<string, number | object | undefined>;

export interface TableWriter {
  sampleRow(row: Line): Promise<void>;
  densityRow(row: { sample: number; energy: number; log_g: Estimate }): Promise<void>;
  /** The bytes must not change until the file is whole. */
  append(file: 'series' | 'distributions', bytes: Uint8Array): Promise<void>;
}

/** What a rank has written of each file: its bytes, and how many of them are the header of a CSV file. */
export interface WrittenPart {
  name: string;
  sizes: Record<File, Record<'bytes' | 'header', number>>;
}

export interface Tables extends TableWriter {
  /** A name that no other part has ever had, so that a rank which was given up for lost can spoil nothing. */
  namePart(): string;
  /** Appends a part to each file. */
  join(part: WrittenPart): Promise<void>;
}

/** A rank's way to write a part. */
export type PartWriter = (
  name: string,
  produce: (tables: TableWriter) => Promise<void>,
) => Promise<WrittenPart>;

/** Drafts of the files, or of one part of them. */
export class TableDrafts {
  readonly drafts: Record<File, Draft>;
  private readonly headers = recordOf(FILES, () => 0);
  private readonly parts: string[] = [];

  constructor(
    private readonly directory: RunDirectory,
    readonly name: string = randomUUID(),
  ) {
    this.drafts = recordOf(FILES, (file) => new Draft(directory[file], name));
  }

  readonly tables: Tables = {
    sampleRow: (row) => this.addLine('samples', row),
    densityRow: (row) => this.addLine('density', row),
    append: (file, bytes) => this.drafts[file].append(bytes),
    namePart: () => this.parts[this.parts.push(randomUUID()) - 1],
    join: async ({ name, sizes }) => {
      for (const file of FILES) {
        const [draft, { bytes, header }] = [this.drafts[file], sizes[file]];
        if (bytes > 0) await draft.absorb(name, bytes, draft.isEmpty ? 0 : header);
      }
    },
  };

  private addLine(file: File, row: Line): Promise<void> {
    const draft = this.drafts[file];
    if (!draft.isEmpty) return draft.append(csvRow(row));
    const header = csvHeader(row);
    this.headers[file] = Buffer.byteLength(header);
    return draft.append(header + csvRow(row));
  }

  async finishPart(): Promise<WrittenPart> {
    const { name, drafts, headers } = this;
    for (const file of FILES) await drafts[file].flush();
    return {
      name,
      sizes: recordOf(FILES, (file) => ({ bytes: drafts[file].written, header: headers[file] })),
    };
  }

  /** Removes what was not committed, and the parts that were not joined. */
  async discard(): Promise<void> {
    for (const name of [this.name, ...this.parts])
      for (const file of FILES) await rm(draftOf(this.directory[file], name), { force: true });
  }
}

/** Ranks go on writing their parts after another rank is lost. Only the directory's owner may call this. */
export async function removeParts(directory: RunDirectory): Promise<void> {
  const tables = FILES.map((file) => directory[file]);
  for (const name of await readdir(directory.root)) {
    const path = join(directory.root, name);
    if (DRAFT.test(name) && tables.includes(path.replace(DRAFT, '')))
      await rm(path, { force: true });
  }
}

export function partWriter(directory: RunDirectory): PartWriter {
  return async (name, produce) => {
    const part = new TableDrafts(directory, name);
    await produce(part.tables);
    return part.finishPart();
  };
}
