import type { Command } from 'commander';
import { recoverSuperuser } from '../../admin/first-start.js';
import { FIRST_SUPERUSER } from '../../model/defaults.js';
import { storeCommand, withServices, type StoreFlags } from '../store-command.js';

export function addAdminCommand(program: Command): void {
  const admin = program.command('admin').description('look after administrators');
  storeCommand(admin, 'reset')
    .description('unlock a superuser and set a new password: GATEHOUSE_ADMIN_PASSWORD, or a random one')
    .argument('[name]', 'the superuser', FIRST_SUPERUSER)
    .action((name: string, flags: StoreFlags) =>
      withServices(flags, async (services, settings) => {
        const password = await recoverSuperuser(services, name, settings.admin.password);
        const shown =
          settings.admin.password === undefined ? password : 'from GATEHOUSE_ADMIN_PASSWORD or the settings';
        console.log(`The superuser "${name}" can log in with the password ${shown}`);
      }),
    );
}
