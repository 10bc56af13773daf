import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child, findProgram, freePort } from './processes.js';

/** Stands for the application: any path gives the same kilobyte. */
export const APPLICATION = 'root www; try_files /page.html =404;';

/** One worker. `configure(port)` gives the inside of the http block, and `files` lie beside it. */
export async function startNginx(directory, configure, files = {}) {
  const nginx = findProgram('nginx');
  const port = await freePort();
  const prefix = join(directory, `nginx-${port}`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path temporary;`);
  const configuration = `
    daemon off; master_process off; pid nginx.pid; error_log stderr warn;
    events {}
    http {
      access_log off; keepalive_requests 1000000; server_names_hash_max_size 8192; open_file_cache max=10;
      ${temporary.join(' ')}
      ${configure(port)}
    }`;
  mkdirSync(join(prefix, 'www'), { recursive: true });
  const all = { ...files, 'nginx.conf': configuration, 'www/page.html': 'x'.repeat(1024) };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(prefix, name), text);

  const url = `http://127.0.0.1:${port}`;
  const args = ['-e', 'stderr', '-p', prefix, '-c', 'nginx.conf'];
  await new Child(nginx, args, { log: join(prefix, 'log') }).answers(url);
  return url;
}
