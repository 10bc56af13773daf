import { insertAccount, requireOwnRole, setRoles } from '../../admin/constraints.js';
import type { AdminGroup } from '../../model/entities.js';
import { atField, GatehouseError, quote } from '../../model/errors.js';
import { fold } from '../../model/names.js';
import { isWorkingSuperuser } from '../../store/in-use.js';
import { setDictionary } from '../../store/values.js';
import type { AdminEntry, Entry } from '../document.js';
import { within, type Place, type Placed } from '../findings.js';
import { expiryFields, newHash, updateAccount } from './accounts.js';
import { save } from './catalog.js';
import { distinct, itemsOf, keepListed, type Item } from './nested.js';
import type { ImportRun } from './run.js';

export async function applyPasswordPolicies(run: ImportRun): Promise<void> {
  const { passwordPolicies: catalog, findings } = run;
  const entries = [...run.contents.sections.passwordPolicies];
  const [chosen, rival] = entries.filter(({ isDefault }) => isDefault);
  if (rival) findings.error(within(rival.place, 'isDefault'), 'Only one password policy can be the default');
  for (const policy of catalog.all().filter(({ isDefault }) => isDefault)) {
    if (chosen && fold(chosen.name) !== policy.nameKey) await catalog.save(policy, { isDefault: false });
    else catalog.kept.add(policy.id);
  }

  for (const entry of entries) {
    const { place, name, isDefault, dictionary } = entry;
    await findings.attempt(place, async () => {
      const existing = catalog.find(name);
      if (existing?.isDefault && isDefault === false) {
        throw new GatehouseError('BAD_ARGS', 'One password policy must be the default; give another isDefault: true');
      }
      const policy = await catalog.save(existing, run.fieldsOf('passwordPolicy', entry, place));
      if (dictionary) await atField('dictionary', () => setDictionary(run.tx, policy, dictionary));
    });
  }
}

export async function applyAdminGroups(run: ImportRun): Promise<void> {
  const { tx, findings, adminGroups: catalog } = run;
  const entries = [...run.contents.sections.adminGroups];
  if (!run.contents.sections.adminGroups.declared) return;
  const superusers = (await tx.find('adminUser')).filter((admin) => isWorkingSuperuser(admin, tx.now));

  const admins: Item<AdminEntry & { group: AdminGroup }>[] = [];
  const withAdminList = new Set<number>();
  for (const entry of entries) {
    const group = await findings.attempt(entry.place, () => applyAdminGroup(run, entry));
    if (!group || !entry.admins) continue;
    withAdminList.add(group.id);
    admins.push(
      ...itemsOf(
        entry.admins.map((admin) => ({ ...admin, group })),
        entry.place,
        'admins',
      ),
    );
  }
  const listed = distinct(run, 'adminUser', admins, ({ entry }) => fold(entry.name));
  for (const { entry, place } of listed.values()) {
    await findings.attempt(place, () => applyAdmin(run, entry.group, entry, place));
  }

  const stored = await tx.find('adminUser');
  const unwanted = new Set(
    stored.filter(({ nameKey, ownerId }) => {
      const group = catalog.get(ownerId);
      return !listed.has(nameKey) && (withAdminList.has(ownerId) || (group && catalog.willBePruned(group)));
    }),
  );
  const working = stored.filter((admin) => isWorkingSuperuser(admin, tx.now));
  const [last] = working;
  const place = listed.get(superusers[0]?.nameKey ?? '')?.place ?? entries[0]?.place ?? { file: '--prune', line: 0 };
  await findings.attempt(place, () => tx.superusers.check(tx));
  if (last && working.every((admin) => unwanted.has(admin))) {
    findings.warn(
      'superuser who is kept',
      place,
      `The files lack ${quote(last.name)}, who stays as the last working superuser`,
    );
    unwanted.delete(last);
    catalog.kept.add(last.ownerId);
  }
  await tx.remove('adminUser', [...unwanted]);
}

async function applyAdminGroup(run: ImportRun, entry: Placed<Entry<'adminGroups'>>): Promise<AdminGroup> {
  const { place, passwordPolicy, roles } = entry;
  const fields = run.fieldsOf('adminGroup', entry, place);
  const passwordPolicyId =
    passwordPolicy == null
      ? passwordPolicy
      : run.passwordPolicies.resolve(passwordPolicy, within(place, 'passwordPolicy'))?.id;
  const group = await run.adminGroups.save(run.adminGroups.find(entry.name), { ...fields, passwordPolicyId });
  if (!roles) return group;

  const listed = distinct(run, 'adminRole', itemsOf(roles, place, 'roles'), (role) => fold(role.entry.name));
  const stored = await keepListed(run, 'adminRole', await run.tx.find('adminRole', { ownerId: group.id }), listed);
  for (const [key, role] of listed) {
    await run.findings.attempt(role.place, () =>
      save(run.tx, 'adminRole', stored.get(key), {
        ...run.fieldsOf('adminRole', role.entry, role.place),
        ownerId: group.id,
      }),
    );
  }
  return group;
}

async function applyAdmin(run: ImportRun, group: AdminGroup, entry: AdminEntry, place: Place): Promise<void> {
  const { tx } = run;
  const existing = await tx.first('adminUser', { nameKey: fold(entry.name) });
  const ownership = run.ownership({ owner: group.name, public: entry.public }, place, existing);
  const fields = {
    ...run.fieldsOf('adminUser', entry, place),
    ...expiryFields(run, entry, place),
    ...ownership,
    name: entry.name,
  };
  const [stored] = existing ? await tx.passwords('adminUser', [existing.id]) : [];
  const hash = await newHash(run, 'adminUser', entry, place, stored?.hash);
  const admin = await (existing
    ? updateAccount(run, 'adminUser', existing, fields, hash)
    : insertAccount(tx, 'adminUser', fields, hash));

  const offered = await tx.find('adminRole', { ownerId: admin.ownerId });
  const roles = itemsOf(entry.roles, place, 'roles').flatMap(({ entry: name, place: where }) => {
    const role = offered.find(({ nameKey }) => nameKey === fold(name));
    return run.findings.check(where, () => requireOwnRole(admin, role, name)) ?? [];
  });
  await setRoles(tx, admin, entry.roles && roles);
}
