import type { Command } from 'commander';

export function addSyncCommand(program: Command): void {
  program.command('sync');
}
