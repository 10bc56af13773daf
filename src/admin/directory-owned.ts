// What a synchronised directory decides, and so neither the APIs, an import nor a preview may change.
import type { DirectorySettings } from '../directory/settings.js';
import { mention, type Mention } from '../model/describe.js';
import type { Entities, Kind, PropertyDefinition, Sourced, User } from '../model/entities.js';
import { atField, GatehouseError, quote } from '../model/errors.js';
import { fold } from '../model/names.js';
import { normalise } from '../model/validation.js';
import { refuseUsersIfRealm } from '../store/links.js';

type Directories = readonly DirectorySettings[];

/** What a user's directory sets beside the names, email, DN and password. */
export function setByDirectory(directories: Directories, user: User) {
  const directory = directories.find(({ name }) => name === user.directory);
  return {
    locked: user.disabledInDirectory,
    endDate: directory?.type === 'activeDirectory',
    propertyKeys: Object.keys(directory?.properties ?? {}).map(fold),
  };
}

/** `what` is, for instance, "its name". */
export function refuseIfSynchronised(kind: Kind, object: Mention & Partial<Sourced>, what: string): void {
  if (object.directory == null) return;
  throw new GatehouseError(
    'OPERATION_NOT_APPLICABLE',
    `The ${mention(kind, object)} comes from the directory ${quote(object.directory)}, which decides ${what}`,
  );
}

/** Sending back what is stored changes nothing, and is no error. */
export function checkSynchronisedFields<K extends 'user' | 'group'>(
  directories: Directories,
  kind: K,
  stored: Entities[K] | undefined,
  patch: Partial<Entities[K]>,
): void {
  if (stored?.directory == null) return;
  const wanted = normalise({ ...patch });
  const refuseChange = (what: string, ...fields: string[]) => {
    const field = (fields as (keyof Entities[K] & string)[]).find(
      (each) => wanted[each] !== undefined && wanted[each] !== stored[each],
    );
    if (field) atField(field, () => refuseIfSynchronised(kind, stored, what));
  };
  if (kind === 'group') {
    refuseChange('its name and description', 'name', 'description');
    return refuseChange('that it is not a realm', 'realm');
  }
  const theirs = setByDirectory(directories, stored as User);
  refuseChange('the names, email and DN', 'name', 'firstName', 'lastName', 'email', 'dn');
  if (theirs.locked) refuseChange('that it is disabled', 'locked');
  if (theirs.endDate) refuseChange('the end date', 'endDate');
  refuseChange('the password', 'passwordExpiry', 'passwordExpiresAt');
}

export function checkSynchronisedProperty(directories: Directories, user: User, definition: PropertyDefinition): void {
  if (user.directory === null || !setByDirectory(directories, user).propertyKeys.includes(definition.nameKey)) return;
  refuseIfSynchronised('user', user, `the property ${quote(definition.name)}`);
}

/** Whether a group's members may change. */
export function checkMembers(group: Entities['group'], { addsUsers }: { addsUsers: boolean }): void {
  refuseIfSynchronised('group', group, 'its members');
  if (addsUsers) refuseUsersIfRealm(group);
}

/** What a directory left behind may go once that directory is out of the settings. */
export function checkDeletion(directories: Directories, kind: Kind, object: Entities[Kind]): void {
  if ('directory' in object && directories.some(({ name }) => name === object.directory)) {
    refuseIfSynchronised(kind, object, 'whether it exists');
  }
}
