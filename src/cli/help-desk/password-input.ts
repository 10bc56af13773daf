import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { GatehouseError } from '../../model/errors.js';
import { decodeMarkedText, withoutLastLineBreak } from '../../system/marked-text.js';

/** Far more than any password, so that a wrong redirection does not fill the memory. */
const MOST_BYTES = 65_536;

const refusal = (message: string) => new GatehouseError('BAD_ARGS', `${message}. Nothing was changed`);

/** Asks twice on a terminal, without showing what is typed. Otherwise takes the one line of standard input. */
export async function readPassword(): Promise<string> {
  const password = await (process.stdin.isTTY ? askTwice() : readLine());
  if (password === '') throw refusal('No password was given: type or pipe one, or add --generate-password or --link');
  return password;
}

async function readLine(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MOST_BYTES) throw refusal('Standard input is too long for a password');
  }
  const line = lineOf(bytes);
  if (line === undefined || line.includes('\0')) throw refusal('The password on standard input is not UTF-8 text');
  if (/[\r\n]/.test(line)) throw refusal('Standard input has more than the one line of a password');
  // `echo word | …` in cmd.exe adds one, but a password may have it too.
  if (line !== line.trim())
    console.error('warning: The password begins or ends with a space, which counts as part of it.');
  return line;
}

function lineOf(bytes: Buffer): string | undefined {
  try {
    return withoutLastLineBreak(decodeMarkedText(bytes, { fatal: true }));
  } catch {
    return undefined;
  }
}

async function askTwice(): Promise<string> {
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: unseen, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const ask = async (prompt: string) => {
    process.stderr.write(prompt);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw refusal('Cancelled');
    return line.value;
  };
  try {
    const password = await ask('New password: ');
    if (password !== '' && password !== (await ask('Again: '))) throw refusal('The two passwords differ');
    return password;
  } finally {
    terminal.close();
  }
}
