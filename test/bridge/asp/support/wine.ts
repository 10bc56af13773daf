import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../../support/programs.js';
import { scratchDirectory } from '../../../support/server.js';

export const WINE = { wine: findProgram('wine'), wineserver: findProgram('wineserver') };

/** A Wine prefix of its own, whose machine is in Berlin. */
export async function startWine() {
  const directory = scratchDirectory();
  const env = {
    ...process.env,
    WINEPREFIX: join(directory, 'prefix'),
    WINEARCH: 'win64',
    WINEDEBUG: '-all,fixme+vbscript',
    WINEDLLOVERRIDES: 'mscoree=;mshtml=;winemenubuilder.exe=d',
    TZ: 'Europe/Berlin',
    LC_ALL: 'C.UTF-8',
  };

  // Output goes to a file: Wine's services inherit a pipe and keep it open.
  async function run(program, ...args) {
    const path = join(directory, 'output.txt');
    rmSync(path, { force: true });
    const file = openSync(path, 'a');
    await once(spawn(program, args, { env, cwd: directory, stdio: ['ignore', file, file], timeout: 240_000 }), 'exit');
    closeSync(file);
    return readFileSync(path, 'latin1');
  }

  await run(WINE.wine, 'wineboot', '-i');
  return {
    write: (name, text) => writeFileSync(join(directory, name), text),
    /** The lines that a script prints. cscript exits with 0 whatever happens, so the last must be DONE. */
    async cscript(script) {
      writeFileSync(join(directory, 'script.vbs'), script);
      const lines = (await run(WINE.wine, 'cscript', '//nologo', 'script.vbs')).split(/\r?\n/);
      const end = lines.indexOf('DONE');
      if (end < 0)
        throw new Error(
          `The script did not finish:\n${lines
            .filter((line) => !line.startsWith('called '))
            .slice(-12)
            .join('\n')}`,
        );
      return lines.slice(0, end);
    },
    async close() {
      await run(WINE.wineserver, '-k');
      await run(WINE.wineserver, '-w');
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
