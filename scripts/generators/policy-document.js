import { z } from 'zod';
import { policyDocument } from '../../dist/src/transfer/document.js';

/** The JSON Schema of policy documents, in the draft that editors know best. */
export function generate() {
  const schema = z.toJSONSchema(policyDocument, { target: 'draft-7' });
  return { 'schema/policy-document.schema.json': `${JSON.stringify(schema, null, 2)}\n` };
}
