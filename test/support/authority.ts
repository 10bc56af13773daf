import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeCertificate } from './certificates.js';

const openssl = (...args) => execFileSync('openssl', args, { stdio: 'pipe' });

/** A certificate authority in `folder`. Its own certificate is `certFile`, and as text `cert`. */
export function makeAuthority(folder, name = 'authority', subject = `/CN=${name}`) {
  const own = makeCertificate(folder, name, { subject });
  return {
    certFile: own.certFile,
    cert: readFileSync(own.certFile, 'utf8'),
    /** Gives the paths `certFile` and `keyFile`, and the texts `cert` and `key`. `subject` runs from the root down. */
    issue(holder, { subject = `/CN=${holder}`, days = 1, usage = 'clientAuth,serverAuth' } = {}) {
      const certFile = join(folder, `${holder}.crt`);
      const keyFile = join(folder, `${holder}.key`);
      const extensions = ['basicConstraints=CA:FALSE', 'subjectAltName=IP:127.0.0.1', `extendedKeyUsage=${usage}`];
      openssl(
        ...['req', '-x509', '-CA', own.certFile, '-CAkey', own.keyFile, '-days', String(days), '-out', certFile],
        ...['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile],
        ...['-utf8', '-subj', subject, ...extensions.flatMap((extension) => ['-addext', extension])],
      );
      return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
    },
  };
}

/** Packs a certificate and its key as PKCS#12, and gives the path. */
export function makePfx({ certFile, keyFile }, passphrase) {
  const pfxFile = `${certFile}.p12`;
  openssl('pkcs12', '-export', '-in', certFile, '-inkey', keyFile, '-out', pfxFile, '-passout', `pass:${passphrase}`);
  return pfxFile;
}
