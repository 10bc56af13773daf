import { useData, query } from '../api/client.js';
import type { ImpactFragment } from '../generated/graphql.js';
import { Impact, IMPACT } from '../review/Impact.js';
import { ErrorAlert, Loaded } from '../shared/Page.js';

interface Ids<Item> {
  totalCount: number;
  edges: { node: Item }[];
}
interface Links {
  id: string;
  parents: { page: Ids<{ id: string }> };
  entitlements: { page: Ids<{ resource: { id: string } | null }> };
}

const LINKS = `... on Group {
  id
  parents { page(first: 1000) { totalCount edges { node { id } } } }
  entitlements { page(first: 1000) { totalCount edges { node { resource { id } } } } }
}`;

const preview = (selection: string, fragments: string) =>
  `query GroupDeletion($change: ProposedChange!) { previewChange(change: $change) { ${selection} } } ${fragments}`;

/** A group with no parent and no entitlement counts for nothing, so taking those away previews its deletion. */
const changeOf = (groups: Links[]) => ({
  removeMembers: groups.flatMap(({ id, parents }) =>
    parents.page.edges.map(({ node }) => ({ group: { id: node.id }, groups: [{ id }] })),
  ),
  removeEntitlements: groups.flatMap(({ id, entitlements }) =>
    entitlements.page.edges.flatMap(({ node: { resource } }) =>
      resource ? { principal: { group: { id } }, resource: { id: resource.id } } : [],
    ),
  ),
});

const isWhole = ({ parents, entitlements }: Links) =>
  [parents, entitlements].every(({ page }) => page.totalCount === page.edges.length);

export function GroupDeletionImpact({ ids }: { ids: string[] }) {
  const declared = ids.map((_, index) => `$g${index}: ID!`).join(', ');
  const links = useData<Record<string, Links | null>, object>(
    `query GroupLinks(${declared}) { ${ids.map((_, index) => `g${index}: node(id: $g${index}) { ${LINKS} }`).join(' ')} }`,
    Object.fromEntries(ids.map((id, index) => [`g${index}`, id])),
  );
  return (
    <Loaded from={links}>
      {(data) => {
        const groups = Object.values(data).filter((group) => group !== null);
        if (groups.every(isWhole)) return <Preview change={changeOf(groups)} />;
        return (
          <ErrorAlert
            error={new Error('There are too many entitlements or parent groups to preview who gains and loses.')}
          />
        );
      }}
    </Loaded>
  );
}

function Preview({ change }: { change: object }) {
  const result = useData<{ previewChange: ImpactFragment }, object>(preview('...Impact', String(IMPACT)), { change });
  const ask = async (selection: string, fragments: string) =>
    (await query<{ previewChange: unknown }, object>(preview(selection, fragments), { change })).previewChange;
  if (result.error?.code === 'LIMIT_EXCEEDED') return <Impact impact={null} ask={ask} />;
  return <Loaded from={result}>{({ previewChange }) => <Impact impact={previewChange} ask={ask} />}</Loaded>;
}
