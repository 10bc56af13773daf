import { Text, type ButtonProps } from '@mantine/core';
import { useState } from 'react';
import { mutate } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { count } from '../shared/format.js';
import type { KindName } from '../shared/links.js';
import { named, ObjectPicker, type Named } from '../shared/ObjectPicker.js';
import { notify } from '../shell/Notices.js';

const TRANSFER = graphql(`
  mutation TransferOwnership($to: ID!, $objects: [ID!], $from: Ref) {
    transferOwnership(to: { id: $to }, objects: $objects, from: $from)
  }
`);

interface TransferProps {
  /** Such as `3 users`. */
  subject: string;
  kind: KindName;
  /** Either the objects, or the team `from` which to take everything. */
  objects?: string[];
  from?: string;
  onDone?: () => void;
  button?: ButtonProps;
}

export function TransferButton({ subject, kind, objects, from, onDone, button }: TransferProps) {
  const [team, setTeam] = useState<Named | null>(null);
  async function transfer() {
    if (!team) throw new Error('Choose a team from the list.');
    const { transferOwnership } = await mutate(TRANSFER, {
      to: team.id,
      objects,
      from: from ? { id: from } : undefined,
    });
    notify(`${count(transferOwnership, 'object')} moved to ${team.name}.`);
    onDone?.();
  }
  return (
    <ConfirmButton
      label={from ? 'Transfer its objects' : 'Transfer'}
      title={`Transfer ${subject} to another team?`}
      verb="Transfer"
      onConfirm={transfer}
      button={button}
    >
      <ObjectPicker label="New team" required collection={named('adminGroups')} value={team} onChange={setTeam} />
      {from && <Text size="sm">Its administrators and roles stay.</Text>}
      {kind === 'AdminUser' && <Text size="sm">An administrator who changes team loses all roles.</Text>}
    </ConfirmButton>
  );
}
