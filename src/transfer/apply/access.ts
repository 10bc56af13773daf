import { conditionOn } from '../../admin/constraints.js';
import { PLAIN_FIELDS } from '../../admin/inputs.js';
import { DEFAULTS, type Draft } from '../../model/defaults.js';
import type { Attached, Entitlement, Id, SmartRule } from '../../model/entities.js';
import { quote } from '../../model/errors.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { chunks, groupBy, pick } from '../../store/rows.js';
import type { EntitlementRow } from '../contents.js';
import type { DocumentResource } from '../document.js';
import { within, type Place } from '../findings.js';
import { notFound } from './catalog.js';
import { itemsOf, type Item } from './nested.js';
import type { ImportRun } from './run.js';

/** A stored resource, and what a document says of its entitlements and rules. */
export interface ResourceGrants extends Item<DocumentResource> {
  attached: Attached;
  /** Those of a table, which add to the document's lists and replace none. */
  rows?: EntitlementRow[];
}

const NAMES_AT_ONCE = 2000;
const EFFECTS = ['allow', 'deny'] as const;

/** Sets the entitlements and rules of one application's resources. */
export async function applyAccess(run: ImportRun, applicationId: Id, resources: ResourceGrants[]): Promise<void> {
  const { tx } = run;
  const byResource = <T extends Attached>(found: T[]) => groupBy(found, ({ resourceId }) => resourceId);
  const entitlements = byResource(await tx.find('entitlement', { applicationId }));
  const rules = byResource(await tx.find('rule', { applicationId }));
  const userIds = await findUsers(run, resources);
  for (const resource of resources) {
    await applyEntitlements(run, resource, entitlements.get(resource.attached.resourceId) ?? [], userIds);
    await applyRules(run, resource, rules.get(resource.attached.resourceId) ?? []);
  }
}

function principalsOf(
  { entry, place, rows = [] }: ResourceGrants,
  effect: EntitlementRow['effect'],
  list: EntitlementRow['list'],
): Item<string>[] {
  const inRows = rows.filter((row) => row.effect === effect && row.list === list);
  return [
    ...itemsOf(entry[effect]?.[list], place, effect, list),
    ...inRows.map((row) => ({ entry: row.principal, place: row.place })),
  ];
}

async function findUsers({ tx, findings }: ImportRun, resources: ResourceGrants[]): Promise<Map<string, Id>> {
  const items = resources.flatMap((resource) => EFFECTS.flatMap((effect) => principalsOf(resource, effect, 'users')));
  const keys = new Set(
    items.flatMap(({ entry, place }) => findings.check(place, () => fold(checkPrincipalName(entry))) ?? []),
  );
  const ids = new Map<string, Id>();
  for (const nameKey of chunks([...keys], NAMES_AT_ONCE)) {
    for (const user of await tx.find('user', { nameKey })) ids.set(user.nameKey, user.id);
  }
  return ids;
}

async function applyEntitlements(
  run: ImportRun,
  resource: ResourceGrants,
  stored: Entitlement[],
  userIds: Map<string, Id>,
) {
  const { tx, findings } = run;
  const { entry, attached } = resource;
  const resolveUser = (name: string, place: Place) => {
    const id = userIds.get(fold(name));
    const listed = run.contents.sections.users;
    const pruning = listed.declared && run.options.prune === true;
    if (id === undefined && !listed.has(fold(name))) findings.error(place, notFound('user', name, pruning));
    return id;
  };

  // Ids are unique across kinds, so one map holds users and groups.
  const wanted = new Map<Id, Draft<'entitlement'>>();
  for (const effect of EFFECTS) {
    for (const list of ['users', 'groups'] as const) {
      for (const { entry: name, place } of principalsOf(resource, effect, list)) {
        const id = list === 'users' ? resolveUser(name, place) : run.groups.resolve(name, place)?.id;
        if (id === undefined) continue;
        const accessible = effect === 'allow';
        if (wanted.get(id)?.accessible === !accessible)
          findings.error(place, `${quote(name)} is both allowed and denied`);
        wanted.set(id, { ...attached, [list === 'users' ? 'userId' : 'groupId']: id, accessible });
      }
    }
  }

  const unlisted: Entitlement[] = [];
  for (const entitlement of stored) {
    const { userId, groupId, accessible } = entitlement;
    const principalId = userId ?? groupId ?? 0;
    const draft = wanted.get(principalId);
    wanted.delete(principalId);
    if (draft) await tx.update('entitlement', entitlement, { accessible: draft.accessible });
    else if (entry[accessible ? 'allow' : 'deny']?.[userId === null ? 'groups' : 'users']) unlisted.push(entitlement);
  }
  await tx.remove('entitlement', unlisted);
  await tx.insertMany('entitlement', [...wanted.values()]);
}

async function applyRules(
  run: ImportRun,
  { entry, place, attached }: ResourceGrants,
  stored: SmartRule[],
): Promise<void> {
  if (!entry.rules) return;
  const keyOf = (rule: Draft<'rule'>) =>
    JSON.stringify([pick({ ...DEFAULTS.rule, ...rule }, PLAIN_FIELDS.rule), rule.definitionId, rule.value]);
  const unmatched = groupBy(stored, keyOf);
  const added: Draft<'rule'>[] = [];
  for (const { entry: rule, place: where } of itemsOf(entry.rules, place, 'rules')) {
    const definition = run.properties.resolve(rule.property, within(where, 'property'));
    const condition =
      definition && run.findings.check(where, () => conditionOn(definition, rule.operator, rule.value, run.readValue));
    if (!condition) continue;
    const draft = { ...attached, category: rule.category, ...run.fieldsOf('rule', rule, where), ...condition };
    if (!unmatched.get(keyOf(draft))?.shift()) added.push(draft);
  }
  await run.tx.remove('rule', [...unmatched.values()].flat());
  await run.tx.insertMany('rule', added);
}
