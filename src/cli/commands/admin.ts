import type { Command } from 'commander';
import { commandLineCaller } from '../../admin/command-line.js';
import { recoverSuperuser } from '../../admin/first-start.js';
import { FIRST_SUPERUSER } from '../../model/defaults.js';
import { quote } from '../../model/errors.js';
import { storeCommand, withServices, type StoreFlags } from '../store-command.js';

export function addAdminCommand(program: Command): void {
  const admin = program.command('admin').description('manage administrators');
  storeCommand(admin, 'reset')
    .description('unlock a superuser and set a new password: GATEHOUSE_ADMIN_PASSWORD, or a random one')
    .argument('[name]', 'the superuser', FIRST_SUPERUSER)
    .action((name: string, flags: StoreFlags) =>
      withServices(flags, async (services, settings) => {
        const password = await recoverSuperuser(services, name, settings.admin.password);
        const shown =
          settings.admin.password === undefined ? password : 'from GATEHOUSE_ADMIN_PASSWORD or the settings';
        console.log(`The superuser "${name}" can log in with the password ${shown}`);
        const caller = await commandLineCaller(services.store);
        const superuser = await services.admin.reader(caller).require('adminUser', { name });
        if (await services.adminSecondFactors.isEnrolled(caller, superuser)) {
          console.log('The login needs a code too. If the device is lost, run `gatehouse admin remove-totp`.');
        }
      }),
    );

  storeCommand(admin, 'remove-totp')
    .description("remove an administrator's second factor, for a lost device, and end their logins")
    .argument('[name]', 'the administrator', FIRST_SUPERUSER)
    .action((name: string, flags: StoreFlags) =>
      withServices(flags, async ({ store, adminSecondFactors }) => {
        const removed = await adminSecondFactors.remove(await commandLineCaller(store), { name });
        console.log(`The administrator ${quote(removed.name)} has no second factor now, and can enrol one.`);
      }),
    );
}
