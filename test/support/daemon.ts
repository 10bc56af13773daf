import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { eventually } from './programs.js';

/** Runs a server in the foreground until `isReady(what it has printed)` holds. */
export async function startDaemon(program, args, isReady, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const exited = once(child, 'close');
  const daemon = {
    output: '',
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (daemon.output += text));
  try {
    await eventually(() => child.exitCode !== null || isReady(daemon.output), 60_000);
    if (child.exitCode !== null) throw new Error(`It exited with ${child.exitCode}`);
  } catch (cause) {
    await daemon.kill();
    throw new Error(`${program} did not start:\n${daemon.output}`, { cause });
  }
  return daemon;
}
