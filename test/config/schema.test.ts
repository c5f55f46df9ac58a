import Ajv from 'ajv';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { documentOf } from '../../dist/config/document.js';
import { byShape } from '../../dist/config/fields.js';
import { starterFor, STARTERS } from '../../dist/config/starters.js';
import { checkConfig } from '../../dist/job/config.js';
import { METHODS } from '../../dist/methods/index.js';
import { CONFIGS, textOf } from '../support/manual.js';

const schema = JSON.parse(textOf('dist/config.schema.json'));
// Ajv 6 does not read patterns as Unicode, which the standard and editors do.
const fits = new Ajv().compile(
  JSON.parse(JSON.stringify(schema).replaceAll('\\\\P{Cc}', '[^\\\\x00-\\\\x1f]')),
);

const switchedOn = (text) => text.replace(/^# (\w+ = |\[)/gm, '$1');
const EXAMPLES = [
  ...CONFIGS.map((path) => [path, textOf(path)]),
  ...Object.keys(STARTERS).map((name) => [`init ${name}`, switchedOn(starterFor(name))]),
];

/** Each copy of `value` that has one key misspelt, or one value of the wrong type. */
function* spoilt(value, path = '') {
  yield [`${path} of the wrong type`, typeof value === 'boolean' ? 'yes' : true];
  if (typeof value === 'number') yield [`${path} in quotes`, String(value)];
  if (typeof value !== 'object') return;
  for (const [key, inner] of Object.entries(value)) {
    const copy = (change) => Object.assign(Array.isArray(value) ? [] : {}, value, change);
    if (!Array.isArray(value)) yield [`${path}.${key}x`, copy({ [`${key}x`]: inner })];
    for (const [fault, bad] of spoilt(inner, `${path}.${key}`)) yield [fault, copy({ [key]: bad })];
  }
}

test.each(EXAMPLES)('the schema takes %s, but no slip in it', (_, text) => {
  const config = parse(text);
  checkConfig(documentOf('config', config));
  expect(fits(config), JSON.stringify(fits.errors)).toBe(true);
  for (const [fault, bad] of spoilt(config)) expect(fits(bad), fault).toBe(false);
});

test('it has every method, and init has a starter for each', () => {
  const names = schema.anyOf[0].properties.method.anyOf.map((table) => table.properties.name.const);
  expect(names).toEqual(Object.keys(METHODS));
  expect(Object.keys(STARTERS).sort()).toEqual(names.sort());
});

test.each([
  [true, { replicas: { from: 10, to: 20 }, sweeps: [1, 2] }],
  [true, { betas: { from: 0, to: 1, culled: 0.1 } }],
  [true, { betas: undefined, temperatures: [Infinity, 1] }],
  [true, { moves: [{ name: 'microcanonical', walkers: 2, refresh: 5 }] }],
  [false, { betas: { from: 0, to: 1, count: 2.5 } }],
  [false, { betas: undefined, temperatures: [-1] }],
  [false, { replicas: 1 }],
  [false, { replicas: undefined }],
  [false, { moves: ['metropolos'] }],
  [false, { moves: [{ name: 'metropolis', walkers: 2 }] }],
  [false, { copies: 2 }],
  [false, { name: 'annealing' }],
])('it agrees with the validator (%s) on %j', (valid, keys) => {
  const method = { name: 'population-annealing', replicas: 10, betas: [0, 1], ...keys };
  const document = documentOf('config', { model: { shape: [4], couplings: 'bimodal' }, method });
  expect(fits(document.values)).toBe(valid);
  if (valid) checkConfig(document);
  else expect(() => checkConfig(document)).toThrow(/method\./);
});

test('a form that the schema would lack is caught at its first use', () => {
  const [listed, forgotten] = [z.number(), z.string()];
  const field = byShape((input) => (typeof input === 'string' ? forgotten : listed), [listed]);
  expect(field.parse(1)).toBe(1);
  expect(() => field.parse('one')).toThrow(/does not list/);
});
