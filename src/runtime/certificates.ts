import { X509Certificate } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { normaliseDn } from '../model/dn.js';
import { GatehouseError, quote } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import { readSettingFile } from '../system/setting-files.js';

const CACHED_CHARACTERS = 8 * 1024 * 1024;
const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Reads PEM, or DER in base64. */
export function parseCertificate(text: string, what = 'The certificate'): X509Certificate {
  try {
    return new X509Certificate(text.includes('-----BEGIN') ? text : Buffer.from(text, 'base64'));
  } catch {
    throw new GatehouseError('BAD_ARGS', `${what} is not an X.509 certificate in PEM or base64`);
  }
}

/** Every certificate of a PEM file that a setting names. */
export function readCertificates(setting: string, path: string): X509Certificate[] {
  const text = readSettingFile(setting, path);
  const blocks = text.match(PEM_CERTIFICATE) ?? [text];
  return blocks.map((block) => parseCertificate(block, `The file ${quote(path)} (${setting})`));
}

/** SHA-256 in the form that is stored, from the forms that tools print. */
export function plainFingerprint(fingerprint: string): string {
  return fingerprint.replaceAll(':', '').toLowerCase();
}

interface Period {
  from: Instant;
  until: Instant;
}

const periodOf = ({ validFrom, validTo }: X509Certificate): Period => ({
  from: Date.parse(validFrom),
  until: Date.parse(validTo),
});
const covers = ({ from, until }: Period, now: Instant) => from <= now && now <= until;

export const isInDate = (certificate: X509Certificate, now: Instant): boolean => covers(periodOf(certificate), now);

/** All that is known of a certificate whatever the time. It has no `issuers` unless a configured one signed it. */
interface Examined {
  dnKey?: string;
  own: Period;
  issuers: Period[];
}

/** The authorities whose certificates name users. */
export class Issuers {
  private readonly certificates: X509Certificate[];
  /** Parsing and verifying cost far more than a decision, and the same certificates come again and again. */
  private readonly examined = new LRUCache<string, Examined>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_examined, text) => text.length,
  });

  constructor(paths: readonly string[]) {
    this.certificates = paths.flatMap((path) => readCertificates('runtime.certificateIssuers', path));
  }

  get any(): boolean {
    return this.certificates.length > 0;
  }

  /** The normalised subject of a certificate, in PEM or base64, that is in date and that one of them signed. */
  vouchedDn(text: string, now: Instant): string | undefined {
    let known = this.examined.get(text);
    if (!known) this.examined.set(text, (known = this.examine(parseCertificate(text))));
    return covers(known.own, now) && known.issuers.some((period) => covers(period, now)) ? known.dnKey : undefined;
  }

  private examine(certificate: X509Certificate): Examined {
    const signers = this.certificates.filter(
      (issuer) => certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey),
    );
    // Node gives one escaped step a line, root first.
    const dn = signers.length > 0 && certificate.subject && certificate.subject.split('\n').reverse().join(',');
    return { dnKey: dn ? normaliseDn(dn) : undefined, own: periodOf(certificate), issuers: signers.map(periodOf) };
  }
}
