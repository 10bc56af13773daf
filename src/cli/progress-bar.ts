import type { WriteStream } from 'node:tty';
import type { Progress } from '../transfer/progress.js';

const WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** Draws on a terminal, and writes nothing to a file or a pipe. */
export class ProgressBar {
  private drawn = '';

  constructor(private readonly stream: Pick<WriteStream, 'isTTY' | 'write'>) {}

  show({ step, done, total }: Progress): void {
    const share = total > 0 ? Math.min(done / total, 1) : 1;
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    this.draw(`[${bar}] ${String(Math.floor(share * 100)).padStart(3)}% ${step}`);
  }

  clear(): void {
    this.draw('');
  }

  private draw(line: string): void {
    if (this.stream.isTTY && line !== this.drawn) this.stream.write(CLEAR_LINE + line);
    this.drawn = line;
  }
}
