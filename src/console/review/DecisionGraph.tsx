import { Text } from '@mantine/core';
import {
  IconArrowBackUp,
  IconBan,
  IconCheck,
  IconEqual,
  IconGavel,
  IconMinus,
  IconUser,
  IconUsersGroup,
} from '@tabler/icons-react';
import { labelOf, pathOf } from '../shared/links.js';
import { OUTCOMES, stepsOf, toneOf, type Explanation } from './explanation.js';
import { Graph } from './graph/Graph.js';
import type { Arrow, Box, Emphasis } from './graph/layout.js';
import type { Question } from './question.js';
import { describeResource, placeOf, RESOURCE_KINDS } from './resources.js';

const MOST_STEPS = 12;

const LOOKS = {
  DECIDED: { icon: IconGavel, emphasis: 'strong' },
  OVERRIDDEN: { icon: IconArrowBackUp, emphasis: 'struck' },
  AGREED: { icon: IconEqual, emphasis: 'plain' },
  SILENT: { icon: IconMinus, emphasis: 'faint' },
} satisfies Record<string, { icon: unknown; emphasis: Emphasis }>;

/** From the user through the groups to each entitlement or rule, and on to the resource. */
export default function DecisionGraph({ explanation, asked }: { explanation: Explanation; asked: Question }) {
  const { user, resource, allowed } = explanation;
  const steps = stepsOf(explanation);
  const boxes: Box[] = [
    {
      id: 'user',
      icon: IconUser,
      caption: 'User',
      title: user?.name ?? asked.user ?? '',
      to: user ? pathOf('User', user.id) : undefined,
    },
    {
      id: 'resource',
      icon: allowed ? IconCheck : IconBan,
      caption: allowed ? 'Allowed' : 'Denied',
      title: resource ? labelOf(resource) : (asked.function ?? asked.application ?? asked.path ?? ''),
      notes: resource ? [RESOURCE_KINDS[resource.__typename] + placeOf(resource)] : [],
      to: resource ? pathOf(resource.__typename, resource.id) : undefined,
      tone: toneOf(allowed),
      emphasis: 'strong',
    },
  ];
  const arrows: Arrow[] = [];
  for (const [index, step] of steps.slice(0, MOST_STEPS).entries()) {
    const id = `step ${index}`;
    const { icon, emphasis } = LOOKS[step.outcome];
    const tone = toneOf(step.allows);
    const place =
      step.resource &&
      (step.resource.id === resource?.id
        ? `on this ${RESOURCE_KINDS[resource.__typename]}`
        : `on the ${describeResource(step.resource)}`);
    const notes = [place ?? '', step.note ?? ''].filter(Boolean);
    boxes.push({ id, icon, emphasis, tone, caption: OUTCOMES[step.outcome], title: step.title, notes });
    let from = 'user';
    for (const group of step.groups) {
      const caption = group.realm ? 'Realm' : 'Group';
      boxes.push({ id: group.id, icon: IconUsersGroup, caption, title: group.name, to: pathOf('Group', group.id) });
      arrows.push({ from, to: group.id, ...(step.outcome === 'DECIDED' && { emphasis, tone }) });
      from = group.id;
    }
    const line = { emphasis, tone: step.outcome === 'DECIDED' ? tone : undefined };
    // The weight keeps all steps in one column, next to the resource.
    arrows.push({ from, to: id, ...line }, { from: id, to: 'resource', weight: 10, ...line });
  }
  return (
    <>
      <Graph
        label="Graph of the decision. The list below says the same."
        focus="step 0"
        boxes={boxes}
        arrows={arrows}
      />
      <Text size="xs" c="dimmed" mt={4}>
        The thick line leads through what decided. What was overridden is dashed and struck out.
        {steps.length > MOST_STEPS &&
          ` The graph shows ${MOST_STEPS} of the ${steps.length} entries in the list below.`}
      </Text>
    </>
  );
}
