import { ApiError } from '../api/client.js';

/** Read once, so that the import gets the very bytes that were previewed. */
export interface ChosenFile {
  name: string;
  size: number;
  base64: string;
}

const MB = 1024 * 1024;
/** Beyond this a tab may run out of memory before the server can refuse the request. */
const MOST_BYTES = 64 * MB;
const USE_THE_COMMAND = 'The command gatehouse import, on the server, takes far larger files.';

export const sizeOf = (bytes: number) =>
  bytes < MB ? `${Math.ceil(bytes / 1024).toLocaleString()} kB` : `${(bytes / MB).toFixed(1)} MB`;

/** As bytes, since the import finds the encoding. */
export function readFile(file: File): Promise<ChosenFile> {
  const { name, size } = file;
  return new Promise((resolve, reject) => {
    if (size > MOST_BYTES) throw new Error(`${name} has ${sizeOf(size)}, too much for a browser. ${USE_THE_COMMAND}`);
    const reader = new FileReader();
    reader.onload = () => resolve({ name, size, base64: (reader.result as string).split('base64,')[1] ?? '' });
    reader.onerror = () => reject(new Error(`${name} cannot be read. If it is a folder, choose the files in it.`));
    reader.readAsDataURL(file);
  });
}

/** Only suggestions, for a table that the import refuses before it has told its headings. */
export function firstCells({ name, base64 }: ChosenFile): string[] {
  if (!/\.[ct]sv$/i.test(name)) return [];
  const bytes = Uint8Array.from(atob(base64.slice(0, 4096)), (character) => character.charCodeAt(0));
  const [line = ''] = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes).split(/[\r\n]/);
  return line
    .split(/[,;\t]/)
    .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'))
    .filter(Boolean);
}

/** Says what to do about a request that is too large. A server or a proxy may also just hang up on one. */
export function explainSize(error: ApiError, files: ChosenFile[]): ApiError {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const limit = /(\d+) bytes \(limits\.bodyBytes\)/.exec(error.message)?.[1];
  const advice = `Import fewer files at once, or raise the setting limits.bodyBytes. ${USE_THE_COMMAND}`;
  if (limit) {
    // Base64 takes four bytes for three.
    const room = sizeOf((Number(limit) * 3) / 4);
    return new ApiError(`The files have ${sizeOf(total)}, and this server takes about ${room} at once. ${advice}`);
  }
  if (error.code !== undefined || total < MB / 2) return error;
  return new ApiError(`${error.message}\nThe files have ${sizeOf(total)}, which may be too much at once. ${advice}`);
}
