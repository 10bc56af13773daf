import { Checkbox, NativeSelect, SimpleGrid } from '@mantine/core';
import type { PreviewImportQueryVariables } from '../generated/graphql.js';
import { LateTextInput } from '../shared/LateTextInput.js';

export type ImportOptions = Omit<PreviewImportQueryVariables, 'files' | 'columns'>;

export const DEFAULT_OPTIONS: ImportOptions = { prune: false, resetPasswords: false };

const FROM_THE_FILE = { value: '', label: 'As the file shows' };

export function Options({ value, onChange }: { value: ImportOptions; onChange: (options: ImportOptions) => void }) {
  const set = (name: keyof ImportOptions, given: string | boolean) =>
    onChange({ ...value, [name]: given === '' ? null : given });
  return (
    <>
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <Checkbox
          label="Prune"
          description="Deletes what the files lack, of the kinds that they declare."
          checked={value.prune}
          onChange={({ target }) => set('prune', target.checked)}
        />
        <Checkbox
          label="Reset passwords"
          description="Sets the files' passwords on accounts that have one, too."
          checked={value.resetPasswords}
          onChange={({ target }) => set('resetPasswords', target.checked)}
        />
      </SimpleGrid>
      <SimpleGrid cols={{ base: 1, xs: 2, md: 4 }}>
        <LateTextInput
          label="Encoding, if not Unicode"
          placeholder="Such as windows-1250"
          value={value.encoding ?? ''}
          onChange={(text) => set('encoding', text)}
        />
        <NativeSelect
          label="Date order"
          data={[
            FROM_THE_FILE,
            { value: 'DMY', label: 'Day, month, year' },
            { value: 'MDY', label: 'Month, day, year' },
          ]}
          value={value.dateOrder ?? ''}
          onChange={({ target }) => set('dateOrder', target.value)}
        />
        <NativeSelect
          label="Decimal mark"
          data={[
            FROM_THE_FILE,
            { value: 'POINT', label: 'Point: 1,234.5' },
            { value: 'COMMA', label: 'Comma: 1.234,5' },
          ]}
          value={value.decimal ?? ''}
          onChange={({ target }) => set('decimal', target.value)}
        />
        <LateTextInput
          label="Sheet of a workbook"
          placeholder="The first with login names"
          value={value.sheet ?? ''}
          onChange={(text) => set('sheet', text)}
        />
      </SimpleGrid>
    </>
  );
}
