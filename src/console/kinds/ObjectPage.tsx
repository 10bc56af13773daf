import { Alert, Loader, Tabs } from '@mantine/core';
import { lazy, Suspense } from 'react';
import { useNavigate, useParams } from 'react-router';
import { batch, useData } from '../api/client.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { ConfirmButton } from '../shared/Confirm.js';
import { KIND_PATHS, labelOf, pathOf, type Labelled } from '../shared/links.js';
import { ErrorAlert, Page, Section } from '../shared/Page.js';
import { useLastKnown } from '../shared/use-last-known.js';
import { notify } from '../shell/Notices.js';
import { capitalised, deleteObject, listPath, type Row } from './kind.js';
import { KINDS, useKind } from './kinds.js';
import { KindTable, NewButton } from './KindTable.js';
import { Realm } from './people.js';
import { Settings } from './Settings.js';
import { TABS } from './tab.js';
import { TransferButton } from './TransferButton.js';

type Shown = Row & { callerPermissions: { delete: { allowed: boolean } } };

const FORM_POSITION = 50;
const ADDED_TABS = TABS.map((tab) => ({ ...tab, Content: lazy(tab.load) }));
const LOADING = <Loader size="sm" role="status" aria-label="Loading" />;

export default function ObjectPage() {
  const { id = '' } = useParams();
  return <OneObject key={id} id={id} />;
}

function OneObject({ id }: { id: string }) {
  const asked = useKind();
  const { tab } = useParams();
  const navigate = useNavigate();
  const identity = useIdentity();
  const selection = `id ${asked.labelField ?? 'name'} ${asked.select ?? ''} ${asked.parent ? `${asked.parent.field} { id name }` : ''}`;
  const { data, error, loading } = useData<{ node: Shown | null }, object>(
    `query Object($id: ID!) { node(id: $id) { ... on ${asked.name} { ${selection} callerPermissions { delete { allowed } } } } }`,
    { id },
  );
  const found = data?.node?.id === id ? data.node : undefined;
  const object = useLastKnown(found);
  const kind = object?.realm ? Realm : asked;
  const list = { to: listPath(kind), label: capitalised(kind.plural) };
  if (!object) {
    if (loading) return LOADING;
    const description = !error && `This ${kind.singular} does not exist, or you may not see it.`;
    return (
      <Page title="Not found" parent={list} description={description}>
        <ErrorAlert error={error} />
      </Page>
    );
  }

  const label = labelOf(object);
  const holder = kind.parent && (object[kind.parent.field] as Labelled | null);
  const parent = kind.parent && holder ? { to: pathOf(kind.parent.kind, holder.id), label: labelOf(holder) } : list;
  const settings = {
    path: 'settings',
    label: 'Settings',
    position: FORM_POSITION,
    content: <Settings kind={kind} id={id} />,
  };
  const tabs = [
    ...(kind.lists ?? []).map(({ field, kind: listed, presets }, index) => ({
      path: KIND_PATHS[listed],
      label: capitalised(KINDS[listed].plural),
      position: FORM_POSITION + 1 + index,
      content: (
        <Section>
          <KindTable
            kind={KINDS[listed]}
            collection={{ ...KINDS[listed].collection, field, of: { type: kind.name, id } }}
            toolbar={presets && <NewButton kind={KINDS[listed]} preset={{ [presets]: id }} />}
          />
        </Section>
      ),
    })),
    settings,
    ...ADDED_TABS.filter(({ kinds, isFor }) => kinds.includes(kind.name) && (isFor?.(identity) ?? true)).map(
      ({ Content, ...rest }) => ({
        ...rest,
        content: <Content kind={kind.name} id={id} label={label} />,
      }),
    ),
  ].sort((a, b) => a.position - b.position);
  const open = tabs.find(({ path }) => path === tab) ?? tabs[0] ?? settings;

  async function remove() {
    await batch(async () => {
      await deleteObject(kind, id);
      notify(`The ${kind.singular} ${label} was deleted.`);
      await navigate(parent.to, { replace: true });
    });
  }

  return (
    <Page
      title={label}
      parent={parent}
      description={kind.remark?.(object)}
      actions={
        <>
          {kind.Actions && <kind.Actions object={object} />}
          {kind.transferable && isSuperuser(identity) && (
            <TransferButton subject={`the ${kind.singular} ${label}`} kind={kind.name} objects={[id]} />
          )}
          {object.callerPermissions.delete.allowed && (
            <ConfirmButton title={`Delete the ${kind.singular} ${label}?`} verb="Delete" danger onConfirm={remove}>
              {kind.deletion} This cannot be undone.
              {kind.DeletionImpact && <kind.DeletionImpact ids={[id]} />}
            </ConfirmButton>
          )}
        </>
      }
    >
      <ErrorAlert error={error} />
      {data && !found && !error && (
        <Alert color="yellow">This {kind.singular} has been deleted, or you may no longer see it.</Alert>
      )}
      <Tabs
        value={open.path}
        onChange={(path) => void navigate(`${pathOf(kind.name, id)}/${path}`)}
        activateTabWithKeyboard={false}
      >
        <Tabs.List mb="md">
          {tabs.map(({ path, label }) => (
            <Tabs.Tab key={path} value={path}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={open.path} key={`${id} ${open.path}`}>
          <Suspense fallback={LOADING}>{open.content}</Suspense>
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}
