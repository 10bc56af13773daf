import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { createLog } from '../../src/system/log.js';
import { packagePath } from '../../src/system/package.js';

test("an error's line has its message, code and causes, and none of what a library hung on it", () => {
  const lines = [];
  const cause = Object.assign(new Error('refused'), { code: 'E1', client: { password: 'hunter2' } });
  const err = new Error('failed\n{"level":60}', { cause });
  cause.cause = err;
  createLog('info', { write: (line) => lines.push(line) }).error({ err }, 'Oh');

  expect(lines).toEqual([expect.stringMatching(/^[^\n]*\n$/)]);
  expect(lines[0]).not.toContain('hunter2');
  expect(JSON.parse(lines[0])).toMatchObject({
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    msg: 'Oh',
    err: { message: err.message, stack: expect.any(String), cause: { message: 'refused', code: 'E1' } },
  });
});

test('a log that nobody reads holds nothing up, and is written out before the process ends', async () => {
  const program = `
    import { createLog } from '${pathToFileURL(packagePath('dist/src/system/log.js'))}';
    const log = createLog('info');
    for (let line = 0; line < 10000; line++) log.info({ line }, 'x'.repeat(100));
    setTimeout(() => console.log('still running'), 10);`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', program]);
  await once(child.stdout, 'data');
  const lines = (await child.stderr.setEncoding('utf8').toArray()).join('').trim().split('\n');
  expect(lines).toHaveLength(10_000);
});
