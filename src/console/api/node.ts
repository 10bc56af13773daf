/** The answer of `node(id:)`. An object of a type that the query did not ask about has no fields, and counts as none. */
export const nodeOf = <Node extends object>(data: { node?: Node | null } | undefined) =>
  (data?.node && Object.keys(data.node).length > 0 ? data.node : undefined) as
    Exclude<Node, Record<PropertyKey, never>> | undefined;
