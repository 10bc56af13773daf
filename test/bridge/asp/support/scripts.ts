// Turns ASP pages and the shipped library into scripts that Wine's cscript can run.
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { packagePath } from '../../../../src/system/package.js';

export const fixturePath = (name) => packagePath('test', 'bridge', 'asp', 'fixtures', name);
export const fixture = (name) => readFileSync(fixturePath(name), 'utf8');
export const LIBRARY = readFileSync(packagePath('bridge', 'asp', 'gatehouse.asp'), 'utf8');

const literal = (text) => `"${text.replaceAll('"', '""').replaceAll('\n', '" & vbLf & "')}"`;

const DECLARATION =
  /^(?:Class (\w+)|(End Class)| *Public (?:Function|Sub|Property Get) \[?(\w+).*|Function (Gatehouse\w+).*)$/gm;

/** Makes each public method of the library say that it was called. */
function instrument(library) {
  const methods = [];
  let owner;
  const code = library.replace(DECLARATION, (line, opened, closed, member, global) => {
    if (opened || closed) owner = opened;
    if (!member && !global) return line;
    methods.push(global ?? `${owner}.${member}`);
    return `${line}\nCalled "${methods.at(-1)}"`;
  });
  return { code, methods };
}

const { code: INSTRUMENTED, methods } = instrument(LIBRARY);
export const PUBLIC_METHODS = methods;

function withIncludes(path) {
  if (basename(path) === 'gatehouse.asp') return INSTRUMENTED;
  return readFileSync(path, 'utf8').replace(/<!--#include (file|virtual)="(.+?)"-->/g, (_, kind, name) =>
    withIncludes(kind === 'file' ? join(dirname(path), name) : packagePath('bridge', 'asp', basename(name))),
  );
}

function statementsOf(page) {
  return page.split(/<%(.*?)%>/s).map((piece, index) => {
    if (index % 2 === 0) return piece.trim() ? `Response.Write ${literal(piece)}` : '';
    if (piece.startsWith('@') || piece.trim() === 'Option Explicit') return '';
    return piece.startsWith('=') ? `Response.Write "" & (${piece.slice(1)})` : piece;
  });
}

/** Wine 8 cannot read a bracketed name, which real VBScript needs for these two reserved words. */
const withoutBrackets = (code) =>
  code.replaceAll('[get]', 'get_').replaceAll('.get(', '.get_(').replaceAll('[TYPE]', 'TYPE');

/** `state` fills the stand-ins, as in `{ Session: { name: 'value' } }`. */
function script(page, state, body = '') {
  const filling = Object.entries(state).flatMap(([store, values]) =>
    Object.entries(values).map(([key, value]) => `${store}.Add "${key}", ${literal(String(value))}`),
  );
  const parts = ['Option Explicit', fixture('stand-ins.vbs'), ...filling, ...statementsOf(page), body, 'Response.End'];
  return withoutBrackets(parts.join('\n')).replace(/\bResponse\.End\b/g, 'Response.Finish');
}

export const pageScript = (path, state) => script(withIncludes(path), state);

/** Runs each `Sub Test…` of `code` in turn. */
export function checkScript(code, state) {
  const calls = [...code.matchAll(/^Sub (Test\w+)\(\)/gm)].map(([, name]) => `${name}\nFinished "${name}"`);
  const body = [fixture('checks.vbs'), code, 'On Error Resume Next', ...calls].join('\n');
  return script(withIncludes(packagePath('bridge', 'asp', 'gatehouse-getobject.asp')), state, body);
}
