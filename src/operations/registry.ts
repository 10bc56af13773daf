import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Core } from '../core.js';
import {
  forgetNodes,
  HEARTBEAT_MS,
  LIVE_MS,
  nodesSeenSince,
  removeNode,
  saveNode,
  type NodeRow,
} from '../store/nodes.js';
import { VERSION } from '../system/package.js';
import { briefly, PeriodicTask } from '../system/periodic-task.js';
import type { OperationsSettings } from './settings.js';

export interface ServerNode extends NodeRow {
  /** Whether it is the node that answers. */
  current: boolean;
}

/** Keeps this node in the store's list of live nodes. */
export class NodeRegistry {
  private readonly id = randomUUID();
  private heartbeat: PeriodicTask | undefined;

  constructor(
    private readonly core: Core,
    private readonly settings: OperationsSettings['node'],
  ) {}

  async join(listeningAt: string): Promise<void> {
    const { store, clock, log } = this.core;
    const { name = hostname(), url = listeningAt.replace(/(?<=\/\/)(0\.0\.0\.0|\[::\])/, hostname()) } = this.settings;
    const node = { id: this.id, name, url: url.replace(/\/+$/, ''), version: VERSION, startedAt: clock() };
    this.heartbeat = new PeriodicTask(
      () => saveNode(store, { ...node, lastSeenAt: clock() }),
      (err) => log.warn({ err }, 'Cannot list this node as live'),
    ).every(HEARTBEAT_MS);
    await briefly(this.heartbeat.run());
  }

  async leave(): Promise<void> {
    if (!this.heartbeat) return;
    await briefly(this.heartbeat.stop());
    // A row that stays behind runs out by itself.
    await briefly(removeNode(this.core.store, this.id).catch(() => {}));
  }

  async live(): Promise<ServerNode[]> {
    const nodes = await nodesSeenSince(this.core.store, this.core.clock() - LIVE_MS);
    return nodes.map((node) => ({ ...node, current: node.id === this.id }));
  }

  forgetDead(): Promise<void> {
    return forgetNodes(this.core.store, this.core.clock() - 10 * LIVE_MS);
  }
}
