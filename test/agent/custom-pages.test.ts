import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDirectory, startGatehouse } from '../support/server.js';
import { clientOf } from './site.js';

const TYPED = `<b>"a/b" & 'c'=`;
const ESCAPED = '&lt;b&gt;&quot;a/b&quot; &amp; &#39;c&#39;=';

let folder;
beforeEach(() => void (folder = scratchDirectory()));
afterEach(() => rmSync(folder, { recursive: true }));

function startWithPages(files) {
  for (const [name, text] of Object.entries<string>(files)) writeFileSync(join(folder, name), text);
  return startGatehouse({ agent: { pages: folder, title: 'Intranet' } });
}

/** The login page after a wrong login, which shows the name that was typed. */
async function loginPageOf(files) {
  const gatehouse = await startWithPages(files);
  try {
    return (await clientOf(gatehouse.agentUrl).post(TYPED, { password: 'wrong' })).text;
  } finally {
    await gatehouse.close();
  }
}

test('a custom page is read as Mustache, and every value is escaped', async () => {
  const lines = {
    '{{user}}': ESCAPED,
    '{{ user }}': ESCAPED,
    '{{{user}}}': ESCAPED,
    '{{& user}}': ESCAPED,
    '{{# error }}{{#error}}nested {{title}}{{/error}}{{/ error }}': 'nested Intranet',
    '{{^missing}}none{{/missing}}{{! a comment }}': 'none',
    '[{{> footer}}]': `[Footer of ${ESCAPED}]`,
    '{{=<% %>=}}{{ literal }}<%={{ }}=%>': '{{ literal }}',
  };
  const page = await loginPageOf({
    'login.html': ['<!doctype html>', ...Object.keys(lines)].join('\n'),
    'footer.html': 'Footer of {{{user}}}',
  });
  expect(page.split('\n').slice(1)).toEqual(Object.values(lines));
});

test('a layout may write its two places with spaces', async () => {
  const files = { 'layout.html': '{{ style }}|{{ content }}', 'style.css': 'p{}', 'login.html': '{{user}}' };
  expect(await loginPageOf(files)).toBe(`<style>p{}</style>|${ESCAPED}`);
});

test.each([
  ['denied.html', '{{#user}}never closed', /"denied.html" is not valid Mustache: Unclosed section "user" at 21/],
  ['layout.html', '{{content}} {{title', /"layout.html" is not valid Mustache: Unclosed tag/],
  ['login.html', '{{/user}}', /"login.html" is not valid Mustache: Unopened section "user"/],
])('a broken %s stops the start, and is named', async (file, text, reason) => {
  await expect(startWithPages({ [file]: text })).rejects.toMatchObject({ message: expect.stringMatching(reason) });
});
