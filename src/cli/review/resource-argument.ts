import type { ResourceRef } from '../../model/access.js';
import type { WebServer } from '../../model/entities.js';
import { GatehouseError, quote } from '../../model/errors.js';
import type { PolicyIndex } from '../../policy/policy-index.js';

// Not the URL class, which would resolve dot segments before the engine could refuse them.
const ADDRESS = /^(https?):\/\/(\[[^\]/]*\]|[^/:?#]*)(?::(\d+))?([/?#].*)?$/is;

/** Reads a resource from the command line. */
export function readResource(index: PolicyIndex, text: string, part?: string, method?: string): ResourceRef {
  const ref = readNames(index, text, part);
  if (method === undefined) return ref;
  if (!ref.url)
    throw new GatehouseError('BAD_ARGS', `A method goes only with a path on a web server, not ${quote(text)}`);
  return { url: { ...ref.url, method } };
}

/** Names may hold colons and slashes, so the policy says where one ends. */
function readNames(index: PolicyIndex, text: string, part?: string): ResourceRef {
  if (part !== undefined) return joined(text, part, isPathOf(index, text, part));
  if (index.applicationByName(text)) return { application: text };

  for (const { index: at } of text.matchAll(/[:/]/g)) {
    const [head, rest] = [text.slice(0, at), text.slice(at + 1)];
    const path = text[at] === '/' ? text.slice(at) : rest;
    if (path.startsWith('/') && index.webServerByName(head)) return joined(head, path, true);
    if (index.applicationByName(head)) return joined(head, rest, false);
  }

  const [, scheme, host, port, path = ''] = ADDRESS.exec(text) ?? [];
  if (host !== undefined) {
    const server = serverAt(index, host, Number(port ?? (scheme?.toLowerCase() === 'https' ? 443 : 80)));
    return joined(server.name, path.startsWith('/') ? path : `/${path}`, true);
  }
  if (text.startsWith('/')) return joined(theOnly(index.webServers(), 'in the store').name, text, true);
  return { application: text };
}

function joined(head: string, part: string, isPath: boolean): ResourceRef {
  return isPath ? { url: { webServer: head, uri: part } } : { function: { application: head, name: part } };
}

/** The part's looks decide only where the name is both a web server's and an application's, or neither's. */
function isPathOf(index: PolicyIndex, name: string, part: string): boolean {
  const [isServer, isApplication] = [
    index.webServerByName(name) !== undefined,
    index.applicationByName(name) !== undefined,
  ];
  return isServer === isApplication ? part.startsWith('/') : isServer;
}

function serverAt(index: PolicyIndex, host: string, port: number): WebServer {
  const onHost = index.webServers().filter(({ hostname }) => hostname?.toLowerCase() === host.toLowerCase());
  const onPort = onHost.filter((server) => server.port === port);
  return theOnly(onPort.length > 0 ? onPort : onHost, `with the hostname ${quote(host)}`);
}

function theOnly(servers: WebServer[], where: string): WebServer {
  const [server] = servers;
  if (!server) throw new GatehouseError('OBJ_NOT_FOUND', `There is no web server ${where}`);
  if (servers.length === 1) return server;
  throw new GatehouseError('BAD_ARGS', `There are several web servers ${where}; name one, as in ${server.name}:/path`);
}
