// What a thread of a WorkerPool runs: it calls the functions of one module, and sends each result back in pieces.
import { parentPort, workerData } from 'node:worker_threads';
import { GatehouseError, type ErrorCode } from '../model/errors.js';
import { splitIntoPieces } from './json-pieces.js';

export interface Job {
  name: string;
  args: unknown[];
}

/** A class does not survive the way to another thread, so a GatehouseError travels as its code. */
export type JobResult = { bytes: Uint8Array; lengths: number[] } | { error: Error; code: ErrorCode | undefined };

const functions = (await import(workerData as string)) as Record<string, (...args: unknown[]) => unknown>;

async function run({ name, args }: Job): Promise<void> {
  try {
    const pieces = splitIntoPieces(await functions[name]?.(...args));
    // Bytes are handed over, where strings would be copied on the main thread.
    const bytes = new TextEncoder().encode(pieces.join(''));
    const lengths = pieces.map((piece) => Buffer.byteLength(piece));
    parentPort?.postMessage({ bytes, lengths } satisfies JobResult, [bytes.buffer]);
  } catch (thrown) {
    const { message, stack } = thrown as Error;
    const code = thrown instanceof GatehouseError ? thrown.code : undefined;
    parentPort?.postMessage({ error: Object.assign(new Error(message), { stack }), code } satisfies JobResult);
  }
}

parentPort?.on('message', (job: Job) => void run(job));
