import { Alert, Stack, Text } from '@mantine/core';
import { useData } from '../api/client.js';
import { nodeOf } from '../api/node.js';
import { graphql } from '../generated/index.js';
import type { TabProps } from '../kinds/tab.js';
import { DialogButton } from '../review/ChangeDialog.js';
import { ObjectLink } from '../shared/links.js';
import { Loaded, Section } from '../shared/Page.js';
import { Entitlements } from './EntitlementsTab.js';
import { RuleDialog } from './RuleDialog.js';
import { RuleTable } from './RuleTable.js';

const ACCESS = graphql(`
  query AccessOfResource($id: ID!) {
    node(id: $id) {
      ...NamedResource
      ... on Resource {
        allowBeforeDeny
      }
      ...MayGrant
      ... on ApplicationFunction {
        holder: application {
          ...MayGrant
        }
      }
      ... on ApplicationUrl {
        holder: application {
          ...MayGrant
        }
      }
    }
  }
`);

/** Whoever may change an application may change the entitlements and rules of all that it holds. */
export const MAY_GRANT = graphql(`
  fragment MayGrant on Application {
    callerPermissions {
      modify {
        allowed
        reason
      }
    }
  }
`);

export default function AccessTab(object: TabProps) {
  const { kind, id } = object;
  return (
    <Loaded from={useData(ACCESS, { id })}>
      {(data) => {
        const node = nodeOf(data);
        if (!node) return null;
        const permission = ('holder' in node ? node.holder : node)?.callerPermissions.modify;
        const mayChange = permission?.allowed ?? false;
        const winner = node.allowBeforeDeny ? 'an allow wins' : 'a deny wins';
        return (
          <Stack>
            {!mayChange && <Alert role="note">You cannot change this access. {permission?.reason}.</Alert>}
            {'anonymous' in node && node.anonymous && (
              <Alert color="yellow" role="note">
                This URL is open without a login, so its entitlements and rules are not asked.
              </Alert>
            )}
            {'application' in node ? (
              <Text size="sm">
                Where no entitlement or rule below applies to a user, the application{' '}
                <ObjectLink kind="Application" object={node.application} /> decides.
              </Text>
            ) : (
              <Text size="sm">
                These decide for the application, and for its URLs and functions where those are silent.
              </Text>
            )}
            {node.conditional && (
              <Alert color="yellow" role="note">
                Access is conditional: requests from outside the listed networks are denied, whatever stands here.
              </Alert>
            )}
            <Entitlements {...object} mayChange={mayChange}>
              A user’s own comes first, and a group’s comes before those of the groups above it. Otherwise {winner}.
            </Entitlements>
            <Section
              title="Rules"
              actions={
                mayChange && (
                  <DialogButton label="Add rule" variant="filled">
                    {(close) => <RuleDialog resourceId={id} onClose={close} />}
                  </DialogButton>
                )
              }
            >
              <Text size="sm" c="dimmed">
                Rules decide by a user’s properties where no entitlement above applies. If they disagree, {winner}.
              </Text>
              <RuleTable of={{ type: kind, id }} mayChange={mayChange} />
            </Section>
          </Stack>
        );
      }}
    </Loaded>
  );
}
