import type { Decision } from '../../runtime/calls.js';
import type { GraphqlContext } from '../context.js';
import type { Resolvers } from '../generated/types.js';

type Answer = Pick<Decision, 'user' | 'session'>;

/** Made only when they are selected. */
const answerFields = {
  user: ({ user }: Answer) => user?.name ?? null,
  token: (answer: Answer, _args: unknown, { services, caller }: GraphqlContext) =>
    services.runtime.calls.tokenOf(caller, answer),
  properties: (answer: Answer, _args: unknown, { services, caller }: GraphqlContext) =>
    services.runtime.calls.propertiesOf(caller, answer),
};

const done = () => true;

/** Logins, decisions, tokens and runtime clients. */
export const runtimeResolvers: Resolvers = {
  Query: {
    authorize: (_root, check, { services, caller }) => services.runtime.calls.authorize(caller, check),
    authorizeMany: (_root, { checks }, { services, caller }) => services.runtime.calls.authorizeMany(caller, checks),
    checkResourceStatus: (_root, { resource, address }, { services, caller }) =>
      services.runtime.calls.checkResourceStatus(caller, resource, address),
    userProperties: (_root, { user }, { services, caller }) => services.runtime.calls.userProperties(caller, user),
    userProperty: (_root, { user, name }, { services, caller }) =>
      services.runtime.calls.userProperty(caller, user, name),
    userProfile: (_root, { user }, { services, caller }) => services.runtime.calls.userProfile(caller, user),
    testServer: (_root, _args, { services, caller }) => services.runtime.calls.testServer(caller),
    version: (_root, _args, { services, caller }) => services.runtime.calls.version(caller),
    tokenValues: (_root, { token }, { services, caller }) => services.runtime.tokenCalls.read(caller, token),
  },
  Mutation: {
    authenticate: (_root, { user, type, credentials, details }, { services, caller }) =>
      services.runtime.calls.authenticate(caller, user, { ...details, type, credentials }),
    authenticateAndAuthorize: (_root, { user, resource, type, credentials, details }, { services, caller }) =>
      services.runtime.calls.authenticateAndAuthorize(caller, user, resource, { ...details, type, credentials }),
    clearServerCaches: (_root, _args, { services, caller }) =>
      services.runtime.calls.clearServerCaches(caller).then(done),
    flushCache: (_root, _args, { services, caller }) => services.runtime.calls.flushCache(caller).then(done),

    createToken: (_root, { user, values }, { services, caller }) =>
      services.runtime.tokenCalls.create(caller, user, values ?? {}),
    validateToken: (_root, { token, address }, { services, caller }) =>
      services.runtime.tokenCalls.validate(caller, token, address),
    setTokenValues: (_root, { token, values }, { services, caller }) =>
      services.runtime.tokenCalls.set(caller, token, values),
    revokeToken: (_root, { token }, { services, caller }) => services.runtime.tokenCalls.revoke(caller, token),
    revokeUserTokens: (_root, { user }, { services, caller }) => services.runtime.tokenCalls.revokeAllOf(caller, user),
    rotateTokenKey: (_root, { retireOldKeys }, { services, caller }) =>
      services.runtime.tokenCalls.rotateKey(caller, retireOldKeys).then(done),

    createRuntimeClient: (_root, { input }, { services, caller }) => services.runtime.clients.create(caller, input),
    updateRuntimeClient: (_root, { runtimeClient, input, version }, { services, caller }) =>
      services.runtime.clients.update(caller, runtimeClient, input, version),
    deleteRuntimeClient: (_root, { runtimeClient, version }, { services, caller }) =>
      services.runtime.clients.delete(caller, runtimeClient, version),
    rotateRuntimeClientKey: (_root, { runtimeClient, overlapMinutes }, { services, caller }) =>
      services.runtime.clients.rotateKey(caller, runtimeClient, overlapMinutes),

    resetPassword: (_root, { name, oldPassword, newPassword }, { services, caller }) =>
      services.runtime.calls.resetPassword(caller, name, oldPassword, newPassword).then(done),
    beginTotpEnrolment: (_root, { token }, { services, caller }) =>
      services.runtime.calls.beginTotpEnrolment(caller, token),
    confirmTotpEnrolment: (_root, { token, code }, { services, caller }) =>
      services.runtime.calls.confirmTotpEnrolment(caller, token, code),
    removeTotp: (_root, { user }, { services, caller }) => services.runtime.recovery.removeTotp(caller, user),
    createOneTimeLink: (_root, { user, purpose, lifetimeMinutes }, { services, caller }) =>
      services.selfService.links.create(caller, user, purpose, lifetimeMinutes),
    clearLockout: (_root, { user }, { services, caller }) => services.runtime.recovery.clearLockout(caller, user),

    checkAccess: (_root, { user, password, webServer, uri }, { services, caller }) =>
      services.runtime.adminChecks.checkAccess(caller, user, password, { url: { webServer, uri } }),
    checkFunction: (_root, { user, password, application, function: name }, { services, caller }) =>
      services.runtime.adminChecks.checkAccess(caller, user, password, { function: { application, name } }),
    checkPassword: (_root, { user, password }, { services, caller }) =>
      services.runtime.adminChecks.checkPassword(caller, user, password),
    validateUser: (_root, { user, password }, { services, caller }) =>
      services.runtime.adminChecks.validateUser(caller, user, password),
  },
  Authentication: answerFields,
  Decision: answerFields,
  ExportedProperty: { value: ({ values }) => values[0] ?? null },
  User: {
    lockedOutUntil: async (user, _args, { services, caller }) =>
      (await services.runtime.recovery.statusOf(caller, user)).lockedOutUntil,
    totpEnrolled: async (user, _args, { services, caller }) =>
      (await services.runtime.recovery.statusOf(caller, user)).totpEnrolled,
  },
};
