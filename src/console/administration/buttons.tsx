import { mutate } from '../api/client.js';
import { graphql } from '../generated/index.js';
import type { Row } from '../kinds/kind.js';
import { TransferButton } from '../kinds/TransferButton.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { notify } from '../shell/Notices.js';

const MAKE_DEFAULT = graphql(`
  mutation MakeDefaultPolicy($id: ID!) {
    setDefaultPasswordPolicy(passwordPolicy: { id: $id }) {
      id
    }
  }
`);

export function MakeDefaultButton({ object: { id, name, isDefault } }: { object: Row }) {
  if (!isSuperuser(useIdentity()) || isDefault) return null;
  const makeDefault = () => mutate(MAKE_DEFAULT, { id }).then(() => notify(`${name} is now the default policy.`));
  return (
    <ConfirmButton title={`Make ${name} the default policy?`} verb="Make default" onConfirm={makeDefault}>
      It then holds for every team that names no policy. Its maximum age applies to their present passwords too.
    </ConfirmButton>
  );
}

export function TransferAllButton({ object: { id, name } }: { object: Row }) {
  if (!isSuperuser(useIdentity())) return null;
  return <TransferButton subject={`all that ${name} owns`} kind="AdminGroup" from={id} />;
}
