import { Graph, layout, type Point } from '@dagrejs/dagre';
import type { Icon } from '@tabler/icons-react';

/** Each has a line style of its own, so that none depends on colour. */
export type Emphasis = 'strong' | 'plain' | 'struck' | 'faint';

interface Look {
  emphasis?: Emphasis;
  tone?: 'green' | 'red' | 'blue' | 'gray';
}

export interface Box extends Look {
  id: string;
  icon: Icon;
  caption: string;
  title: string;
  notes?: string[];
  /** The view that its title links to. */
  to?: string;
}

export interface Arrow extends Look {
  from: string;
  to: string;
  /** How much it matters that it is short. */
  weight?: number;
}

// These follow graph.css.
const PADDING = { x: 26, y: 16 };
const LINE_HEIGHT = { title: 20, small: 16 };
const ICON_WIDTH = 18;
const MOST_LINES = 2;
const WIDEST_TEXT = 290;

const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;

function widthOf(text: string, font: string): number {
  ruler.font = `${font} system-ui, sans-serif`;
  return Math.ceil(ruler.measureText(text).width) + 1;
}

function sizeOf({ caption, title, notes = [] }: Box) {
  const titleWidth = widthOf(title, '600 14px');
  const noteWidths = notes.map((note) => widthOf(note, '12px'));
  const width = Math.min(WIDEST_TEXT, Math.max(widthOf(caption, '600 12px') + ICON_WIDTH, titleWidth, ...noteWidths));
  const linesOf = (length: number) => (length > width ? MOST_LINES : 1);
  const smallLines = noteWidths.reduce((sum, length) => sum + linesOf(length), 1);
  return {
    width: width + PADDING.x,
    height: PADDING.y + linesOf(titleWidth) * LINE_HEIGHT.title + smallLines * LINE_HEIGHT.small,
  };
}

/** A curve that leaves and reaches each point level. */
const curveThrough = (points: Point[]) =>
  points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
    })
    .join('');

const firstOfEach = <Item>(items: Item[], keyOf: (item: Item) => string) =>
  items.filter((item, index) => items.findIndex((other) => keyOf(other) === keyOf(item)) === index);

/** Places boxes from left to right. Of a box or an arrow that is given twice, the first counts. */
export function layOut(allBoxes: Box[], allArrows: Arrow[]) {
  const boxes = firstOfEach(allBoxes, ({ id }) => id);
  const arrows = firstOfEach(allArrows, ({ from, to }) => `${from} ${to}`).filter(({ from, to }) => from !== to);
  const graph = new Graph().setGraph({ rankdir: 'LR', nodesep: 14, edgesep: 14, ranksep: 48 });
  for (const box of boxes) graph.setNode(box.id, sizeOf(box));
  for (const { from, to, weight = 1 } of arrows) graph.setEdge(from, to, { weight });
  layout(graph);

  const placeOf = (id: string) => graph.node(id) as Point & { width: number; height: number };
  const places = boxes.map(({ id }) => placeOf(id));
  const columnWidth = (x: number) => Math.max(0, ...places.filter((place) => place.x === x).map(({ width }) => width));
  const pathOf = ({ from, to }: Arrow) => {
    const [start, end] = [placeOf(from), placeOf(to)];
    const way = Math.sign(end.x - start.x);
    const side = ({ x, y }: Point, sign: number) => ({ x: x + (sign * way * columnWidth(x)) / 2, y });
    const { points } = graph.edge(from, to) as { points: Point[] };
    // It runs level through each column that it passes, in the lane that was kept free there.
    const lanes = points.slice(1, -1).filter(({ x }) => columnWidth(x) > 0);
    return curveThrough([side(start, 1), ...lanes.flatMap((lane) => [side(lane, -1), side(lane, 1)]), side(end, -1)]);
  };
  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  return {
    width,
    height,
    // In reading order, which the keyboard follows.
    boxes: boxes
      .map((box) => ({ box, ...placeOf(box.id), width: columnWidth(placeOf(box.id).x) }))
      .sort((a, b) => a.x - b.x || a.y - b.y),
    // The first are drawn last, on top.
    arrows: arrows.map((arrow) => ({ arrow, path: pathOf(arrow) })).reverse(),
  };
}
