import Fastify from 'fastify';
import { serveSoap } from '../../../bridge/http/endpoint.js';
import { defineOperation, defineService } from '../../../bridge/table/service.js';
import {
  boolean,
  dateTime,
  enumeration,
  int,
  many,
  one,
  optional,
  record,
  string,
} from '../../../bridge/table/types.js';
import { GatehouseError } from '../../../src/model/errors.js';

export const NAMESPACE = 'urn:example:echo';

const Item = record('Item', 'Something with a label.', { label: one(string), note: many(string) });

export const ECHOED = {
  text: optional(string),
  count: optional(int),
  flag: optional(boolean),
  when: optional(dateTime),
  colour: optional(enumeration('Colour', 'A colour.', ['RED', 'GREEN'])),
  item: many(Item),
};

const fixed = (name, output, run) => defineOperation(name, { doc: name, input: {}, output, run });
const raise = (error) => () => Promise.reject(error);

/** A service whose rows do what no real row should, to test what lies between the table and HTTP. */
export const echoService = defineService({ name: 'Echo', doc: 'Echoes.', path: '/echo', namespace: NAMESPACE }, [
  defineOperation('echo', { doc: 'Answers with its input.', input: ECHOED, output: ECHOED, run: (input) => input }),
  fixed('whoAmI', { session: optional(string) }, (_input, context) => context),
  fixed('untidy', ECHOED, () => ({ secret: 'hash', when: 0, count: null, text: 'a\u0000b\ud800c\uffff' })),
  fixed('unwritable', { when: one(dateTime) }, () => ({ when: NaN })),
  fixed('incomplete', { text: one(string) }, () => ({})),
  fixed('missing', {}, raise(new GatehouseError('OBJ_NOT_FOUND', 'There is no user "<ana>"'))),
  fixed('unreachable', {}, raise(new GatehouseError('TRANSPORT_ERROR', 'The directory is down'))),
  fixed('broken', {}, raise(new Error('select secret from users'))),
]);

export async function startEcho(limits = { bodyBytes: 4 * 1024 * 1024, xmlDepth: 32 }) {
  const app = Fastify();
  await serveSoap(app, {
    service: echoService,
    limits,
    contextFor: (_request, session) => ({ session }),
    publicOrigin: () => 'http://echo.example',
  });
  await app.ready();
  const post = (payload, headers = {}) =>
    app.inject({ method: 'POST', url: '/echo', payload, headers: { 'content-type': 'text/xml', ...headers } });
  return { app, post };
}
