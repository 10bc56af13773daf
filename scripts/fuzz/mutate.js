import { createHash } from 'node:crypto';

const LONGEST_INPUT = 128 * 1024;

/** Troublesome in any format. */
const COMMON_WORDS = [
  ...'\0\t\n\r "\'\\%&<>=:;,#\u007f\u0085\u00a0\u0130\u0301\u037e\u2028\ufeff\uffff\u{1d4b3}',
  ...['\r\n', '__proto__', 'constructor', '-1', '1e999', '2147483648', '9'.repeat(30)],
  ...['c0af', 'eda080', 'f4908080', 'fffe', 'feff'].map((hex) => Buffer.from(hex, 'hex')),
];

/** Each case has its own generator, so that it can be repeated alone. */
export function randomFor(label) {
  let draws = 0;
  const below = (bound) => createHash('md5').update(`${label} ${draws++}`).digest().readUInt32BE() % bound;
  return { below, pick: (items) => items[below(items.length)] };
}

const repeat = (bytes, times) => (bytes.length === 0 ? bytes : Buffer.alloc(bytes.length * times, bytes));

/** Each gives what takes the place of a short piece of the input. */
const EDITS = [
  () => '',
  ({ word }) => word,
  ({ word, piece }) => Buffer.concat([word, piece]),
  ({ word, piece }) => Buffer.concat([piece, word]),
  ({ piece, random }) => piece.map(() => random.below(256)),
  ({ piece, random }) => piece.map((byte, place) => (place === 0 ? byte ^ (1 << random.below(8)) : byte)),
  ({ input, random }) => input.subarray(random.below(input.length + 1)).subarray(0, random.below(80)),
  ({ piece, random }) => repeat(piece, 2 + random.below(4)),
];

/** Long runs find deep recursion, and expressions that backtrack. */
function longRun({ piece, word, random }) {
  const unit = random.pick([piece, word]);
  return repeat(unit, random.below(Math.ceil(LONGEST_INPUT / 2 / (unit.length || 1))));
}

/** A few random edits of a good sample. `words` mean something in its format. */
export function mutate(sample, words, random) {
  let input = sample;
  for (let edits = random.pick([1, 1, 1, 2, 3, 8]); edits > 0; edits--) {
    const start = random.below(input.length + 1);
    const end = start + random.pick([0, 0, 1, 1, 2, 4, 16]);
    const word = Buffer.from(random.pick(random.pick([words, words, COMMON_WORDS])));
    const edit = random.below(100) === 0 ? longRun : random.pick(EDITS);
    const replacement = Buffer.from(edit({ input, piece: input.subarray(start, end), word, random }));
    const rest = random.below(30) === 0 ? [] : [input.subarray(end)];
    input = Buffer.concat([input.subarray(0, start), replacement, ...rest]).subarray(0, LONGEST_INPUT);
  }
  return input;
}
