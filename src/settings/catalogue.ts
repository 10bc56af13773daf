import { z } from 'zod';
import { settingsSchema } from './schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

export interface Setting {
  path: string[];
  /** `limits.bodyBytes` is GATEHOUSE_LIMITS_BODY_BYTES. */
  variable: string;
  schema: JsonSchema;
}

function* settingsIn(schema: JsonSchema, path: string[]): Generator<Setting> {
  if (!schema.properties) {
    const words = path.join('_').replace(/([a-z\d])([A-Z])/g, '$1_$2');
    yield { path, variable: `GATEHOUSE_${words.toUpperCase()}`, schema };
    return;
  }
  for (const [key, part] of Object.entries(schema.properties)) yield* settingsIn(part as JsonSchema, [...path, key]);
}

/** Every setting. A list or a map counts as one. */
export function listSettings(): Setting[] {
  return [...settingsIn(z.toJSONSchema(settingsSchema, { io: 'input', unrepresentable: 'any' }), [])];
}
