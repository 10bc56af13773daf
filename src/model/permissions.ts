const VERBS = ['CREATE', 'MODIFY', 'DELETE'] as const;
const SUBJECTS = [
  'USER',
  'GROUP',
  'REALM',
  'APPLICATION',
  'SERVER',
  'PROPERTY_DEFINITION',
  'ADMIN_USER',
  'ADMIN_ROLE',
] as const;

export type PermissionVerb = (typeof VERBS)[number];
export type PermissionSubject = (typeof SUBJECTS)[number];
export type Permission = `${PermissionVerb}_${PermissionSubject}` | 'SET_PASSWORD';

export const PERMISSIONS: readonly Permission[] = [
  ...SUBJECTS.flatMap((subject) => VERBS.map((verb) => `${verb}_${subject}` as const)),
  'SET_PASSWORD',
];
