import type { UpdateInputs } from '../../../src/admin/inputs.js';
import type { KeyedClient } from '../../../src/runtime/clients.js';
import { operation, type SoapContext, type Rows } from '../../context.js';
import { int, one, optional, string } from '../../table/types.js';
import { BY_NAME, collectionRows } from '../collections.js';
import { toInput } from '../elements.js';
import { deleteRow, identifierRow, newRecord, saveRow } from '../objects.js';
import { Ref } from '../types.js';
import { defineView } from '../view.js';

const CERTIFICATE = {
  certificate: optional(string, 'In PEM or base64. The client may present it in place of its key.'),
};

const CLIENT = defineView({
  kind: 'runtimeClient',
  noun: 'RuntimeClient',
  doc: 'An application that may call the runtime service.',
});

const KEYED = {
  client: one(CLIENT.type),
  key: one(string, 'Only its hash is stored, so it is never shown again.'),
};

async function showKeyed({ client, key }: KeyedClient, context: SoapContext) {
  return { client: await CLIENT.show(client, context), key };
}

export const runtimeClientRows: Rows = [
  ...collectionRows(CLIENT, { criteria: BY_NAME }),
  identifierRow(CLIENT),
  operation('createRuntimeClient', {
    doc: 'Registers a runtime client and makes its key. For superusers.',
    input: { runtimeClient: one(newRecord(CLIENT, CERTIFICATE)) },
    output: KEYED,
    run: async ({ runtimeClient }, context) => {
      const { clients } = context.services.runtime;
      return showKeyed(await clients.create(context.caller, toInput('runtimeClient', runtimeClient)), context);
    },
  }),
  saveRow<'runtimeClient', typeof CERTIFICATE, UpdateInputs['runtimeClient']>(
    CLIENT,
    { save: CERTIFICATE, clearable: { certificate: { certificate: null } } },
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
