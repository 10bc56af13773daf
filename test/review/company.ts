/** A small company with two administrative groups, for the examples of the review tests. */
export const PASSWORD = 'a long enough password';

export const COMPANY = {
  version: 1,
  adminGroups: [
    {
      name: 'Shop team',
      roles: [{ name: 'Looking', permissions: [] }],
      admins: [
        { name: 'sam', password: PASSWORD, roles: ['Looking'] },
        { name: 'desk', password: PASSWORD, roles: ['Looking'], superHelpDesk: true },
      ],
    },
  ],
  properties: [
    { name: 'level', type: 'INTEGER', public: true },
    { name: 'salary', type: 'INTEGER', public: false },
  ],
  groups: [
    { name: 'Staff', public: true },
    { name: 'Sales', public: true, parents: ['Staff'] },
    { name: 'Interns', public: true, parents: ['Sales'] },
    { name: 'Suspects', public: false },
  ],
  users: [
    { name: 'ana', public: true, groups: ['Sales'], lastName: 'Ruiz, "Ana"', properties: { level: 3, salary: 90 } },
    { name: 'Bo', public: true, groups: ['Interns'], properties: { level: 1 } },
    { name: '=cy', public: true, groups: ['Staff'], firstName: '+1', email: '@cy' },
    { name: 'dee', public: true, groups: ['Sales', 'Suspects'] },
    { name: 'eli', public: false, groups: ['Sales'], properties: { level: 5 } },
    { name: 'fay', public: true, groups: ['Sales'], locked: true },
  ],
  webServers: [
    { name: 'www', hostname: 'www.example.com', port: 443, public: true },
    { name: 'vault', public: false },
  ],
  applications: [
    {
      name: 'Shop',
      owner: 'Shop team',
      allow: { groups: ['Staff'] },
      urls: [
        { webServer: 'www', uri: '/shop/*' },
        {
          webServer: 'www',
          uri: '/shop/prices/*',
          allow: { groups: ['Sales'] },
          deny: { groups: ['Interns', 'Suspects'] },
        },
        { webServer: 'vault', uri: '/shop/*' },
      ],
      functions: [
        {
          name: 'refund',
          rules: [
            { category: 'REQUIRE', property: 'level', operator: 'GREATER_THAN', value: 2 },
            { category: 'DENY', property: 'salary', operator: 'LESS_THAN', value: 10 },
          ],
        },
      ],
    },
    { name: 'Payroll', public: false, allow: { groups: ['Sales'] }, urls: [{ webServer: 'www', uri: '/pay/*' }] },
    { name: 'Brochure', public: true, urls: [{ webServer: 'www', uri: '/about', anonymous: true }] },
  ],
};

export const onWww = (uri) => ({ url: { webServer: 'www', uri } });
