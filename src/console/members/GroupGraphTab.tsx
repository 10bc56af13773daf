import { Text } from '@mantine/core';
import { IconDots, IconUsersGroup } from '@tabler/icons-react';
import { useData } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import type { GroupBoxFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { Graph } from '../review/graph/Graph.js';
import type { Arrow, Box } from '../review/graph/layout.js';
import { count } from '../shared/format.js';
import { pathOf } from '../shared/links.js';
import { Loaded, Section } from '../shared/Page.js';

export const GROUP_BOX = graphql(`
  fragment GroupBox on Group {
    id
    name
    realm
    parents {
      size
    }
    children {
      size
    }
  }
`);

const NEIGHBOURS = graphql(`
  query GroupNeighbours($id: ID!) {
    node(id: $id) {
      ... on Group {
        ...GroupBox
        parents {
          byRange(start: 0, end: 6) {
            ...GroupBox
            parents {
              byRange(start: 0, end: 2) {
                ...GroupBox
              }
            }
          }
        }
        children {
          byRange(start: 0, end: 6) {
            ...GroupBox
            children {
              byRange(start: 0, end: 2) {
                ...GroupBox
              }
            }
          }
        }
      }
    }
  }
`);

type Way = 'parents' | 'children';
type Neighbour = Pick<GroupBoxFragment, 'id' | 'name' | 'realm'> & Record<Way, { size: number; byRange?: Neighbour[] }>;

/** Two levels each way, with a few groups at each. A box stands for the rest. */
function graphAround(centre: Neighbour) {
  const boxOf = ({ id, name, realm }: Neighbour): Box => ({
    id,
    icon: IconUsersGroup,
    caption: realm ? 'Realm' : 'Group',
    title: name,
    to: `${pathOf('Group', id)}/graph`,
  });
  const boxes: Box[] = [{ ...boxOf(centre), to: undefined, emphasis: 'strong', tone: 'blue' }];
  const arrows: Arrow[] = [];
  const walk = (group: Neighbour, way: Way) => {
    const link = (id: string, look?: Partial<Arrow>) =>
      arrows.push({ ...(way === 'parents' ? { from: group.id, to: id } : { from: id, to: group.id }), ...look });
    const { size, byRange: first } = group[way];
    // The box for the rest takes the last one's place.
    const shown = first && size > first.length ? first.slice(0, -1) : first;
    const noun = way === 'parents' ? 'parent group' : 'child group';
    for (const next of shown ?? []) {
      const beyond = next[way].byRange ? 0 : next[way].size;
      boxes.push({ ...boxOf(next), notes: beyond > 0 ? [`has ${count(beyond, noun)}`] : [] });
      link(next.id);
      walk(next, way);
    }
    if (!shown || size <= shown.length) return;
    const id = `${group.id} ${way}`;
    const title = count(size - shown.length, noun);
    boxes.push({
      id,
      icon: IconDots,
      caption: 'More',
      title,
      to: `${pathOf('Group', group.id)}/members`,
      emphasis: 'faint',
    });
    link(id, { emphasis: 'faint' });
  };
  walk(centre, 'parents');
  walk(centre, 'children');
  return { boxes, arrows };
}

export default function GroupGraphTab({ id, label }: TabProps) {
  return (
    <Section title="The groups around it">
      <Text size="sm" c="dimmed">
        An arrow leads from a group to a group that it is inside, and whose entitlements it inherits. Choose a group to
        go on from there. The Members tab has the full lists.
      </Text>
      <Loaded from={useData(NEIGHBOURS, { id })}>
        {(data) => {
          const group = nodeOf(data);
          return group && <Graph label={`Graph of the groups around ${label}`} focus={id} {...graphAround(group)} />;
        }}
      </Loaded>
    </Section>
  );
}
