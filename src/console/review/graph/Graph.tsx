import { Anchor } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import {
  BaseEdge,
  Controls,
  Handle,
  MarkerType,
  Position,
  ReactFlow,
  type Edge,
  type EdgeProps,
  type Node,
  type NodeProps,
} from '@xyflow/react';
import '@xyflow/react/dist/base.css';
import { Link } from 'react-router';
import './graph.css';
import { layOut, type Arrow, type Box } from './layout.js';

const MARGIN = 20;
const SMALLEST_READABLE = 0.65;
const TALLEST = 900;
const HEIGHT_WITH_CONTROLS = 280;

function BoxNode({ data: { box } }: NodeProps<Node<{ box: Box }>>) {
  const { icon: Icon, caption, title, notes, to, emphasis = 'plain', tone = 'gray' } = box;
  return (
    <div className="graph-box" data-emphasis={emphasis} data-tone={tone}>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <div className="graph-caption">
        <Icon size={14} aria-hidden /> {caption}
      </div>
      <div className="graph-title" title={title}>
        {to ? (
          <Anchor component={Link} to={to} className="nopan" c="inherit">
            {title}
          </Anchor>
        ) : (
          title
        )}
      </div>
      {notes?.map((note) => (
        <div key={note} className="graph-note" title={note}>
          {note}
        </div>
      ))}
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </div>
  );
}

const colorOf = ({ tone = 'gray' }: Partial<Arrow>) =>
  `var(--mantine-color-${tone === 'gray' ? 'dimmed' : `${tone}-text`})`;

const LINES = {
  strong: { strokeWidth: 3.5 },
  plain: { strokeWidth: 1.25 },
  struck: { strokeWidth: 1.25, strokeDasharray: '6 4' },
  faint: { strokeWidth: 1.25, strokeDasharray: '1 4' },
};

function RoutedEdge({ data, style, markerEnd }: EdgeProps<Edge<{ path: string }>>) {
  return <BaseEdge path={data?.path ?? ''} style={style} markerEnd={markerEnd} interactionWidth={0} />;
}

const NODE_TYPES = { box: BoxNode };
const EDGE_TYPES = { routed: RoutedEdge };

/** Shown whole where it can be read so. Otherwise it starts at the box `focus`, and can be dragged and zoomed. */
export function Graph({
  label,
  boxes,
  arrows,
  focus,
}: {
  label: string;
  boxes: Box[];
  arrows: Arrow[];
  focus?: string;
}) {
  const { ref, width: room } = useElementSize();
  const laid = layOut(boxes, arrows);
  const zoom = Math.max(SMALLEST_READABLE, Math.min(1, (room - MARGIN) / laid.width));
  const needed = laid.height * zoom + 2 * MARGIN;
  const isWhole = laid.width * zoom <= room && needed <= TALLEST;
  const height = isWhole ? needed : Math.min(TALLEST, Math.max(needed, HEIGHT_WITH_CONTROLS));
  const centre = (!isWhole && laid.boxes.find(({ box }) => box.id === focus)) || {
    x: laid.width / 2,
    y: laid.height / 2,
  };

  const nodes = laid.boxes.map(({ box, x, y, width, height }) => ({
    id: box.id,
    type: 'box',
    data: { box },
    position: { x: x - width / 2, y: y - height / 2 },
    width,
    height,
    // Without it, each render hides the arrows until the boxes have been measured again.
    measured: { width, height },
    style: { pointerEvents: 'all' as const },
    domAttributes: { 'aria-roledescription': undefined },
  }));
  const edges = laid.arrows.map(({ arrow, path }) => ({
    id: `${arrow.from} ${arrow.to}`,
    type: 'routed',
    source: arrow.from,
    target: arrow.to,
    data: { path },
    style: { stroke: colorOf(arrow), ...LINES[arrow.emphasis ?? 'plain'] },
    markerEnd: {
      type: MarkerType.ArrowClosed,
      markerUnits: 'userSpaceOnUse',
      width: 30,
      height: 30,
      color: colorOf(arrow),
    },
    domAttributes: { 'aria-hidden': true },
  }));
  return (
    <figure ref={ref} className="graph" aria-label={label} aria-busy={room === 0} style={{ height }}>
      {room > 0 && (
        <ReactFlow
          key={`${room} ${laid.width} ${laid.height}`}
          nodes={nodes}
          edges={edges}
          nodeTypes={NODE_TYPES}
          edgeTypes={EDGE_TYPES}
          defaultViewport={{
            zoom,
            x: room / 2 - centre.x * zoom,
            y: height / 2 - (needed > height ? centre.y : laid.height / 2) * zoom,
          }}

          minZoom={0.1}
          nodesDraggable={false}
          nodesConnectable={false}
          nodesFocusable={false}
          edgesFocusable={false}
          elementsSelectable={false}
          disableKeyboardA11y
          panOnDrag={!isWhole}
          panActivationKeyCode={null}
          zoomOnScroll={false}
          zoomOnDoubleClick={false}
          preventScrolling={false}
        >
          {!isWhole && <Controls showInteractive={false} />}
        </ReactFlow>
      )}
    </figure>
  );
}
