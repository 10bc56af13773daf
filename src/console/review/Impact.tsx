import { Alert, Badge, Button, Group, Paper, SimpleGrid, Stack, Text } from '@mantine/core';
import { IconMinus, IconPlus } from '@tabler/icons-react';
import { useState } from 'react';
import { useAction } from '../api/use-action.js';
import type { ImpactFragment, ResourceImpactFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { count } from '../shared/format.js';
import { ErrorAlert } from '../shared/Page.js';
import { CsvButton } from './CsvButton.js';

const RESOURCE_IMPACT = graphql(`
  fragment ResourceImpact on ResourceImpact {
    description
    networksChange
    before {
      conditional
      networks
    }
    after {
      conditional
      networks
    }
    gainers {
      size
      byRange(start: 0, end: 9) {
        name
      }
    }
    losers {
      size
      byRange(start: 0, end: 9) {
        name
      }
    }
  }
`);

/** Spread `...Impact` in a query for what the component shows first. */
export const IMPACT = graphql(`
  fragment Impact on Impact {
    gains
    losses
    usersGaining
    usersLosing
    networkChanges
    resources {
      size
      byRange(start: 0, end: 4) {
        ...ResourceImpact
      }
    }
  }
`);

/** Runs the same preview again with `selection` on its Impact, and `fragments` after the operation. Gives that Impact. */
export type AskImpact = (selection: string, fragments: string) => Promise<unknown>;

const MORE_RESOURCES = 20;
const MORE_NAMES = 100;

const SIDES = {
  gainers: { color: 'green', Icon: IconPlus, one: 'user gains', many: 'users gain' },
  losers: { color: 'red', Icon: IconMinus, one: 'user loses', many: 'users lose' },
};
type Side = keyof typeof SIDES;
type Names = ResourceImpactFragment[Side];

/** Who gains and who loses which resource. A null `impact` is that of a change too wide to preview. */
export function Impact({ impact, ask }: { impact: ImpactFragment | null; ask: AskImpact }) {
  if (!impact)
    return (
      <Alert color="yellow" title="This change is too wide to preview">
        It concerns more pairs of a user and a resource than the setting limits.previewChecks allows, so who gains and
        who loses is not known. Make it in smaller steps to see that.
      </Alert>
    );
  if (impact.resources.size === 0) return <Alert role="status">Nobody gains or loses access.</Alert>;
  return (
    <Stack gap="sm">
      <SimpleGrid cols={2} spacing="sm" role="status">
        <Total side="gainers" users={impact.usersGaining} pairs={count(impact.gains, 'gain')} />
        <Total side="losers" users={impact.usersLosing} pairs={count(impact.losses, 'loss', 'losses')} />
      </SimpleGrid>
      {impact.networkChanges > 0 && (
        <Text size="sm">The allowed networks change for {count(impact.networkChanges, 'resource')}.</Text>
      )}
      <Resources key={JSON.stringify(impact)} first={impact.resources} ask={ask} />
    </Stack>
  );
}

function Total({ side, users, pairs }: { side: Side; users: number; pairs: string }) {
  const { color, one, many } = SIDES[side];
  return (
    <Paper withBorder p="sm" bg={users > 0 ? `var(--mantine-color-${color}-light)` : undefined}>
      <Text fw={700} size="lg" c={users > 0 ? color : 'dimmed'}>
        {count(users, one, many)} access
      </Text>
      <Text size="sm" c="dimmed">
        {pairs} in all
      </Text>
    </Paper>
  );
}

/** A list that starts with what the preview gave, and grows when asked. */
function useGrowing<Item>(first: Item[], read: (start: number) => Promise<Item[]>) {
  const [items, setItems] = useState(first);
  const { run, ...action } = useAction();
  const grow = () => void run(async () => setItems([...items, ...(await read(items.length))]));
  return { items, grow, ...action };
}

function Resources({ first, ask }: { first: ImpactFragment['resources']; ask: AskImpact }) {
  const { items, grow, busy, error } = useGrowing(first.byRange, async (start) => {
    const selection = `resources { byRange(start: ${start}, end: ${start + MORE_RESOURCES - 1}) { ...ResourceImpact } }`;
    return ((await ask(selection, String(RESOURCE_IMPACT))) as ImpactFragment).resources.byRange;
  });
  return (
    <>
      <Stack component="ul" aria-label="Resources whose access changes" gap="sm" m={0} p={0}>
        {items.map((resource, index) => (
          <Stack component="li" key={index} gap={2}>
            <Text component="div" size="sm" fw={600}>
              {resource.description}{' '}
              {(resource.after ?? resource.before)?.conditional && <Badge color="yellow">Conditional</Badge>}
            </Text>
            {resource.networksChange && (
              <Text size="sm">
                The networks change from {networksOf(resource.before)} to {networksOf(resource.after)}.
              </Text>
            )}
            <Users side="losers" first={resource.losers} index={index} ask={ask} />
            <Users side="gainers" first={resource.gainers} index={index} ask={ask} />
          </Stack>
        ))}
      </Stack>
      <ErrorAlert error={error} />
      <Group gap="xs">
        {items.length < first.size && (
          <Button size="xs" variant="default" loading={busy} onClick={grow}>
            Show more resources ({(first.size - items.length).toLocaleString()} left)
          </Button>
        )}
        <CsvButton name="access-changes" read={async () => ((await ask('csv', '')) as { csv: string }).csv} />
      </Group>
    </>
  );
}

const networksOf = (name: ResourceImpactFragment['after']) =>
  name?.conditional ? name.networks.join(', ') || 'no address' : 'any address';

function Users({ side, first, index, ask }: { side: Side; first: Names; index: number; ask: AskImpact }) {
  const { color, Icon, one, many } = SIDES[side];
  const { items, grow, busy, error } = useGrowing(first.byRange, async (start) => {
    const selection = `resources { byIndex(index: ${index}) { ${side} { byRange(start: ${start}, end: ${start + MORE_NAMES - 1}) { name } } } }`;
    const { resources } = (await ask(selection, '')) as { resources: { byIndex: Record<Side, Names> | null } };
    return resources.byIndex?.[side].byRange ?? [];
  });
  if (first.size === 0) return null;
  return (
    <Text component="div" size="sm">
      <Text span inherit c={color} fw={600}>
        <Icon size={12} stroke={3} /> {count(first.size, one, many)}:
      </Text>{' '}
      {items.map(({ name }) => name).join(', ')}{' '}
      {items.length < first.size && (
        <Button size="compact-xs" variant="default" loading={busy} onClick={grow}>
          and {(first.size - items.length).toLocaleString()} more
        </Button>
      )}
      <ErrorAlert error={error} />
    </Text>
  );
}
