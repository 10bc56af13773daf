import type { X509Certificate } from 'node:crypto';
import type { Core } from '../core.js';
import { normaliseDn } from '../model/dn.js';
import { GatehouseError } from '../model/errors.js';
import { checkText } from '../model/names.js';
import type { UserEntry } from '../policy/entries.js';
import type { PolicyIndex } from '../policy/policy-index.js';
import type { Issuers } from './certificates.js';
import type { Session } from './tokens/session.js';
import type { Tokens } from './tokens/tokens.js';

/** How a caller names a user: in exactly one of these ways. */
export interface Subject {
  name?: string | null;
  dn?: string | null;
  /** PEM, or DER in base64. It names its subject, and proves nothing. */
  certificate?: string | null;
  token?: string | null;
}

export interface Identified {
  user: UserEntry;
  /** When a token named the user. */
  session?: Session;
}

/** Finds the user whom a caller names, in memory. */
export class Subjects {
  constructor(
    private readonly core: Core,
    private readonly tokens: Tokens,
    readonly issuers: Issuers,
  ) {}

  /** `address` is the user's own, where it is known. `index` takes the place of the present policy. */
  find(subject: Subject, address?: string | null, index?: PolicyIndex): Identified | undefined {
    const { name, dn, certificate, token } = subject;
    if (Number(name != null) + Number(dn != null) + Number(certificate != null) + Number(token != null) !== 1) {
      throw new GatehouseError('BAD_ARGS', 'Name the user by exactly one of name, DN, certificate and token');
    }
    if (token != null) return this.tokens.open(token, address, undefined, index);
    const user = this.byText(subject, index);
    return user && { user };
  }

  byCertificate(certificate: X509Certificate | string, index?: PolicyIndex): UserEntry | undefined {
    const dnKey = this.issuers.vouchedDn(certificate.toString(), this.core.clock());
    return dnKey === undefined ? undefined : (index ?? this.core.policy.index).userByDnKey(dnKey);
  }

  private byText({ name, dn, certificate }: Subject, index = this.core.policy.index): UserEntry | undefined {
    if (name != null) return index.userByName(name);
    if (dn != null) return index.userByDnKey(normaliseDn(checkText(dn, 'The DN')));
    return this.byCertificate(certificate ?? '', index);
  }
}

/** The return code for a subject that matches no user. */
export function notFound({ token }: Subject): 'UNKNOWN_USER' | 'INVALID_TOKEN' {
  return token == null ? 'UNKNOWN_USER' : 'INVALID_TOKEN';
}
