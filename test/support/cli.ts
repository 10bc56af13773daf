import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../../src/system/package.js';
import { eventually } from './programs.js';
import { ADMIN_PASSWORD } from './server.js';

/** Starts the built `gatehouse` command. `finished` gives its exit code and output. */
export function spawnCli(args, { env = {}, cwd = undefined, main = packagePath('dist/src/cli/main.js') } = {}) {
  const child = spawn(process.execPath, [main, ...args], {
    cwd,
    env: { ...process.env, GATEHOUSE_ADMIN_PASSWORD: ADMIN_PASSWORD, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  return { child, output, finished: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const runCli = (args, options?) => spawnCli(args, options).finished;

/** `gatehouse serve` in a process of its own, once it listens. */
export async function serveInProcess(args, options?) {
  const { child, output, finished } = spawnCli(['serve', '--port', '0', ...args], options);
  const listening = () => /^Gatehouse listening on (\S+)$/m.exec(output.stdout)?.[1];
  await eventually(() => listening() || child.exitCode !== null, 50_000);
  if (!listening()) throw new Error(`The server did not start: ${output.stderr}`);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return finished;
  };
  return { url: listening(), child, output, finished, stop };
}
