import type { IncomingMessage } from 'node:http';
import { errorCodes } from 'fastify';
import { forEachInSlices, mustYield, nextSlice } from '../system/yielding.js';
import { SHORT_BODY_BYTES } from './admission.js';

type Done = (error: Error | null, bytes?: Buffer) => void;

/**
 * For a content type parser. Unlike Fastify's own reader it takes a long body in slices, and in memory that a worker
 * thread can read without a copy.
 */
export function readBytes(payload: IncomingMessage, bodyLimit: number, done: Done): void {
  if (Number(payload.headers['content-length']) > bodyLimit) return done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
  const chunks: Buffer[] = [];
  let length = 0;
  const stop = () => payload.off('data', onData).off('end', onEnd).off('error', onError);

  function onData(chunk: Buffer): void {
    chunks.push(chunk);
    length += chunk.length;
    if (length > bodyLimit) {
      stop();
      done(new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE());
    } else if (length > SHORT_BODY_BYTES && mustYield()) {
      payload.pause();
      void nextSlice().then(() => payload.resume());
    }
  }
  function onEnd(): void {
    stop();
    if (length <= SHORT_BODY_BYTES) done(null, Buffer.concat(chunks, length));
    else joinInSlices(chunks, length).then((bytes) => done(null, bytes), done);
  }
  function onError(error: Error): void {
    stop();
    done(Object.assign(error, { statusCode: 400 }));
  }
  payload.on('data', onData).on('end', onEnd).on('error', onError);
}

async function joinInSlices(chunks: readonly Buffer[], length: number): Promise<Buffer> {
  const bytes = Buffer.from(new SharedArrayBuffer(length));
  let filled = 0;
  await forEachInSlices(chunks, (chunk) => (filled += chunk.copy(bytes, filled)));
  return bytes;
}
