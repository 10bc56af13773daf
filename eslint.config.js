import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

// From the bottom up. A place may import from the rows above its own, never from its own row or one below.
const LAYERS = [
  ['src/model'],
  ['src/policy', 'src/system'],
  ['src/store'],
  ['src/passwords', 'src/directory'],
  ['src/core.ts'],
  ['src/admin'],
  ['src/transfer', 'src/runtime'],
  ['src/review', 'src/operations'],
  ['src/services.ts'],
  ['src/http'],
  ['src/graphql', 'bridge', 'src/agent'],
  ['src/settings', 'src/demo.ts'],
  ['src/server.ts'],
  ['src/cli'],
];

const zones = [
  ...LAYERS.flatMap((row, level) =>
    row.map((target) => ({
      target,
      from: [...LAYERS.slice(level).flat(), 'src/client', 'src/console'].filter((place) => place !== target),
      message: 'Imports run downward only: see docs/architecture.md.',
    })),
  ),
  { target: 'src/client', from: LAYERS.flat(), message: 'The client imports nothing of the server.' },
  { target: 'src/console', from: LAYERS.flat(), message: 'The console speaks only the public GraphQL API.' },
];

export default defineConfig(
  { ignores: ['dist', 'data', 'src/*/generated', 'test/release/fixtures', '**/node_modules'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.{ts,tsx}', 'bridge/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked, importX.flatConfigs.typescript],
    languageOptions: { parserOptions: { projectService: true } },
    settings: {
      'import-x/resolver': null,
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
    },
  },
  {
    files: ['test/**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
  { files: ['**/*.{ts,tsx}'], rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['src/console/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
);
