import { parseDn } from '../model/dn.js';
import { quote } from '../model/errors.js';
import { fold, FORBIDDEN_IN_PRINCIPAL_NAME } from '../model/names.js';
import { groupBy } from '../store/rows.js';

const UNFIT_FOR_NAME = new RegExp(`${FORBIDDEN_IN_PRINCIPAL_NAME.source}|\\p{Cc}`, 'gu');

/**
 * Gives each group a name, whatever their order. Forbidden characters become spaces, and groups with one `cn` get as
 * many of their parents' names as tell them apart: `Sales (EMEA)`. Check the result as any name: it may be empty, too
 * long or, where only forbidden characters tell two DNs apart, still taken twice.
 */
export function nameGroups<G extends { dn: string; cn: string; givesWay?: boolean }>(
  groups: readonly G[],
  warn: (group: G, message: string) => void,
): Map<G, string> {
  const candidates = groups.map((group) => ({ group, name: cleanName(group.cn), depth: 0 }));
  for (let lengthened = true; lengthened;) {
    lengthened = false;
    const clashing = [...groupBy(candidates, ({ name }) => fold(name)).values()].flatMap((namesakes) => {
      const [keeper, rival] = namesakes.filter(({ group }) => !group.givesWay);
      return namesakes.length === 1 ? [] : namesakes.filter((each) => rival !== undefined || each !== keeper);
    });
    for (const candidate of clashing) {
      const [, ...parents] = parseDn(candidate.group.dn).map((rdn) => cleanName(rdn[0]?.value ?? ''));
      if (candidate.depth === parents.length) continue;
      candidate.name = `${cleanName(candidate.group.cn)} (${parents.slice(0, ++candidate.depth).join(' / ')})`;
      lengthened = true;
    }
  }
  for (const { group, name, depth } of candidates) {
    if (name === group.cn) continue;
    const reason = depth > 0 ? 'shares its name with another' : 'contains characters that are invalid in a name';
    warn(group, `The group ${quote(group.cn)} ${reason}, so it is named ${quote(name)}`);
  }
  return new Map(candidates.map(({ group, name }) => [group, name]));
}

export function cleanName(name: string): string {
  return name.replace(UNFIT_FOR_NAME, ' ').trim();
}
