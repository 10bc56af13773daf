// The htpasswd and htgroup files of Apache httpd, which nginx and others read too.
import { quote } from '../../model/errors.js';
import { checkPrincipalName, fold } from '../../model/names.js';
import { readExportedPassword } from '../../passwords/exported-passwords.js';
import type { Contents, MemberList } from '../contents.js';
import { PlacedError, type Place } from '../findings.js';
import type { SourceFile } from '../records.js';
import { passwordFields } from './account-passwords.js';
import { checkLineLength, splitLines } from './text.js';

const DES_CRYPT = /^[./a-z\d]{13}$/i;
const SHADOW_FIELDS = 9;

const isContent = (line: string) => !/^\s*(#|$)/.test(line);

export const looksLikeHtpasswd = (start: string): boolean =>
  /^[^:\s#]+:(\$\w+\$|\{\w+\}|[./a-z\d]{13}(:|$))/im.test(start);

export async function addHtpasswd(contents: Contents, origin: SourceFile, text: AsyncIterable<string>): Promise<void> {
  const { findings } = contents;
  for await (const { line, place } of linesOf(text, origin.file)) {
    findings.check(place, () => {
      // A third field is a comment.
      const [name = '', secret, ...rest] = line.split(':');
      if (secret === undefined) throw new PlacedError(place, 'Expected "name:hash"');
      if (rest.length + 2 === SHADOW_FIELDS) {
        throw new PlacedError(
          place,
          'This is a line of /etc/shadow, whose expiry dates would be lost; convert the file to LDIF',
        );
      }
      const user = { name: checkPrincipalName(name), place };
      const hash = DES_CRYPT.test(secret) ? `{CRYPT}${secret}` : secret;
      // Apache on Unix takes no plain text either, and a hash of an unknown kind must not become the password.
      if (readExportedPassword(hash).password !== undefined && !hash.startsWith('{')) {
        findings.leaveOut(
          'password that is no known hash',
          place,
          `The password of ${quote(name)} is not a hash that htpasswd writes, so it is not set`,
        );
        return contents.addUser(origin, user);
      }
      contents.addUser(origin, { ...user, ...passwordFields(hash, name, place, findings) });
    });
  }
}

export async function addHtgroup(contents: Contents, origin: SourceFile, text: AsyncIterable<string>): Promise<void> {
  const { findings, sections, groupsByDn, memberLists } = contents;
  // A long group may take several lines.
  const lists = new Map<string, MemberList>();
  for await (const { line, place } of linesOf(text, origin.file)) {
    findings.check(place, () => {
      const colon = line.indexOf(':');
      if (colon < 0) throw new PlacedError(place, 'Expected "group: member member …"');
      const name = checkPrincipalName(line.slice(0, colon).trim());
      const list = lists.get(fold(name)) ?? {
        groupDnKey: `${origin.file}:${place.line}`,
        ...place,
        dnKeys: [],
        nameKeys: [],
      };
      if (!lists.has(fold(name))) sections.groups.add(origin, { name, place });
      lists.set(fold(name), list);
      groupsByDn.set(list.groupDnKey, fold(name));
      for (const [word, , quoted] of line.slice(colon + 1).matchAll(/(["'])(.*?)\1|\S+/g)) {
        list.nameKeys.push([fold(quoted ?? word), place.line]);
      }
    });
  }
  for (const list of lists.values()) memberLists.push(list, 1 + list.nameKeys.length);
}

/** Without comments and empty lines. A backslash at the end of a line continues it. */
async function* linesOf(text: AsyncIterable<string>, file: string): AsyncGenerator<{ line: string; place: Place }> {
  let [continued, number] = ['', 0];
  for await (const lines of splitLines(text, file)) {
    for (const part of lines) {
      const [line, place] = [continued + part, { file, line: ++number }];
      checkLineLength(line, place);
      continued = line.endsWith('\\') ? line.slice(0, -1) : '';
      if (continued === '' && isContent(line)) yield { line: line.trim(), place };
    }
  }
}
