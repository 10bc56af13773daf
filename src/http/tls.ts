import type { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ServerOptions } from 'node:https';
import { createSecureContext, TLSSocket } from 'node:tls';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { GatehouseError, quote } from '../model/errors.js';
import { readCertificates } from '../runtime/certificates.js';
import { readSecretFile, readSettingFile } from '../system/setting-files.js';

const optionalText = (description: string) => z.string().min(1).optional().describe(description);

export const tlsSettings = z
  .strictObject({
    certFile: optionalText("A PEM file with the server's certificate, and then its chain."),
    keyFile: optionalText("A PEM file with the server's private key."),
    pfxFile: optionalText('A PKCS#12 file with the certificate and the key, in place of the two PEM files.'),
    passphrase: optionalText('The passphrase of the key or of the PKCS#12 file.'),
    passphraseFile: optionalText('A file that holds the passphrase.'),
    clientCertificates: z
      .enum(['off', 'request', 'require'])
      .default('off')
      .describe('Whether to ask clients for a certificate, and whether to refuse those without one from caFile.'),
    caFile: optionalText("A PEM file with the authorities that sign clients' certificates."),
  })
  .superRefine((tls, context) => {
    const refuseIf = (broken: unknown, message: string) => broken && context.addIssue({ code: 'custom', message });
    const asksClients = tls.clientCertificates !== 'off';
    refuseIf(!tls.certFile !== !tls.keyFile, 'Give certFile and keyFile together');
    refuseIf(tls.certFile && tls.pfxFile, 'Give either certFile and keyFile, or pfxFile');
    refuseIf(tls.passphrase && tls.passphraseFile, 'Give either passphrase or passphraseFile');
    refuseIf(
      !tls.certFile && !tls.pfxFile && (asksClients || tls.passphrase || tls.passphraseFile),
      "TLS needs the server's certificate: give certFile and keyFile, or pfxFile",
    );
    refuseIf(tls.caFile && !asksClients, 'caFile has no effect until clientCertificates is request or require');
    refuseIf(tls.clientCertificates === 'require' && !tls.caFile, 'clientCertificates: require needs caFile');
  });

export type TlsSettings = z.output<typeof tlsSettings>;

/** Undefined for plain HTTP. Throws if the files cannot serve, naming the reason. */
export function httpsOptions(settings: TlsSettings): ServerOptions | undefined {
  const { certFile, keyFile, pfxFile, passphrase, passphraseFile, clientCertificates, caFile } = settings;
  if (!certFile && !pfxFile) return undefined;
  const options: ServerOptions = {
    cert: certFile && readSettingFile('tls.certFile', certFile),
    key: keyFile && readSettingFile('tls.keyFile', keyFile),
    pfx: pfxFile && readPfx(pfxFile),
    passphrase: passphraseFile ? readSecretFile('tls.passphraseFile', passphraseFile) : passphrase,
    ca: caFile && readCertificates('tls.caFile', caFile).map(String),
    minVersion: 'TLSv1.2',
    requestCert: clientCertificates !== 'off',
    rejectUnauthorized: clientCertificates === 'require',
  };
  try {
    createSecureContext(options);
  } catch (error) {
    const files = pfxFile ? 'tls.pfxFile' : 'tls.certFile and tls.keyFile';
    const message = `Cannot use ${files}; check the format, the passphrase and that the key fits the certificate`;
    throw new GatehouseError('BAD_ARGS', `${message} (${(error as Error).message})`, { cause: error });
  }
  return options;
}

function readPfx(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new GatehouseError('BAD_ARGS', `The file ${quote(path)} (tls.pfxFile) cannot be read: ${code}`);
  }
}

const certificates = new WeakMap<TLSSocket, X509Certificate | undefined>();

/** The peer has proved that it holds the key. Whether to trust the certificate is for the caller to check. */
export function clientCertificate({ socket }: Pick<FastifyRequest, 'socket'>): X509Certificate | undefined {
  if (!(socket instanceof TLSSocket)) return undefined;
  if (!certificates.has(socket)) certificates.set(socket, socket.getPeerX509Certificate());
  return certificates.get(socket);
}
