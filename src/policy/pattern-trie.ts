import { readCanonical, type Pattern } from './patterns.js';

interface Node<T> {
  children: Map<string, Node<T>> | undefined;
  exact: T | undefined;
  tree: T | undefined;
  /** Longest first, so that the first to match wins. */
  fileTypes: readonly { fileType: string; value: T }[];
}

export type Predicate<T> = (value: T) => boolean;

const NO_FILE_TYPES = [] as const;

/** One web server's patterns, each with a value. Patterns are canonical: they come from `urlPattern`. */
export class PatternTrie<T> {
  private root = emptyNode<T>();

  /**
   * The value of the pattern that wins a cleaned path: exact, else longest directory, longest file type, tree. With
   * `only`, the patterns that it refuses are treated as absent.
   */
  match(segments: readonly string[], only?: Predicate<T>): T | undefined {
    const fileName = segments[segments.length - 1] ?? '';
    let node = this.root;
    let winner: T | undefined;
    for (const segment of segments) {
      winner = matchFileType(node, fileName, only) ?? kept(node.tree, only) ?? winner;
      const child = node.children?.get(segment);
      if (!child) return winner;
      node = child;
    }
    return kept(node.exact, only) ?? kept(node.tree, only) ?? winner;
  }

  get(canonical: string): T | undefined {
    const pattern = readCanonical(canonical);
    const node = pattern.segments.reduce<Node<T> | undefined>((at, segment) => at?.children?.get(segment), this.root);
    if (pattern.form !== 'fileType') return node?.[pattern.form];
    return node?.fileTypes.find(({ fileType }) => fileType === pattern.fileType)?.value;
  }

  set(canonical: string, value: T): void {
    write(this.root, readCanonical(canonical), 0, value);
  }

  delete(canonical: string): void {
    write(this.root, readCanonical(canonical), 0, undefined);
  }

  get isEmpty(): boolean {
    return isEmpty(this.root);
  }

  copy(): PatternTrie<T> {
    const copy = new PatternTrie<T>();
    copy.root = copyNode(this.root);
    return copy;
  }
}

function kept<T>(value: T | undefined, only: Predicate<T> | undefined): T | undefined {
  return only === undefined || value === undefined || only(value) ? value : undefined;
}

function matchFileType<T>(node: Node<T>, fileName: string, only: Predicate<T> | undefined): T | undefined {
  for (const { fileType, value } of node.fileTypes) {
    if (fileName.endsWith(fileType) && kept(value, only) !== undefined) return value;
  }
  return undefined;
}

function write<T>(node: Node<T>, pattern: Pattern, depth: number, value: T | undefined): void {
  const segment = pattern.segments[depth];
  if (segment !== undefined) {
    const children = node.children ?? new Map<string, Node<T>>();
    const child = children.get(segment) ?? emptyNode<T>();
    write(child, pattern, depth + 1, value);
    if (isEmpty(child)) children.delete(segment);
    else children.set(segment, child);
    node.children = children.size > 0 ? children : undefined;
  } else if (pattern.form === 'fileType') {
    const fileTypes = node.fileTypes.filter(({ fileType }) => fileType !== pattern.fileType);
    if (value !== undefined) fileTypes.push({ fileType: pattern.fileType, value });
    node.fileTypes = fileTypes.sort(({ fileType: a }, { fileType: b }) => b.length - a.length || (a < b ? -1 : 1));
  } else {
    node[pattern.form] = value;
  }
}

function emptyNode<T>(): Node<T> {
  return { children: undefined, exact: undefined, tree: undefined, fileTypes: NO_FILE_TYPES };
}

function isEmpty<T>(node: Node<T>): boolean {
  return !node.children && node.exact === undefined && node.tree === undefined && node.fileTypes.length === 0;
}

function copyNode<T>({ children, exact, tree, fileTypes }: Node<T>): Node<T> {
  const copies = children && new Map([...children].map(([segment, child]) => [segment, copyNode(child)]));
  return { children: copies, exact, tree, fileTypes };
}
