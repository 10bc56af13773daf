import { Button, Checkbox, Group, NativeSelect, Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useState } from 'react';
import { query } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import type { DocumentFormat } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { download } from '../shared/download.js';
import { ErrorAlert, Section } from '../shared/Page.js';

const EXPORT = graphql(`
  query ExportPolicy($format: DocumentFormat!, $withHashes: Boolean!) {
    exportPolicy(format: $format, withHashes: $withHashes)
  }
`);

export function Export() {
  const [format, setFormat] = useState<DocumentFormat>('YAML');
  const [withHashes, setWithHashes] = useState(false);
  const { busy, error, run } = useAction();
  const save = async () => {
    const { exportPolicy } = await query(EXPORT, { format, withHashes });
    download(`gatehouse-${new Date().toISOString().slice(0, 10)}.${format.toLowerCase()}`, exportPolicy);
  };
  return (
    <Section title="Export">
      <Text size="sm">The whole policy as one document, which an import reads back.</Text>
      <Checkbox
        label="Include password hashes"
        description="Keep such a file secret. The audit log records its export."
        checked={withHashes}
        onChange={({ target }) => setWithHashes(target.checked)}
      />
      <Group align="flex-end">
        <NativeSelect
          label="Format"
          data={['YAML', 'JSON']}
          value={format}
          onChange={({ target }) => setFormat(target.value as DocumentFormat)}
        />
        <Button
          variant="default"
          leftSection={<IconDownload size={16} />}
          loading={busy}
          onClick={() => void run(save)}
        >
          Export
        </Button>
      </Group>
      <ErrorAlert error={error} />
    </Section>
  );
}
