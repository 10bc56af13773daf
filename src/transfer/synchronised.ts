import type { DirectorySettings } from '../directory/settings.js';
import type { User } from '../model/entities.js';
import { fold } from '../model/names.js';

/** What a user's directory sets beside the names, email, DN and password. Files neither change nor export it. */
export function setByDirectory(directories: readonly DirectorySettings[], user: User) {
  const directory = directories.find(({ name }) => name === user.directory);
  return {
    locked: user.disabledInDirectory,
    endDate: directory?.type === 'activeDirectory',
    propertyKeys: Object.keys(directory?.properties ?? {}).map(fold),
  };
}
