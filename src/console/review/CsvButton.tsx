import { Button, Group, Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useAction } from '../api/use-action.js';
import { download } from '../shared/download.js';

/** The byte-order mark tells Excel that the file is UTF-8. */
const downloadCsv = (name: string, csv: string) => download(`${name}.csv`, `\uFEFF${csv}`, 'text/csv;charset=utf-8');

/** Asks for the CSV only when it is pressed. */
export function CsvButton({ name, read }: { name: string; read: () => Promise<string> }) {
  const { busy, error, run } = useAction();
  return (
    <Group gap="xs">
      <Button
        size="xs"
        variant="default"
        leftSection={<IconDownload size={14} />}
        loading={busy}
        onClick={() => void run(async () => downloadCsv(name.replace(/[^\p{L}\p{N}]+/gu, '-'), await read()))}
      >
        Download CSV
      </Button>
      {error && (
        <Text role="alert" size="sm" c="red">
          {error.message}
        </Text>
      )}
    </Group>
  );
}
