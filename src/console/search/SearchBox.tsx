import { Combobox, Group, Text, TextInput, useCombobox } from '@mantine/core';
import { useDebouncedValue, useHotkeys } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { useRef, useState } from 'react';
import { useNavigate } from 'react-router';
import { pathOf } from '../shared/links.js';
import { usePage } from '../shared/use-page.js';
import { DETAILS, detailsOf, SEARCH_KINDS, searchFor, type Result } from './results.js';

/** The arrow keys choose one of the first results. Enter without a choice lists them all. */
export function SearchBox() {
  const navigate = useNavigate();
  const input = useRef<HTMLInputElement>(null);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const [typed, setTyped] = useState('');
  const [text] = useDebouncedValue(typed.trim(), 200);
  const { data, error } = usePage<Result>(
    { ...searchFor(text), pageSize: 8 },
    `kind objectId name ${DETAILS}`,
    { where: {} },
    { paused: !text },
  );
  const focus = () => input.current?.focus();
  useHotkeys([['/', focus]]);
  useHotkeys([['mod+K', focus]], []);

  const allResults = `/search?${new URLSearchParams({ text: typed.trim() })}`;
  function open(path: string) {
    setTyped('');
    combobox.closeDropdown();
    document.querySelector('main')?.focus();
    void navigate(path);
  }

  return (
    <Combobox store={combobox} onOptionSubmit={open} width="min(32rem, 96vw)" position="bottom-start" shadow="md">
      <Combobox.Target withExpandedAttribute>
        <TextInput
          ref={input}
          role="combobox"
          aria-label="Search everything"
          aria-keyshortcuts="/ Control+K"
          placeholder="Search"
          leftSection={<IconSearch size={16} />}
          flex={1}
          maw="32rem"
          value={typed}
          onChange={({ target }) => {
            setTyped(target.value);
            combobox.resetSelectedOption();
            if (target.value.trim()) combobox.openDropdown();
            else combobox.closeDropdown();
          }}
          onKeyDown={({ key, nativeEvent }) => {
            if (key === 'Enter' && !nativeEvent.isComposing && typed.trim() && combobox.getSelectedOptionIndex() < 0)
              open(allResults);
          }}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown hidden={!typed.trim()}>
        <Combobox.Options aria-label="Results">
          {data?.edges.map(({ node }) => (
            <Combobox.Option key={node.objectId} value={pathOf(SEARCH_KINDS[node.kind].type, node.objectId)}>
              <Group gap="xs" wrap="nowrap" justify="space-between">
                <Text size="sm" truncate>
                  <b>{node.name}</b> {detailsOf(node)}
                </Text>
                <Text size="xs" style={{ flexShrink: 0 }}>
                  {SEARCH_KINDS[node.kind].label}
                </Text>
              </Group>
            </Combobox.Option>
          ))}
          <Combobox.Option value={allResults} disabled={!data?.totalCount}>
            {error?.message ??
              (!data
                ? 'Searching…'
                : data.totalCount
                  ? `Show all results (${data.totalCount.toLocaleString()})`
                  : 'Nothing found')}
          </Combobox.Option>
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
