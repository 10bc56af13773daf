import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'yaml';
import { fold } from '../../src/model/names.js';
import { documents } from './documents.js';
import { openStore } from './support.js';

test('the demo exports alike as YAML and as JSON, and without hashes unless asked', async () => {
  const store = await openStore();
  await store.import({ 'demo.yaml': readFileSync('examples/demo.yaml') });
  const yaml = await store.exportText();
  expect(parse(yaml, { version: '1.1' })).toEqual(JSON.parse(await store.exportText({ format: 'json' })));
  expect(yaml).not.toMatch(/passwordHash|argon2|demo-password/);
  expect(await store.exportText({ withHashes: true })).toContain('passwordHash: $argon2id$');
  expect((await store.import({ 'again.yaml': yaml }, { prune: true })).tallies).toEqual([]);
  await store.close();
});

test('export, import, export is identical, and importing again changes nothing', async () => {
  const roundTrip = fc.asyncProperty(documents, fc.constantFrom('yaml', 'json'), async (document, format) => {
    const [first, second] = [await openStore(), await openStore()];
    try {
      await first.load(document);
      expect((await first.load(document)).changes).toEqual([]);
      const options = { format, withHashes: true };
      const exported = await first.exportText(options);
      const files = { [`export.${format}`]: exported };
      await second.import(files, { resetPasswords: true });
      expect(await second.exportText(options)).toBe(exported);
      expect((await first.import(files, { prune: true, resetPasswords: true })).changes).toEqual([]);
    } finally {
      await Promise.all([first.close(), second.close()]);
    }
  });
  await fc.assert(roundTrip, { seed: 7, numRuns: 15, endOnFailure: true });
});

test('an export with --prune undoes whatever was imported after it', async () => {
  const undoing = fc.asyncProperty(documents, documents, async (document, later) => {
    // A property's type is fixed while it has values.
    const types = new Map(document.properties.map(({ name, type }) => [fold(name), type]));
    fc.pre(later.properties.every(({ name, type }) => (types.get(fold(name)) ?? type) === type));
    const [store, other] = [await openStore(), await openStore()];
    try {
      await store.load(document);
      await other.load(later);
      const exported = await store.exportText();
      await other.import({ 'export.yaml': exported }, { prune: true });
      expect(await other.exportText()).toBe(exported);
    } finally {
      await Promise.all([store.close(), other.close()]);
    }
  });
  await fc.assert(undoing, { seed: 8, numRuns: 15, endOnFailure: true });
});
