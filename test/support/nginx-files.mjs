// Lays out a folder from which nginx runs the shipped configuration, unedited. The benchmark uses it too.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SHIPPED = join(import.meta.dirname, '../../config/nginx');

/** Returns nginx's arguments. `site`, `http` and `main` are extra directives for the server, http and main contexts. */
export function layOutNginx(
  folder,
  { port, nodes, site = '', http = '', main = '', workers = 1, edit: editSite = String },
) {
  cpSync(SHIPPED, folder, { recursive: true });
  mkdirSync(join(folder, 'tmp'));
  const edit = (name, change) => {
    const path = join(folder, 'gravure', name);
    writeFileSync(path, change(readFileSync(path, 'utf8')));
  };
  edit('cache.conf', (text) => text.replace('/var/cache/nginx/gravure', join(folder, 'cache')));
  edit('nodes.conf', (text) => nodes.map((node) => text.replace(':3000', `:${node}`)).join(''));
  edit('grav-site.conf', (text) => text.replace(':3000', `:${nodes[0]}`));
  edit('site.conf', (text) => `${editSite(text).replace('listen 8080', `listen 127.0.0.1:${port}`)}${site}`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path tmp/${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `${main}
    ${process.getuid() === 0 ? 'user root;' : ''}
    daemon off;
    worker_processes ${workers};
    pid nginx.pid;
    events { worker_connections 2048; }
    http {
      include /etc/nginx/mime.types;
      access_log off;
      sendfile on;
      tcp_nopush on;
      ${temporary.join('\n')}
      include gravure.conf;
      ${http}
    }`,
  );
  return ['-p', folder, '-c', join(folder, 'nginx.conf'), '-e', 'stderr'];
}
