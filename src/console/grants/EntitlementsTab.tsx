import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { TabProps } from '../kinds/tab.js';
import { DialogButton } from '../review/ChangeDialog.js';
import { has, useIdentity } from '../session/identity.js';
import { Section } from '../shared/Page.js';
import { EntitlementDialog } from './EntitlementDialog.js';
import { EntitlementTable } from './EntitlementTable.js';

export function Entitlements({
  mayChange,
  children,
  ...object
}: TabProps & { mayChange: boolean; children: ReactNode }) {
  return (
    <Section
      title="Entitlements"
      actions={
        mayChange && (
          <DialogButton label="Add entitlement" variant="filled">
            {(close) => <EntitlementDialog {...object} onClose={close} />}
          </DialogButton>
        )
      }
    >
      <Text size="sm" c="dimmed">
        {children}
      </Text>
      <EntitlementTable of={{ type: object.kind, id: object.id }} mayChange={mayChange} />
    </Section>
  );
}

export default function EntitlementsTab(object: TabProps) {
  return (
    <Entitlements {...object} mayChange={has(useIdentity(), 'MODIFY_APPLICATION')}>
      {object.kind === 'User'
        ? 'The user’s own entitlements. On their resource, they come before those of any group.'
        : 'They reach all effective members. On their resource, they come before those of the groups above.'}
    </Entitlements>
  );
}
