import { Text } from '@mantine/core';
import { useNavigate } from 'react-router';
import { password, text } from '../forms/fields.js';
import { ObjectForm } from '../forms/ObjectForm.js';
import { createFirstSite, type FirstSite } from './first-site.js';

const FIELDS = [
  text('host', "The site's host", {
    required: true,
    description:
      'What visitors type, such as intranet.example.com. To try it on this machine, take intranet.localhost.',
  }),
  text('path', 'Path to protect', {
    required: true,
    description: 'It and all below it need a login, and the rest of the site stays open. / protects the whole site.',
  }),
  text('group', 'Group that may enter', { required: true, description: 'It is created if it does not exist.' }),
  text('user', 'First user', { description: 'A new member of that group. A group that exists needs none.' }),
  password('password', "The user's password", {
    description: 'Only its length is checked here, so choose a good one.',
  }),
];

export function FirstSiteForm() {
  const navigate = useNavigate();
  const create = async (input: object) => {
    const site = await createFirstSite(input as FirstSite);
    await navigate(`/setup?${new URLSearchParams({ site })}`);
  };
  return (
    <>
      <Text size="sm" maw={640}>
        Gatehouse stands beside your reverse proxy, which asks it about every request. Say what to protect and who may
        enter. You then get the configuration for your proxy.
      </Text>
      <ObjectForm
        fields={FIELDS}
        preset={{ path: '/', group: 'Staff' }}
        submitLabel="Create the site"
        onSubmit={create}
      />
    </>
  );
}
