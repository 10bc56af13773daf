import { fileOf } from '../../../src/transfer/read/files.js';
import { readFiles } from '../../../src/transfer/read/read-files.js';

export const DEFINITIONS = [
  { name: 'department', type: 'STRING' },
  { name: 'costCentre', type: 'INTEGER' },
  { name: 'balance', type: 'FLOAT' },
  { name: 'trained', type: 'BOOLEAN' },
  { name: 'hired', type: 'DATE' },
];

/** Reads `{ name: content }` with no store. */
export function read(files, options = {}) {
  const given = Object.entries(files).map(([name, content]) => fileOf(name, content));
  return readFiles(given, DEFINITIONS, 10_000_000, options);
}

/** The records of one section, without their places. */
export async function entriesIn(files, section = 'users', options = {}) {
  const contents = await read(files, options);
  return [...contents.sections[section]].map((record) => JSON.parse(JSON.stringify({ ...record, place: undefined })));
}

/** The lines of a refusal that name places. */
export async function errorsOf(promise) {
  const error = await promise.then(
    () => ({ message: 'It was not refused' }),
    (thrown) => thrown,
  );
  expect(error.message).toMatch(/^Nothing was changed/);
  return error.message.split('\n').slice(1);
}
