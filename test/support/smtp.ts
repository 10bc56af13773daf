import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback. Without a `key` and `cert` among the options, it offers no TLS. */
export async function startSmtp(options = {}) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: !options.onAuth,
    disableReverseLookup: true,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    closeTimeout: 100,
    async onData(stream, { envelope, secure, user }, done) {
      const mail = readMail(Buffer.concat(await stream.toArray()).toString('latin1'));
      const refusal = options.refuse?.(mail);
      if (!refusal) mails.push({ ...mail, to: envelope.rcptTo.map(({ address }) => address), secure, user });
      done(refusal);
    },
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    mails,
    settings: { host: '127.0.0.1', port: server.server.address().port, from: 'Help desk <sso@example.test>' },
    stop: () => new Promise((done) => server.close(done)),
  };
}

function readMail(raw) {
  const [, head, body] = /^(.*?)\r\n\r\n(.*)$/s.exec(raw);
  const byte = (_escape, hex) => String.fromCharCode(parseInt(hex, 16));
  const bytes = /quoted-printable/.test(head) ? body.replaceAll('=\r\n', '').replace(/=([\dA-F]{2})/g, byte) : body;
  const text = Buffer.from(bytes, /: base64/.test(head) ? 'base64' : 'latin1').toString();
  return { head, text, link: /^http\S+/m.exec(text)?.[0] };
}
