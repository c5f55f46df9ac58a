import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point one way: a folder of src/ may use only the folders and files listed for it.
const BASE = ['base', 'config', 'random', 'stats'];
const LAYERS = {
  base: [],
  config: ['base'],
  random: ['base'],
  stats: ['base'],
  model: BASE,
  custom: BASE,
  kinds: ['base', 'config', 'custom/interface', 'model/lattice'],
  cluster: BASE,
  slurm: BASE,
  store: ['base', 'stats'],
  engine: [...BASE, 'model', 'custom'],
  methods: [...BASE, 'model', 'custom', 'cluster', 'store', 'engine'],
  job: [...BASE, 'model', 'custom', 'kinds', 'cluster', 'store', 'engine', 'methods', 'slurm'],
  analysis: [...BASE, 'model', 'store', 'methods', 'job'],
  report: [...BASE, 'store', 'analysis'],
  api: [...BASE, 'custom', 'store', 'engine', 'job', 'analysis'],
  cli: [...BASE, 'cluster', 'store', 'engine', 'job', 'analysis', 'report'],
};

const layerRules = Object.entries(LAYERS).map(([folder, allowed]) => {
  const others = Object.keys(LAYERS).filter((name) => name !== folder && !allowed.includes(name));
  const regex = `^(\\.\\./)+(?!(${allowed.join('|')})\\.js$)(${others.join('|')})/`;
  const message = `src/${folder} may import only: ${allowed.join(', ')}.`;
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  };
});

const INEXACT = 'Its last bits differ between machines: use base/math.ts.';

export default defineConfig(
  { ignores: ['dist', 'runs'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: 'BinaryExpression[operator="**"]', message: INEXACT },
        {
          selector:
            'MemberExpression[object.name="Math"][property.name=/^(exp|log|pow|a?sin|a?cos|a?tan|cbrt|hypot|random)/]',
          message: INEXACT,
        },
      ],
    },
  },
  layerRules,
);
