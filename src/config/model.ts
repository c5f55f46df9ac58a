import * as z from 'zod';
import { byShape, complain, isTable, listOf, oneOf, real, table, text, whole } from './fields.js';

/** Sites and bonds are numbered in 32 bits, each bond from both its ends. */
export const MAX_SITES = 1 << 28;
export const MAX_BONDS = 1 << 30;
/** Squares and sums of couplings must stay well inside the range of a double. */
export const MAX_WEIGHT = 1e60;

const MAX_SAMPLE = 0x7fff_ffff;
const RANDOM_COUPLINGS = ['bimodal', 'gaussian', 'balanced'] as const;

export const seedSchema = whole(0, Number.MAX_SAFE_INTEGER);

export const sampleKeys = {
  samples: whole(1, 10_000_000).default(1),
  first_sample: whole(0, MAX_SAMPLE).default(0),
  disorder_seed: seedSchema.default(0),
};

/** The disorder samples of a job. */
export type Samples = z.output<z.ZodObject<typeof sampleKeys>>;

const common = {
  field: real(-MAX_WEIGHT, MAX_WEIGHT).default(0),
  random_field: real(0, MAX_WEIGHT).default(0),
  random_field_distribution: oneOf(['gaussian', 'bimodal']).default('gaussian'),
  ...sampleKeys,
};

export const geometryKeys = {
  lattice: oneOf(['hypercubic', 'triangular', 'complete']).default('hypercubic'),
  shape: listOf(whole(1, MAX_SITES), 'a list of sides, such as [8, 8, 8]'),
  boundary: oneOf(['periodic', 'open']).default('periodic'),
};

const latticeKeys = {
  ...geometryKeys,
  couplings: oneOf([...RANDOM_COUPLINGS, 'ferromagnetic', 'antiferromagnetic', 'fully-frustrated']),
  negative_share: real(0, 1).default(0.5),
};

export const KINDS = ['ising', 'ising-plus', 'maxcut', 'qubo', 'qubo-max'] as const;
export type Kind = (typeof KINDS)[number];

export function isBinary(kind: Kind): boolean {
  return kind === 'qubo' || kind === 'qubo-max';
}

export const readingKeys = {
  as: oneOf(KINDS).optional(),
  duplicates: oneOf(['sum', 'once']).optional(),
  format: oneOf(['list', 'edges', 'biqmac', 'matrix']).optional(),
  header: oneOf(['ignore']).optional(),
  labels: oneOf(['text']).optional(),
};

/** The keys that say how to read an instance file, with their values. */
export const READING_KEYS: Record<string, readonly string[]> = Object.fromEntries(
  Object.entries(readingKeys).map(([key, schema]) => [key, schema.unwrap().options]),
);

export type Reading = z.output<z.ZodObject<typeof readingKeys>>;

/** Words a reading key for a message: as in a config, or as a command's flag. */
export type Spell = (key: string, value?: string) => string;
export const spellKey: Spell = (key, value) => `model.${key}${value ? ` = "${value}"` : ''}`;

const fileKeys = { file: text(), ...readingKeys };

export function hasRandomBonds(model: ModelConfig): boolean {
  return 'couplings' in model && RANDOM_COUPLINGS.some((kind) => kind === model.couplings);
}

export function hasDisorder(model: ModelConfig): boolean {
  return hasRandomBonds(model) || model.random_field !== 0;
}

const latticeTable = table({ ...latticeKeys, ...common }, 'a table, [model]');
const fileTable = table({ ...fileKeys, ...common });

export type LatticeConfig = z.output<typeof latticeTable>;
/** A job's `as` is always set; only a config may leave it to the file. */
export type FileConfig = z.output<typeof fileTable>;
export type ModelConfig = LatticeConfig | FileConfig;

export function checkShape(
  { lattice, shape }: Pick<LatticeConfig, 'lattice' | 'shape'>,
  context: z.RefinementCtx,
): void {
  if (lattice === 'triangular' && shape.length !== 2) {
    complain(context, ['shape'], 'needs two sides for a triangular lattice, such as [12, 12]');
  }
  if (lattice === 'complete' && shape.length !== 1) {
    complain(context, ['shape'], 'needs one number for a complete graph, its spins, such as [256]');
  }
}

function checkLattice(model: LatticeConfig, context: z.RefinementCtx): void {
  const { lattice, shape, couplings } = model;
  checkShape(model, context);
  if (model.negative_share !== 0.5 && !hasRandomBonds(model)) {
    complain(context, ['negative_share'], `has no meaning for ${couplings} couplings. Remove it`);
  }
  if (couplings === 'fully-frustrated' && lattice === 'hypercubic') {
    if (shape.filter((side) => side > 1).length < 2) {
      complain(context, ['shape'], 'has no plaquette to frustrate. Give two sides or more');
    } else if (model.boundary === 'periodic' && shape.some((side) => side > 1 && side % 2 === 1)) {
      complain(context, ['shape'], 'needs even sides for a periodic, fully frustrated lattice');
    }
  }
}

export const NO_DISORDER =
  'is above 1, but this model has no disorder to draw. Remove it; method.runs or method.copies gives independent ones';

function checkSamples(model: ModelConfig, context: z.RefinementCtx): void {
  if (model.samples > 1 && !hasDisorder(model)) complain(context, ['samples'], NO_DISORDER);
}

/** Refuses a table that has keys of both kinds of model. */
function mixed(fileKey: string, latticeKey: string): z.ZodType<never> {
  return z.unknown().transform((_, context) => {
    const mend = 'A model is a lattice or a file: remove one of them';
    complain(context, [latticeKey], `cannot stand beside model.${fileKey}. ${mend}`);
    return z.NEVER;
  });
}

const latticeForm = latticeTable.superRefine(checkLattice).superRefine(checkSamples);
const fileForm = fileTable.superRefine(checkSamples);

export const modelSchema = byShape(
  (input): z.ZodType<ModelConfig> => {
    const given = Object.keys(isTable(input) ? input : {});
    const fileKey = given.find((key) => Object.hasOwn(fileKeys, key));
    const latticeKey = given.find((key) => Object.hasOwn(latticeKeys, key));
    if (fileKey === undefined) return latticeForm;
    return latticeKey === undefined ? fileForm : mixed(fileKey, latticeKey);
  },
  [latticeForm, fileForm],
);

export const MODEL_KEYS = Object.keys({ ...latticeKeys, ...fileKeys, ...common });
