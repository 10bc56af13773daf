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
import { SHORT_BODY_BYTES } from '../http/admission.js';
import { readBytes } from '../http/bodies.js';
import { bearerToken, callerOf } from '../http/caller.js';
import { longBody } from '../http/long-answer.js';
import type { Services } from '../services.js';
import { GraphqlContext } from './context.js';
import { formatError } from './errors.js';
import { compilingGateway } from './executor.js';
import { graphiqlRoutes, sendGraphiql, wantsGraphiql } from './graphiql/routes.js';
import { withPacing } from './pacing.js';
import { RequestReader } from './reading/request-reader.js';
import { executableSchema } from './schema.js';
import type { GraphqlSettings } from './settings.js';

const CONTEXT = 'graphqlContext';

export async function graphqlRoutes(app: FastifyInstance, services: Services, settings: GraphqlSettings) {
  const schema = withPacing(executableSchema());
  const reader = new RequestReader(schema, services);
  const apollo = new ApolloServer<GraphqlContext>({
    gateway: compilingGateway(schema),
    logger: services.log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    documentStore: null,
    formatError: (formatted, error) => formatError(services.log, formatted, error),
    plugins: [
      reader.plugin,
      // Nothing is sent to, or loaded from, anywhere else.
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
    ],
  });
  await apollo.start();
  app.addHook('onClose', () => Promise.all([apollo.stop(), reader.close()]));
  parseShortBodies(app, services.limits.bodyBytes);

  if (settings.corsOrigins.length > 0) await app.register(cors, { origin: settings.corsOrigins, maxAge: 600 });
  if (settings.graphiql) graphiqlRoutes(app);

  app.decorateRequest(CONTEXT, null);
  const answerByApollo = fastifyApolloHandler(apollo, {
    context: (request) => Promise.resolve(request.getDecorator<GraphqlContext>(CONTEXT)),
  }).bind(app);

  app.route({
    url: '/graphql',
    method: ['GET', 'POST'],
    onRequest: (request, reply, done) => {
      reply.header('cache-control', 'no-store');
      if (settings.graphiql && wantsGraphiql(request)) sendGraphiql(reply);
      else done();
    },
    handler: async (request, reply) => {
      const context = new GraphqlContext(services, await callerOf(services, request, 'graphql', bearerToken(request)));
      request.setDecorator(CONTEXT, context);
      context.exchange.socket = request.socket;
      if (Buffer.isBuffer(request.body)) request.body = await reader.readLongBody(context, request.body);
      const answer = await answerByApollo(request, reply);
      const { longAnswer } = context.exchange;
      return longAnswer && reply.statusCode === 200 ? longBody(reply, longAnswer) : answer;
    },
  });
}

/** A long body reaches the route as its bytes. */
function parseShortBodies(app: FastifyInstance, bodyLimit: number): void {
  const parseJson = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser('application/json', (request, payload, done) =>
    readBytes(payload, bodyLimit, (error, bytes) => {
      if (bytes && bytes.length <= SHORT_BODY_BYTES) void parseJson(request, bytes.toString(), done);
      else done(error, bytes);
    }),
  );
}
