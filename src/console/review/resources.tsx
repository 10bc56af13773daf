import { Badge, Text } from '@mantine/core';
import type { NamedResourceFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { labelOf, ObjectLink } from '../shared/links.js';

export type NamedResource = NamedResourceFragment;

const NAMED_RESOURCE = graphql(`
  fragment NamedResource on Resource {
    __typename
    id
    conditional
    ... on Application {
      name
    }
    ... on ApplicationFunction {
      name
      application {
        id
        name
      }
    }
    ... on ApplicationUrl {
      uri
      methods
      anonymous
      application {
        id
        name
      }
      webServer {
        name
      }
    }
  }
`);

/** A fragment that spreads no other, as a column's selection. */
export const inline = (fragment: { toString(): string }) => String(fragment).replace(/fragment \w+/, '...');

export const RESOURCE_SELECTION = inline(NAMED_RESOURCE);

export const RESOURCE_KINDS = { Application: 'application', ApplicationFunction: 'function', ApplicationUrl: 'URL' };

/** What tells it from others of the same name or pattern. */
export function placeOf(resource: NamedResource): string {
  if (resource.__typename === 'Application') return '';
  if (resource.__typename === 'ApplicationFunction') return ` of ${resource.application?.name}`;
  const methods = resource.methods.length > 0 ? ` (${resource.methods.join(', ')})` : '';
  return `${methods} on ${resource.webServer?.name ?? 'a web server that you may not see'}`;
}

export const describeResource = (resource: NamedResource) =>
  `${RESOURCE_KINDS[resource.__typename]} ${labelOf(resource)}${placeOf(resource)}`;

export function ResourceLink({ resource }: { resource: NamedResource }) {
  return (
    <>
      <Text span inherit c="dimmed">
        {RESOURCE_KINDS[resource.__typename]}
      </Text>{' '}
      <Text span inherit fw={600}>
        <ObjectLink kind={resource.__typename} object={resource} />
      </Text>
      {placeOf(resource)}{' '}
      {resource.conditional && (
        <Badge color="yellow" miw="max-content">
          Conditional
        </Badge>
      )}{' '}
      {'anonymous' in resource && resource.anonymous && <Badge miw="max-content">No login needed</Badge>}
    </>
  );
}
