// The help desk's commands, each as a whole process, against the start of Node itself.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../dist/src/system/package.js';
import { interleave, timed } from '../support/rounds.js';

const NODE = 'node -e 0';

export async function run({ users, rounds, directory, stores, report }) {
  const { organisation, data: original } = await stores.of(users);
  const data = join(directory, 'data');
  cpSync(original, data, { recursive: true });
  const group = organisation.levels.at(-1)[0].name;

  const node = (args) => execFileSync(process.execPath, args, { stdio: 'pipe', maxBuffer: Infinity });
  const measure = (argsOf) => async (round) => (await timed(() => node(argsOf(`newcomer${round}`)))).ms;
  const command = (argsOf) => measure((name) => [packagePath('dist/src/cli/main.js'), ...argsOf(name), '--data', data]);
  const contenders = {
    [NODE]: measure(() => ['-e', '0']),
    'user add, with a group and a password': command((name) => [
      'user',
      'add',
      name,
      '--group',
      group,
      '--generate-password',
    ]),
    'user show': command((name) => ['user', 'show', name]),
    'user list': command(() => ['user', 'list']),
    'user list, with a text': command((name) => ['user', 'list', name]),
    'user password': command((name) => ['user', 'password', name, '--generate-password']),
    'group remove-member': command((name) => ['group', 'remove-member', group, name]),
    'group add-member': command((name) => ['group', 'add-member', group, name]),
    'user lock': command((name) => ['user', 'lock', name]),
    'user unlock': command((name) => ['user', 'unlock', name]),
    'session list': command(() => ['session', 'list']),
    'session revoke': command((name) => ['session', 'revoke', '--user', name]),
    events: command(() => ['events']),
    'user delete': command((name) => ['user', 'delete', name]),
  };
  const { [NODE]: start, ...medians } = report.figures('Milliseconds', await interleave(contenders, rounds, 1));
  for (const [name, ms] of Object.entries(medians)) report.atMost(`${name}, in starts of Node`, ms / start, 15);
}
