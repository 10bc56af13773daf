// The least that makes an .xlsx file (ECMA-376): one sheet of shared strings, in a ZIP archive.
import { crc32, deflateRawSync } from 'node:zlib';

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const relationships = (targets) =>
  `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${Object.entries(targets)
    .map(([type, target]) => `<Relationship Id="${type}" Type="${RELATIONS}/${type}" Target="${target}"/>`)
    .join('')}</Relationships>`;

/** The cells are strings that need no escaping. */
export function workbookOf(rows) {
  let place = 0;
  const sheet = rows.map((cells) => `<row>${cells.map(() => `<c t="s"><v>${place++}</v></c>`).join('')}</row>`);
  const strings = rows.flat().map((text) => `<si><t>${text}</t></si>`);
  return zip({
    '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
    'xl/_rels/workbook.xml.rels': relationships({ worksheet: 'sheet.xml', sharedStrings: 'sharedStrings.xml' }),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets><sheet name="Users" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    'xl/sheet.xml': `<worksheet ${MAIN}><sheetData>${sheet.join('')}</sheetData></worksheet>`,
    'xl/sharedStrings.xml': `<sst ${MAIN}>${strings.join('')}</sst>`,
  });
}

const shorts = (...numbers) => Buffer.from(Uint16Array.from(numbers).buffer);
const longs = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);

function zip(files) {
  let [entries, index] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), deflateRawSync(text)];
    const header = [shorts(20, 0, 8, 0, 33), longs(crc32(text), data.length, text.length), shorts(name.length, 0)];
    index = Buffer.concat([
      index,
      longs(0x02014b50),
      shorts(20),
      ...header,
      shorts(0, 0, 0),
      longs(0, entries.length),
      name,
    ]);
    entries = Buffer.concat([entries, longs(0x04034b50), ...header, name, data]);
  }
  const count = Object.keys(files).length;
  const end = [longs(0x06054b50), shorts(0, 0, count, count), longs(index.length, entries.length), shorts(0)];
  return Buffer.concat([entries, index, ...end]);
}
