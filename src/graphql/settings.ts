import { z } from 'zod';

const origin = z
  .string()
  .refine(
    (text) => URL.canParse(text) && new URL(text).origin === text,
    'Expected an origin such as https://a.example',
  );

export const graphqlSettings = z.strictObject({
  graphiql: z.boolean().default(true).describe('Whether a browser that opens `/graphql` gets GraphiQL.'),
  corsOrigins: z
    .array(origin)
    .default([])
    .describe('The origins of front ends that may call `/graphql` from a browser.'),
});

export type GraphqlSettings = z.output<typeof graphqlSettings>;
