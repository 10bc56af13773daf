// Who would gain and who would lose access, were a change made.
import type { Collection } from '../../src/admin/reading/collection.js';
import { GatehouseError } from '../../src/model/errors.js';
import type { AffectedUser, Impact as Preview } from '../../src/review/impact.js';
import { sentFile } from '../../src/transfer/read/files.js';
import { operation, reviewerOf, type Rows } from '../context.js';
import { boolean, int, many, one, optional, record, since, string, type XmlValues } from '../table/types.js';
import { toInput } from './elements.js';
import { NEW_ENTITLEMENT, NEW_RULE, PAIR } from './kinds/grants.js';
import { MEMBERS, toMembers } from './kinds/groups.js';
import {
  IMPORT,
  importOptions,
  ImportReport,
  showReport,
  showSyncReport,
  SyncReport,
  TABLES,
  WITH_SUMMARY,
} from './transfer.js';
import { Ref, RESOURCE_NAME, showResourceName } from './types.js';

const SHOWN_BY_DEFAULT = 100;

const DETAIL = {
  start: optional(int, 'The first resource to list, counted from 0.'),
  end: optional(int, `The last resource to list. By default ${SHOWN_BY_DEFAULT} are.`),
  mostNames: optional(int, `How many gainers and how many losers to name for each; by default ${SHOWN_BY_DEFAULT}.`),
  withCsv: optional(boolean, 'Also give every gain and loss as CSV.'),
};

const ResourceName = record('ResourceName', 'A resource by its names, since it may not exist yet.', RESOURCE_NAME);

const AffectedUsers = record('AffectedUsers', 'The users whose access to one resource changes in one direction.', {
  count: one(int),
  name: many(string, 'The first of them.'),
});

const ResourceImpact = record(
  'ResourceImpact',
  'The change in access to one resource, or to the paths that pass from one pattern to another.',
  {
    description: one(string),
    before: optional(ResourceName, 'What such a request finds before the change.'),
    after: optional(ResourceName, 'What it finds after.'),
    webServer: optional(string, 'For paths that move to another pattern or that no pattern matches.'),
    examplePath: optional(string),
    gainers: one(AffectedUsers),
    losers: one(AffectedUsers),
    exampleMethod: since(2, optional(string)),
    networksChange: since(2, optional(boolean, 'Whether it can be reached from other networks than before.')),
  },
);

const Impact = record('Impact', 'Who gains and who loses which resource, among those that the caller sees.', {
  gains: one(int, 'How many pairs of a user and a resource become allowed.'),
  losses: one(int),
  usersGaining: one(int),
  usersLosing: one(int),
  resourceCount: one(int),
  resource: many(ResourceImpact),
  text: one(string, 'A human-readable summary.'),
  csv: optional(string),
  networkChanges: since(2, optional(int, 'How many resources can be reached from other networks than before.')),
});

async function showImpact(impact: Preview, detail: XmlValues<typeof DETAIL>): Promise<XmlValues<typeof Impact.fields>> {
  const start = detail.start ?? 0;
  const showUsers = async (users: Collection<AffectedUser>) => ({
    count: await users.size(),
    name: (await users.byRange(0, (detail.mostNames ?? SHOWN_BY_DEFAULT) - 1)).map(({ name }) => name),
  });
  const resource = [];
  for (const changed of await impact.resources.byRange(start, detail.end ?? start + SHOWN_BY_DEFAULT - 1)) {
    resource.push({
      ...changed,
      before: changed.before && showResourceName(changed.before),
      after: changed.after && showResourceName(changed.after),
      gainers: await showUsers(changed.gainers),
      losers: await showUsers(changed.losers),
    });
  }
  return {
    ...impact,
    resourceCount: await impact.resources.size(),
    resource,
    text: await impact.text(),
    csv: detail.withCsv ? await impact.csv() : null,
  };
}

const IMPACT_IF_KNOWN = {
  impact: optional(Impact),
  tooWide: optional(string, 'In place of the impact: why the change is too wide to preview.'),
};

const showImpactIfKnown = async (impact: Preview | GatehouseError, detail: XmlValues<typeof DETAIL>) =>
  impact instanceof GatehouseError ? { tooWide: impact.message } : { impact: await showImpact(impact, detail) };

const ProposedChildren = record('ProposedChildren', 'Members of one group.', MEMBERS);

const ProposedChange = record('ProposedChange', 'A change to preview. Removals are applied first.', {
  addChild: many(ProposedChildren),
  removeChild: many(ProposedChildren),
  addEntitlement: many(
    record('ProposedEntitlement', 'It takes the place of any that its holder has on that resource.', NEW_ENTITLEMENT),
  ),
  removeEntitlement: many(record('EntitlementRef', 'An entitlement by its holder and its resource.', PAIR)),
  addRule: many(record('ProposedRule', 'A SmartRule to make.', NEW_RULE)),
  removeRule: many(Ref),
});

export const previewRows: Rows = [
  operation('previewChange', {
    doc: 'Who would gain and who would lose which resource. Nothing is written, and no permission is needed.',
    input: { change: one(ProposedChange), ...DETAIL },
    output: { impact: one(Impact) },
    run: async ({ change, ...detail }, context) => {
      const impact = await reviewerOf(context).previewChange({
        addMembers: change.addChild.map(toMembers),
        removeMembers: change.removeChild.map(toMembers),
        addEntitlements: change.addEntitlement.map((given) => toInput('entitlement', given)),
        removeEntitlements: change.removeEntitlement,
        addRules: change.addRule.map((given) => toInput('rule', given)),
        removeRules: change.removeRule,
      });
      return { impact: await showImpact(impact, detail) };
    },
  }),
  operation('previewImport', {
    doc: 'What importFiles would change, and who would gain and lose what. Nothing is written. For superusers.',
    input: { ...IMPORT, ...DETAIL, ...TABLES, ...WITH_SUMMARY },
    output: { report: one(ImportReport), ...IMPACT_IF_KNOWN },
    run: async (input, context) => {
      const preview = await reviewerOf(context).previewImport(input.file.map(sentFile), importOptions(input));
      return { report: showReport(preview.report, input), ...(await showImpactIfKnown(preview.impact, input)) };
    },
  }),
  operation('previewSync', {
    doc: 'What syncDirectory would change, and who would gain and lose what. Nothing is written. For superusers.',
    input: { name: one(string), ...DETAIL },
    output: {
      report: one(SyncReport),
      exceedsRemovalLimit: one(boolean, 'Whether syncDirectory would refuse this without allowRemovals.'),
      ...IMPACT_IF_KNOWN,
    },
    run: async ({ name, ...detail }, context) => {
      const { report, exceedsRemovalLimit, impact } = await reviewerOf(context).previewSync(name);
      return {
        report: showSyncReport(report, true),
        exceedsRemovalLimit,
        ...(await showImpactIfKnown(impact, detail)),
      };
    },
  }),
];
