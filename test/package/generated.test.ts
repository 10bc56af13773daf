import { spawnSync } from 'node:child_process';
import { packagePath } from '../../src/system/package.js';

test('the generated files are up to date', () => {
  const { stdout, stderr, status } = spawnSync(process.execPath, ['scripts/generate.js', '--check'], {
    cwd: packagePath(),
    encoding: 'utf8',
  });
  expect({ stdout, stderr, status }).toEqual({ stdout: '', stderr: '', status: 0 });
});
