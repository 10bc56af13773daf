import { choice, flag, longText, reference, text } from '../forms/fields.js';
import { isSuperuser } from '../session/identity.js';
import { named } from '../shared/ObjectPicker.js';

export const NAME_FIELD = text('name', 'Name', { required: true });
export const DESCRIPTION_FIELD = longText('description', 'Description');

export const TEAM_FIELD = reference('owner', 'Team', named('adminGroups'), {
  when: 'fixed',
  isFor: isSuperuser,
  description: 'The administrative group that manages it. By default, your own.',
});

export const VISIBILITY_FIELDS = [
  {
    ...choice(
      'public',
      'Visible to other teams',
      { '': 'As its team’s settings say', true: 'Yes', false: 'No' },
      { when: 'create' },
    ),
    write: (value: unknown) => (value ? value === 'true' : null),
  },
  flag('public', 'Visible to other teams', { when: 'update' }),
];

export const OWNERSHIP_FIELDS = [TEAM_FIELD, ...VISIBILITY_FIELDS];
