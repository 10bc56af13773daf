import type { Reader } from '../src/admin/reading/reader.js';
import type { Caller } from '../src/model/caller.js';
import type { Reviewer } from '../src/review/reviewer.js';
import type { Services } from '../src/services.js';
import { defineOperation, type Operation, type OperationDefinition } from './table/service.js';
import type { XmlFields } from './table/types.js';

/** What every row is given beside its input. */
export interface SoapContext {
  services: Services;
  caller: Caller;
  /** The writer leaves out what is newer. A row looks only to spare itself the work. */
  apiVersion: number;
}

export type Rows = Operation<SoapContext>[];

export const operation: <Input extends XmlFields, Output extends XmlFields>(
  name: string,
  row: OperationDefinition<Input, Output, SoapContext>,
) => Operation<SoapContext> = defineOperation;

export function readerOf({ services, caller }: SoapContext): Reader {
  return services.admin.reader(caller);
}

export function reviewerOf({ services, caller }: SoapContext): Reviewer {
  return services.review.for(caller);
}

/** For a row whose response is empty. */
export async function nothing(work: unknown): Promise<Record<string, never>> {
  await work;
  return {};
}
