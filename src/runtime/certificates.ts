import { X509Certificate } from 'node:crypto';
import { normaliseDn } from '../model/dn.js';
import { GatehouseError, quote } from '../model/errors.js';
import type { Instant } from '../model/instants.js';
import { readSettingFile } from '../system/setting-files.js';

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

export function isInDate({ validFrom, validTo }: X509Certificate, now: Instant): boolean {
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

/** The authorities whose certificates name users. */
export class Issuers {
  private readonly certificates: X509Certificate[];

  constructor(paths: readonly string[]) {
    this.certificates = paths.flatMap((path) => readCertificates('runtime.certificateIssuers', path));
  }

  get any(): boolean {
    return this.certificates.length > 0;
  }

  /** The normalised subject of a certificate that is in date and that one of them signed. */
  vouchedDn(certificate: X509Certificate, now: Instant): string | undefined {
    const signed = (issuer: X509Certificate) =>
      certificate.checkIssued(issuer) && isInDate(issuer, now) && certificate.verify(issuer.publicKey);
    if (!certificate.subject || !isInDate(certificate, now) || !this.certificates.some(signed)) return undefined;
    // Node gives one escaped step a line, root first.
    return normaliseDn(certificate.subject.split('\n').reverse().join(','));
  }
}
