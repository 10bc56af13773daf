# yaml-language-server: $schema=../schema/policy-document.schema.json
#
# Larkfield Instruments, a made-up maker of weather stations. `gatehouse serve --demo` loads it into an empty store.
# The passwords here are public: never load this file into a store that guards anything.
version: 1

passwordPolicies:
  - { name: Travelling staff, failuresBeforeLockout: 5, lockoutMinutes: 1440 }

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
  # A help desk, which owns the field engineers' accounts.
  - name: Service Desk
    description: Unlocks accounts and resets passwords
    passwordPolicy: Travelling staff
    roles:
      - { name: First line, permissions: [SET_PASSWORD, MODIFY_USER] }
    admins:
      - { name: service-desk, roles: [First line] }

properties:
  - { name: department, type: STRING, public: true, exportable: true, helpDeskAccessible: true }
  - { name: spendingLimit, type: FLOAT, description: The largest expense that the user may approve }
  - { name: hired, type: DATE, public: true }
  - { name: safetyTrained, type: BOOLEAN, owner: Workshop IT, description: Has passed the machine safety course }
  - { name: mastCourses, type: INTEGER, public: true, description: How many climbing courses the user has passed }

groups:
  - { name: Staff, public: true, description: Everyone who works here }
  - { name: Finance, parents: [Staff] }
  - { name: Engineering, public: true, parents: [Staff] }
  - { name: Firmware, public: true, parents: [Engineering] }
  - { name: Contractors, public: true, parents: [Staff] }
  - { name: Machinists, owner: Workshop IT }
  - { name: Commercial, public: true, parents: [Staff] }
  - { name: Home Market, public: true, parents: [Commercial] }
  - { name: Overseas, public: true, parents: [Commercial] }
  - { name: Trainees, public: true, parents: [Commercial] }
  - { name: Customer Care, public: true, parents: [Staff] }
  - { name: Field Service, public: true, owner: Service Desk, parents: [Customer Care] }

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

  # Sample people, named after the weather. They have no passwords: in the demo's history they log in by certificate.
  - name: gale.gust
    firstName: Gale
    lastName: Gust
    email: gale.gust@example.com
    dn: cn=Gale Gust,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: misty.morning
    firstName: Misty
    lastName: Morning
    email: misty.morning@example.com
    dn: cn=Misty Morning,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: sunny.spell
    firstName: Sunny
    lastName: Spell
    email: sunny.spell@example.com
    dn: cn=Sunny Spell,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: fern.frost
    firstName: Fern
    lastName: Frost
    email: fern.frost@example.com
    dn: cn=Fern Frost,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: hazel.haze
    firstName: Hazel
    lastName: Haze
    email: hazel.haze@example.com
    dn: cn=Hazel Haze,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: ray.rainbow
    firstName: Ray
    lastName: Rainbow
    email: ray.rainbow@example.com
    dn: cn=Ray Rainbow,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: iris.isobar
    firstName: Iris
    lastName: Isobar
    email: iris.isobar@example.com
    dn: cn=Iris Isobar,o=Larkfield
    public: true
    groups: [Home Market]
    properties: { department: Commercial }
  - name: mona.monsoon
    firstName: Mona
    lastName: Monsoon
    email: mona.monsoon@example.com
    dn: cn=Mona Monsoon,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: milo.mistral
    firstName: Milo
    lastName: Mistral
    email: milo.mistral@example.com
    dn: cn=Milo Mistral,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: sid.sirocco
    firstName: Sid
    lastName: Sirocco
    email: sid.sirocco@example.com
    dn: cn=Sid Sirocco,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: tina.typhoon
    firstName: Tina
    lastName: Typhoon
    email: tina.typhoon@example.com
    dn: cn=Tina Typhoon,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: zara.zephyr
    firstName: Zara
    lastName: Zephyr
    email: zara.zephyr@example.com
    dn: cn=Zara Zephyr,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: hugo.harmattan
    firstName: Hugo
    lastName: Harmattan
    email: hugo.harmattan@example.com
    dn: cn=Hugo Harmattan,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: paz.pampero
    firstName: Paz
    lastName: Pampero
    email: paz.pampero@example.com
    dn: cn=Paz Pampero,o=Larkfield
    public: true
    groups: [Overseas]
    properties: { department: Commercial }
  - name: flo.flurry
    firstName: Flo
    lastName: Flurry
    email: flo.flurry@example.com
    dn: cn=Flo Flurry,o=Larkfield
    public: true
    groups: [Trainees]
    properties: { department: Commercial }
  - name: pip.puddle
    firstName: Pip
    lastName: Puddle
    email: pip.puddle@example.com
    dn: cn=Pip Puddle,o=Larkfield
    public: true
    groups: [Trainees]
    properties: { department: Commercial }
  - name: mo.mizzle
    firstName: Mo
    lastName: Mizzle
    email: mo.mizzle@example.com
    dn: cn=Mo Mizzle,o=Larkfield
    public: true
    groups: [Trainees]
    properties: { department: Commercial }
  - name: sam.shower
    firstName: Sam
    lastName: Shower
    email: sam.shower@example.com
    dn: cn=Sam Shower,o=Larkfield
    public: true
    groups: [Trainees]
    properties: { department: Commercial }
  - name: nina.nimbus
    firstName: Nina
    lastName: Nimbus
    email: nina.nimbus@example.com
    dn: cn=Nina Nimbus,o=Larkfield
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: stella.stratus
    firstName: Stella
    lastName: Stratus
    email: stella.stratus@example.com
    dn: cn=Stella Stratus,o=Larkfield
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: theo.thaw
    firstName: Theo
    lastName: Thaw
    email: theo.thaw@example.com
    dn: cn=Theo Thaw,o=Larkfield
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: vera.vane
    firstName: Vera
    lastName: Vane
    email: vera.vane@example.com
    dn: cn=Vera Vane,o=Larkfield
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: wes.westerly
    firstName: Wes
    lastName: Westerly
    email: wes.westerly@example.com
    dn: cn=Wes Westerly,o=Larkfield
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: ida.icicle
    firstName: Ida
    lastName: Icicle
    email: ida.icicle@example.com
    dn: cn=Ida Icicle,o=Larkfield
    locked: true
    public: true
    groups: [Customer Care]
    properties: { department: Customer Care }
  - name: hal.hailstone
    firstName: Hal
    lastName: Hailstone
    email: hal.hailstone@example.com
    dn: cn=Hal Hailstone,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 2 }
  - name: tom.thunder
    firstName: Tom
    lastName: Thunder
    email: tom.thunder@example.com
    dn: cn=Tom Thunder,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 3 }
  - name: sue.squall
    firstName: Sue
    lastName: Squall
    email: sue.squall@example.com
    dn: cn=Sue Squall,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 0 }
  - name: leo.lightning
    firstName: Leo
    lastName: Lightning
    email: leo.lightning@example.com
    dn: cn=Leo Lightning,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 1 }
  - name: greta.graupel
    firstName: Greta
    lastName: Graupel
    email: greta.graupel@example.com
    dn: cn=Greta Graupel,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 2 }
  - name: rex.rime
    firstName: Rex
    lastName: Rime
    email: rex.rime@example.com
    dn: cn=Rex Rime,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 3 }
  - name: sol.sleet
    firstName: Sol
    lastName: Sleet
    email: sol.sleet@example.com
    dn: cn=Sol Sleet,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 0 }
  - name: tess.tempest
    firstName: Tess
    lastName: Tempest
    email: tess.tempest@example.com
    dn: cn=Tess Tempest,o=Larkfield
    owner: Service Desk
    public: true
    groups: [Field Service]
    properties: { department: Customer Care, mastCourses: 1 }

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

  - name: Customer Records
    public: true
    urls:
      - webServer: demo
        uri: /demo/customers/*
        allow: { groups: [Commercial, Customer Care] }
      - webServer: demo
        uri: /demo/customers/contracts/*
        description: Trainees are kept out, but for one whose own entitlement overrides the group's
        allow: { groups: [Commercial], users: [flo.flurry] }
        deny: { groups: [Trainees] }

  - name: Station Visits
    owner: Service Desk
    public: true
    functions:
      - name: climb a mast
        rules:
          - { category: REQUIRE, property: mastCourses, operator: GREATER_OR_EQUAL, value: 2 }
