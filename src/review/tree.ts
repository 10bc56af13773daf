export interface Branch {
  label: string;
  branches?: readonly Branch[];
}

export function drawTree(root: Branch): string {
  return `${linesOf(root).join('\n')}\n`;
}

function linesOf({ label, branches = [] }: Branch): string[] {
  const below = branches.flatMap((branch, place) => {
    const [first, rest] = place === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(branch).map((line, number) => (number === 0 ? first : rest) + line);
  });
  return [label, ...below];
}
