import type { Reader } from '../admin/reading/reader.js';
import type { Caller } from '../model/caller.js';
import type { Services } from '../services.js';

/** What the resolvers of one request share. */
export class Context {
  constructor(
    readonly services: Services,
    public caller: Caller,
  ) {}

  /** Throws unless the caller is an administrator. */
  get reader(): Reader {
    return this.services.admin.reader(this.caller);
  }
}
