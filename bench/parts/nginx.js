// Requests through nginx's auth_request. Gatehouse and the stub stand behind the configuration of examples/.
import { readFileSync } from 'node:fs';
import { Model } from '../model.js';
import { startLemonldap } from '../peers/lemonldap.js';
import { Gatehouse } from '../support/gatehouse.js';
import { requestRate } from '../support/load.js';
import { APPLICATION, startNginx } from '../support/nginx.js';
import { projectPath, startScript } from '../support/processes.js';
import { interleave } from '../support/rounds.js';

const VISITS = 20_000;

export async function run(bench) {
  const { users, rounds, directory, stores, report } = bench;
  const { organisation, data } = await stores.of(users);
  const model = new Model(organisation);
  const gatehouse = await (await Gatehouse.start(['--data', data], directory)).logIn();
  const behindNginx = (agentUrl) => startExample(agentUrl, organisation.webServers, directory);
  const urls = {
    gatehouse: await behindNginx(gatehouse.url),
    stub: await behindNginx(await startScript('stub', directory)),
    batchingStub: await behindNginx(await startScript('batching-stub', directory)),
  };

  const rateOf = (url, visits, headersOf, statusOf = ({ allowed }) => (allowed ? 200 : 403)) => {
    const requests = visits.map((visit) => ({ path: visit.uri, headers: headersOf(visit), expected: statusOf(visit) }));
    const marks = [...new Set(requests.map(({ expected }) => `status ${expected}`))];
    return requestRate({ url, requests, read: (status) => status, marks }, bench);
  };

  for (const loggedIn of [100, Math.min(10_000, users)]) {
    const visits = model.visits(loggedIn, Math.ceil(VISITS / loggedIn));
    const allowed = visits.filter((visit) => visit.allowed);
    const names = visits.slice(0, loggedIn).map(({ user }) => user);
    const lemonldap = loggedIn === 100 && (await report.unlessMissing(() => startLemonldap(model, names, directory)));
    const cookies = await gatehouse.cookiesFor(names);
    const headersOf = ({ webServer, user }) => ({ host: webServer, cookie: cookies.get(user) });
    const contenders = {
      Gatehouse: await rateOf(urls.gatehouse, visits, headersOf),
      'Gatehouse, the allowed requests alone': await rateOf(urls.gatehouse, allowed, headersOf),
      stub: await rateOf(urls.stub, visits, headersOf, () => 200),
      'stub, answering in batches': await rateOf(urls.batchingStub, visits, headersOf, () => 200),
      'LemonLDAP::NG': lemonldap && (await rateOf(lemonldap.url, visits, lemonldap.headersOf)),
    };

    const title = `nginx with ${loggedIn.toLocaleString('en')} users logged in`;
    const rate = report.figures(`Requests a second through ${title}`, await interleave(contenders, rounds));
    report.atLeast(`${title}, share of the stub`, rate.Gatehouse / rate.stub, 0.7);
    if (loggedIn === 100) report.atLeast(`${title}, times LemonLDAP::NG`, rate.Gatehouse / rate['LemonLDAP::NG'], 12);
  }
}

/** A server block for each web server, under its name. */
function startExample(agentUrl, webServers, directory) {
  const example = (name) => readFileSync(projectPath(`examples/${name}`), 'utf8');
  const [shared, server] = example('nginx-site.conf')
    .replace('127.0.0.1:4000', new URL(agentUrl).host)
    .replace('proxy_pass http://application;', APPLICATION)
    .split(/^(?=server \{)/m);
  const serverOf = (name, port) =>
    server.replace('listen 8080', `listen 127.0.0.1:${port}`).replaceAll(/intranet[\w.]*/g, name);
  const configure = (port) => shared + webServers.map(({ name }) => serverOf(name, port)).join('');
  return startNginx(directory, configure, { 'nginx-gatehouse.conf': example('nginx-gatehouse.conf') });
}
