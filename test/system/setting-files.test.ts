import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSecretFile } from '../../src/system/setting-files.js';

const SECRET = ' Zoë knows ';
const path = join(tmpdir(), `gatehouse-secret-${process.pid}`);
afterAll(() => rmSync(path, { force: true }));

function read(content) {
  writeFileSync(path, content);
  return readSecretFile('passwordFile', path);
}

test.each([
  ['a byte-order mark and CRLF', `\uFEFF${SECRET}\r\n`],
  ['blank lines at its end', `${SECRET}\n \n\n`],
  ['UTF-16, as Windows PowerShell writes it', Buffer.from(`\uFEFF${SECRET}\r\n`, 'utf16le')],
])("a password's file may have %s", (_form, content) => {
  expect(read(content)).toBe(SECRET);
});

test.each(['latin1', 'utf16le'] as const)(
  "a password's file in unmarked %s is refused, and not misread",
  (encoding) => {
    expect(() => read(Buffer.from(SECRET, encoding))).toThrow(/\(passwordFile\) .*save it as UTF-8$/);
  },
);
