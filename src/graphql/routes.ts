import { ApolloServer } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import cors from '@fastify/cors';
import type { FastifyInstance } from 'fastify';
import { bearerToken, callerOf } from '../http/caller.js';
import type { Services } from '../services.js';
import { Context } from './context.js';
import { formatError } from './errors.js';
import { compilingGateway } from './executor.js';
import { graphiqlRoutes, sendGraphiql, wantsGraphiql } from './graphiql/routes.js';
import { limitRules } from './limits.js';
import { executableSchema } from './schema.js';
import type { GraphqlSettings } from './settings.js';

/** Room for a thousand checks written out in one query. Longer lists belong in variables. */
const MOST_TOKENS = 50_000;

export async function graphqlRoutes(app: FastifyInstance, services: Services, settings: GraphqlSettings) {
  const apollo = new ApolloServer<Context>({
    gateway: compilingGateway(executableSchema()),
    logger: services.log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    parseOptions: { maxTokens: MOST_TOKENS },
    validationRules: limitRules(services.limits),
    formatError: (formatted, error) => formatError(services.log, formatted, error),
    // Nothing is sent to, or loaded from, anywhere else.
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
    ],
  });
  await apollo.start();
  app.addHook('onClose', () => apollo.stop());

  if (settings.corsOrigins.length > 0) await app.register(cors, { origin: settings.corsOrigins, maxAge: 600 });
  if (settings.graphiql) graphiqlRoutes(app);

  app.route({
    url: '/graphql',
    method: ['GET', 'POST'],
    onRequest: (request, reply, done) => {
      reply.header('cache-control', 'no-store');
      if (settings.graphiql && wantsGraphiql(request)) sendGraphiql(reply);
      else done();
    },
    handler: fastifyApolloHandler(apollo, {
      context: async (request) =>
        new Context(services, await callerOf(services, request, 'graphql', bearerToken(request))),
    }),
  });
}
