import { Socket } from 'node:net';
import pLimit from 'p-limit';
import { readAuthorities, readSecretFile } from '../../system/setting-files.js';
import type { MailSettings } from './settings.js';

const PORTS = { starttls: 587, tls: 465, none: 25 };
const CONNECTIONS = 4;

export interface Mail {
  /** One that `isMailAddress` has passed. */
  to: string;
  subject: string;
  text: string;
}

/** Sends plain-text mail over SMTP, each on a connection of its own. */
export class Mailer {
  private readonly limit = pLimit(CONNECTIONS);
  private readonly server;

  /** Throws if a file that the settings name cannot be read. */
  constructor(private readonly settings: MailSettings) {
    const { host, security, port = PORTS[security], caFile, user, password, passwordFile } = settings;
    const pass = passwordFile === undefined ? password : readSecretFile('mail.passwordFile', passwordFile);
    this.server = {
      host,
      port,
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      tls: caFile === undefined ? {} : { ca: readAuthorities('mail.caFile', caFile) },
      auth: user === undefined ? undefined : { user, pass },
    };
  }

  /** Resolves once the server has taken the mail. The signal breaks the connection off. */
  send(mail: Mail, signal: AbortSignal): Promise<void> {
    return this.limit(() => this.deliver(mail, signal));
  }

  private async deliver({ to, subject, text }: Mail, signal: AbortSignal): Promise<void> {
    const { createTransport } = await import('nodemailer');
    signal.throwIfAborted();
    const { from, timeoutSeconds } = this.settings;
    // The socket is ours, since nodemailer can neither cancel a mail nor limit its whole time.
    const socket = new Socket().on('error', () => {});
    let breakOff: (reason: unknown) => void = () => {};
    const brokenOff = new Promise<never>((_resolve, reject) => (breakOff = reject));
    const onAbort = () => breakOff(signal.reason);
    signal.addEventListener('abort', onAbort);
    const late = new Error(`The mail server took more than ${timeoutSeconds} s (mail.timeoutSeconds)`);
    const timer = setTimeout(breakOff, timeoutSeconds * 1000, late);
    try {
      const sending = createTransport({ ...this.server, socket }).sendMail({
        from,
        to: { name: '', address: to },
        subject,
        text,
        // RFC 3834: an out-of-office reply could quote the mail.
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      await Promise.race([sending, brokenOff]);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
      socket.destroy();
    }
  }
}
