// HTTP load from wrk, on loopback, with the answers checked.
import { deepStrictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { findProgram, projectPath } from './processes.js';

const CONNECTIONS = 32;
const CHECKED_REQUESTS = 1000;

/**
 * A contender that gives a server's requests in a second. Each request is `{ path, headers, body, expected }`.
 * Beforehand, `read(status, body)` must give the `expected` of a sample of them. While the clock runs, each answer's
 * status and body must hold one of the `marks`, since wrk itself would count a redirect or an error in GraphQL.
 */
export async function requestRate({ url, requests, read, marks }, { directory, seconds }) {
  const wrk = findProgram('wrk');
  for (const request of requests.slice(0, CHECKED_REQUESTS)) {
    const { status, body } = await send(url, request);
    deepStrictEqual(read(status, body), request.expected, `${url}${request.path} answered ${status}: ${body}`);
  }

  const file = join(directory, `${randomUUID()}.requests`);
  writeFileSync(file, requests.map((request) => `${onTheWire(url, request)}\0`).join(''));
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '-s', projectPath('bench/support/load.lua')];
  return async () => {
    const { stdout } = await promisify(execFile)(wrk, [...flags, url, '--', file, ...marks]);
    const { answers, microseconds, failures } = JSON.parse(stdout.trim().split('\n').at(-1));
    if (failures > 0) throw new Error(`${url} failed ${failures} requests:\n${stdout}`);
    return answers / (microseconds / 1e6);
  };
}

/** Not by fetch, which cannot set Host. */
function send(url, { path, headers, body }) {
  return new Promise((resolve, reject) => {
    const answered = (response) => resolve(text(response).then((body) => ({ status: response.statusCode, body })));
    httpRequest(url, { method: body ? 'POST' : 'GET', path, headers }, answered)
      .on('error', reject)
      .end(body);
  });
}

function onTheWire(url, { path, headers, body = '' }) {
  const all = { host: new URL(url).host, ...headers, ...(body && { 'content-length': Buffer.byteLength(body) }) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${body ? 'POST' : 'GET'} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}
