import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Makes a self-signed certificate and its key in `folder`, and gives their paths. */
export function makeCertificate(folder, name, { subject = `/CN=${name}`, hosts = 'IP:127.0.0.1' } = {}) {
  const files = { certFile: join(folder, `${name}.crt`), keyFile: join(folder, `${name}.key`) };
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', files.keyFile];
  const certificate = ['-out', files.certFile, '-days', '2', '-subj', subject, '-addext', `subjectAltName=${hosts}`];
  execFileSync('openssl', ['req', '-x509', ...key, ...certificate], { stdio: 'pipe' });
  return files;
}
