# yaml-language-server: $schema=../schema/policy-document.schema.json
#
# Larkfield Instruments, a made-up maker of weather stations. `gatehouse serve --demo` loads it into an empty store.
# The passwords here are public: never load this file into a store that guards anything.
version: 1

adminGroups:
  # A delegated team. It owns the Workshop application and that part of the web server, and nothing else.
  # Its administrator has no password until a superuser sets one.
  - name: Workshop IT
    description: Looks after the workshop's own application
    roles:
      - name: Workshop administrator
        permissions: [CREATE_GROUP, MODIFY_GROUP, MODIFY_USER, CREATE_APPLICATION, MODIFY_APPLICATION]
    admins:
      - name: workshop-admin
        roles: [Workshop administrator]

properties:
  - { name: department, type: STRING, public: true, exportable: true, helpDeskAccessible: true }
  - { name: spendingLimit, type: FLOAT, description: The largest expense that the user may approve }
  - { name: hired, type: DATE, public: true }
  - { name: safetyTrained, type: BOOLEAN, owner: Workshop IT, description: Has passed the machine safety course }

groups:
  - { name: Staff, public: true, description: Everyone who works here }
  - { name: Finance, parents: [Staff] }
  - { name: Engineering, public: true, parents: [Staff] }
  - { name: Firmware, public: true, parents: [Engineering] }
  - { name: Contractors, public: true, parents: [Staff] }
  - { name: Machinists, owner: Workshop IT }

users:
  - name: ana
    firstName: Ana
    lastName: Ruiz
    email: ana@example.com
    password: ana-demo-password
    public: true
    groups: [Finance]
    properties: { department: Finance, spendingLimit: 5000, hired: 2019-03-01 }
  - name: bo
    firstName: Bo
    lastName: Lindqvist
    email: bo@example.com
    password: bo-demo-password
    public: true
    groups: [Firmware, Machinists]
    properties: { department: Engineering, spendingLimit: 250, hired: 2022-09-12, safetyTrained: true }
  - name: chidi
    firstName: Chidi
    lastName: Okafor
    email: chidi@example.com
    password: chidi-demo-password
    public: true
    groups: [Firmware, Contractors]
    properties: { department: Engineering, hired: 2025-01-06 }
  - name: dagny
    firstName: Dagný
    lastName: Jónsdóttir
    email: dagny@example.com
    public: true
    groups: [Engineering, Machinists]
    properties: { department: [Engineering, Quality], hired: 2016-05-23, safetyTrained: false }
  - name: emil
    firstName: Emil
    lastName: Novak
    email: emil@example.com
    endDate: 2024-12-31
    groups: [Finance]
    properties: { department: Finance, hired: 2012-02-01 }

webServers:
  - name: demo
    description: The pages that the demo serves
    public: true
    serverTrees:
      - { uri: /demo/workshop/*, owner: Workshop IT }

applications:
  - name: Intranet
    urls:
      - { webServer: demo, uri: /demo/, anonymous: true, description: The front page }
      - webServer: demo
        uri: /demo/staff/*
        allow: { groups: [Staff] }
      - webServer: demo
        uri: /demo/designs/*
        description: For engineers, but not for those on contract
        allow: { groups: [Engineering] }
        deny: { groups: [Contractors] }

  - name: Payroll
    version: '4.2'
    urls:
      - webServer: demo
        uri: /demo/payroll/*
        allow: { groups: [Finance] }
    functions:
      - name: approve expenses
        rules:
          - { category: REQUIRE, property: spendingLimit, operator: GREATER_OR_EQUAL, value: 1000 }
          - { category: REQUIRE, property: hired, operator: BEFORE, value: 2024-01-01 }

  - name: Workshop
    owner: Workshop IT
    urls:
      - webServer: demo
        uri: /demo/workshop/*
        allow: { groups: [Machinists] }
    functions:
      - name: book the lathe
        rules:
          - { category: ALLOW, property: safetyTrained, operator: EQUALS, value: true }
