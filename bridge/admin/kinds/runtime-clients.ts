import { CLIENT_SCOPES } from '../../../src/model/entities.js';
import type { ClientInput, KeyedClient } from '../../../src/runtime/clients.js';
import { operation, type Context, type Rows } from '../../context.js';
import { allOptional, enumeration, int, many, one, optional, record, string } from '../../table/types.js';
import { BY_NAME, collectionRows } from '../collections.js';
import { deleteRow, identifierRow, saveRow, unlessEmpty } from '../objects.js';
import { DESCRIPTION, NAME, Ref } from '../types.js';
import { defineView } from '../view.js';

const FIELDS = { ...NAME, ...DESCRIPTION };
const SCOPES = {
  scope: many(enumeration('ClientScope', 'What a client may do beyond the ordinary calls.', CLIENT_SCOPES)),
};
const CERTIFICATE = {
  certificate: optional(string, 'In PEM or base64. The client may present it in place of its key.'),
};

const CLIENT = defineView({
  kind: 'runtimeClient',
  noun: 'RuntimeClient',
  doc: 'An application that may call the runtime service.',
  fields: { ...FIELDS, ...SCOPES, certificateFingerprint: optional(string) },
  show: (client) => ({ ...client, scope: client.scopes }),
});

const NewClient = record('NewRuntimeClient', 'The runtime client to create.', { ...FIELDS, ...SCOPES, ...CERTIFICATE });

const CHANGES = { ...allOptional(FIELDS), ...SCOPES, ...CERTIFICATE };

const KEYED = {
  client: one(CLIENT.type),
  key: one(string, 'Only its hash is stored, so it is never shown again.'),
};

async function showKeyed({ client, key }: KeyedClient, context: Context) {
  return { client: await CLIENT.show(client, context), key };
}

export const runtimeClientRows: Rows = [
  ...collectionRows(CLIENT, { criteria: BY_NAME }),
  identifierRow(CLIENT),
  operation('createRuntimeClient', {
    doc: 'Registers a runtime client and makes its key. For superusers.',
    input: { runtimeClient: one(NewClient) },
    output: KEYED,
    run: async ({ runtimeClient: { scope, ...rest } }, context) =>
      showKeyed(await context.services.runtime.clients.create(context.caller, { ...rest, scopes: scope }), context),
  }),
  saveRow<'runtimeClient', typeof CHANGES, ClientInput>(
    CLIENT,
    {
      save: CHANGES,
      toUpdate: ({ scope, ...rest }) => ({ ...rest, scopes: unlessEmpty(scope) }),
      clearable: ['description', 'certificate'],
      clearableLists: { scope: { scopes: [] } },
    },
    ({ ref, version }, update, { services, caller }) => services.runtime.clients.update(caller, ref, update, version),
  ),
  deleteRow(CLIENT, ({ ref, version }, { services, caller }) => services.runtime.clients.delete(caller, ref, version)),
  operation('rotateRuntimeClientKey', {
    doc: 'Gives a runtime client a new key. For superusers.',
    input: { runtimeClient: one(Ref), overlapMinutes: optional(int, 'How long the old key goes on working.') },
    output: KEYED,
    run: async ({ runtimeClient, overlapMinutes }, context) => {
      const { clients } = context.services.runtime;
      return showKeyed(await clients.rotateKey(context.caller, runtimeClient, overlapMinutes ?? 0), context);
    },
  }),
];
