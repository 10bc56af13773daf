import { Button, CloseButton, FileButton, Group, Paper, Stack, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconFile, IconUpload } from '@tabler/icons-react';
import { useRef, useState } from 'react';
import { useAction } from '../api/use-action.js';
import { ErrorAlert } from '../shared/Page.js';
import { readFile, sizeOf, type ChosenFile } from './files.js';

const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes('Files') ?? false;

/** A file takes the place of an earlier one of its name, so a corrected file is simply dropped again. */
export function FileDrop({ files, onChange }: { files: ChosenFile[]; onChange: (files: ChosenFile[]) => void }) {
  const [isOver, setOver] = useState(false);
  const { busy, error, run } = useAction();
  const forgetChoice = useRef<() => void>(null);
  const add = (given: File[]) =>
    void run(async () => {
      const added = await Promise.all(given.map(readFile)).finally(() => forgetChoice.current?.());
      onChange([...files.filter(({ name }) => !added.some((file) => file.name === name)), ...added]);
    });

  // The whole window takes a drop, since a browser would leave the page to show a file that misses.
  useWindowEvent('dragover', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    setOver(true);
  });
  useWindowEvent('dragleave', () => setOver(false));
  useWindowEvent('drop', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    setOver(false);
    add([...(event.dataTransfer?.files ?? [])]);
  });

  return (
    <>
      <Paper
        p={files.length > 0 ? 'sm' : 'xl'}
        bg={isOver ? 'var(--mantine-primary-color-light)' : undefined}
        bd="2px dashed var(--mantine-color-default-border)"
      >
        <Stack align="center" gap="xs" ta="center">
          <Group justify="center">
            <Text fw={600}>Drop files here, or</Text>
            <FileButton multiple resetRef={forgetChoice} onChange={add}>
              {(props) => (
                <Button {...props} variant="default" leftSection={<IconUpload size={16} />} loading={busy}>
                  Choose files
                </Button>
              )}
            </FileButton>
          </Group>
          <Text size="sm" c="dimmed">
            CSV, Excel workbooks, LDIF, htpasswd, htgroup, and policy documents in YAML or JSON
          </Text>
        </Stack>
      </Paper>
      <ErrorAlert error={error} />
      {files.map((file, index) => (
        <Group key={index} gap="xs" wrap="nowrap">
          <IconFile size={16} style={{ flex: 'none' }} />
          <Text size="sm" miw={0} style={{ overflowWrap: 'anywhere' }}>
            {file.name}
          </Text>
          <Text size="sm" c="dimmed" flex="none">
            {sizeOf(file.size)}
          </Text>
          <CloseButton
            aria-label={`Remove ${file.name}`}
            onClick={() => onChange(files.filter((other) => other !== file))}
          />
        </Group>
      ))}
    </>
  );
}
