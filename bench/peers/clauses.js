/**
 * The whole decision for a URL as one expression in a peer's language, so that the peer evaluates a single rule.
 * `syntax` has `user(name)`, `group(name)`, `condition(given)`, and the words for `true` and `false`.
 */
export function decisionOf(url, application, syntax) {
  const test = ({ user, group, conditions }) => {
    if (user) return syntax.user(user);
    if (group) return syntax.group(group);
    return conditions.map(syntax.condition).join(' && ') || syntax.true;
  };
  return [...url.clauses, ...application.clauses].reduceRight(
    (otherwise, clause) =>
      clause.allow ? `(${test(clause)}) || (${otherwise})` : `!(${test(clause)}) && (${otherwise})`,
    syntax.false,
  );
}
