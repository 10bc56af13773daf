import { Autocomplete, Button, Group, SegmentedControl, Stack, TextInput, type AutocompleteProps } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import { ApiError, query, useData } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { graphql } from '../generated/index.js';
import { named, USERS, type Named } from '../shared/ObjectPicker.js';
import { usePage, type Collection } from '../shared/use-page.js';
import type { Question } from './question.js';

const WEB_SERVERS = graphql(`
  query WebServersAt($host: String) {
    webServers(where: { text: $host }) {
      byRange(start: 0, end: 199) {
        name
        hostname
        port
      }
    }
  }
`);

const APPLICATION = graphql(`
  query ApplicationNamed($name: String!) {
    applications {
      byName(name: $name) {
        id
      }
    }
  }
`);

const refusal = (field: keyof Question, message: string) => new ApiError(message, 'BAD_ARGS', [field]);

/** The path stays as it was typed: `URL` would resolve the dot segments that a decision refuses. */
function parseUrl(text: string): { path: string; host?: string; port?: number } {
  if (text.startsWith('/')) return { path: text };
  const [, scheme = 'https', authority, path] = /^(?:(https?):\/\/)?([^/\\?#]*)([^?#]*)/i.exec(text) ?? [];
  if (!URL.canParse(`${scheme}://${authority}`) || authority?.endsWith(':'))
    throw refusal('path', 'Give a URL such as https://www.example.com/page, or a path that starts with /.');
  const { hostname, port, protocol } = new URL(`${scheme}://${authority}`);
  return { path: path || '/', host: hostname, port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

/** The only web server with this hostname, or with this port among several. Without a host, the only one of all. */
async function webServerAt(host: string | undefined, port: number | undefined): Promise<string> {
  const found = (await query(WEB_SERVERS, { host })).webServers.byRange;
  const onHost = found.filter(({ hostname }) => !host || hostname?.toLowerCase() === host);
  const onPort = onHost.filter((server) => server.port === port);
  const [only, other] = onPort.length > 0 ? onPort : onHost;
  if (only && !other) return only.name;
  const problem = only ? 'Several web servers have' : 'No web server has';
  throw refusal('webServer', host ? `${problem} the hostname ${host}. Choose one.` : 'Choose the web server.');
}

/** Any name may be typed, since an unknown one has an answer too. */
function NameInput({
  collection,
  isEmpty = false,
  ...input
}: AutocompleteProps & { collection: Collection; isEmpty?: boolean; value: string }) {
  const [text] = useDebouncedValue(input.value.trim(), 200);
  const [paused, setPaused] = useState(true);
  const { data } = usePage<Named>(
    { ...collection, pageSize: 10 },
    'name',
    { where: text ? { text } : {} },
    { paused: paused || isEmpty },
  );
  const names = data?.edges.map(({ node }) => node.name) ?? [];
  return <Autocomplete {...input} data={names} onFocus={() => setPaused(false)} filter={({ options }) => options} />;
}

function FunctionInput({ application, ...input }: AutocompleteProps & { application: string; value: string }) {
  const [name] = useDebouncedValue(application, 200);
  const id = useData(APPLICATION, name ? { name } : null).data?.applications.byName?.id;
  return (
    <NameInput
      {...input}
      isEmpty={!id}
      collection={{ ...named('functions'), of: { type: 'Application', id: id ?? '' } }}
    />
  );
}

interface WhyFormProps {
  asked: Question;
  /** What the server found wrong with one of the fields. */
  refused: ApiError | undefined;
  onAsk: (question: Question) => void;
}

export function WhyForm({ asked, refused, onAsk }: WhyFormProps) {
  const [draft, setDraft] = useState({ source: asked, values: asked, isUrl: !asked.application });
  // The address changes with each question, and with the browser's Back.
  if (draft.source !== asked) setDraft({ source: asked, values: asked, isUrl: !asked.application });
  const { values, isUrl } = draft;
  const { error = refused, run } = useAction();
  const edit = (changes: Question) => setDraft({ ...draft, values: { ...values, ...changes } });
  const typed = (name: keyof Question) => values[name]?.trim();
  const bind = (name: keyof Question) => ({
    value: values[name] ?? '',
    onChange: (value: string) => edit({ [name]: value }),
    error: error && (error.field[0] ?? 'path') === name && error.message,
  });

  async function ask() {
    const common = { user: typed('user'), address: typed('address') };
    if (!isUrl) return onAsk({ ...common, application: typed('application'), function: typed('function') });
    const { path, host, port } = parseUrl(typed('path') ?? '');
    const webServer = typed('webServer') || (await webServerAt(host, port));
    onAsk({ ...common, webServer, path, method: typed('method')?.toUpperCase() });
  }

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        // Leaving the input closes its suggestions, which would cover the answer.
        event.currentTarget.querySelector<HTMLElement>('[type=submit]')?.focus();
        void run(ask);
      }}
    >
      <Stack gap="xs">
        <Group gap="xs" align="flex-start">
          <NameInput label="User" required flex="1 1 160px" collection={USERS} {...bind('user')} />
          {isUrl ? (
            <>
              <TextInput
                label="URL or path"
                placeholder="https://www.example.com/page"
                required
                flex="3 1 260px"
                {...bind('path')}
                onChange={({ target: { value } }) =>
                  edit({ path: value, ...(/^\s*[^\s/]/.test(value) && { webServer: '' }) })
                }
              />
              <NameInput
                label="Web server"
                placeholder="From the URL"
                flex="1 1 140px"
                collection={named('webServers')}
                {...bind('webServer')}
              />
              <Autocomplete
                label="Method"
                placeholder="GET"
                w={100}
                data={['GET', 'POST', 'PUT', 'PATCH', 'DELETE']}
                {...bind('method')}
              />
            </>
          ) : (
            <>
              <NameInput
                label="Application"
                required
                flex="2 1 200px"
                collection={named('applications')}
                {...bind('application')}
              />
              <FunctionInput
                label="Function"
                placeholder="The application itself"
                flex="2 1 200px"
                application={typed('application') ?? ''}
                {...bind('function')}
              />
            </>
          )}
          <TextInput
            label="Client address"
            placeholder="None"
            flex="1 1 120px"
            {...bind('address')}
            onChange={({ target }) => edit({ address: target.value })}
          />
        </Group>
        <Group justify="space-between">
          <SegmentedControl
            size="xs"
            aria-label="Kind of resource"
            data={['URL', 'Application or function']}
            value={isUrl ? 'URL' : 'Application or function'}
            onChange={(kind) => setDraft({ ...draft, isUrl: kind === 'URL' })}
          />
          <Button type="submit">Explain</Button>
        </Group>
      </Stack>
    </form>
  );
}
