// The `soap` package as it comes, on Gatehouse's runtime WSDL, with an `authorize` that returns a constant.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { listen } from 'soap';
import { projectPath } from '../support/processes.js';

const wsdl = readFileSync(projectPath('bridge/wsdl/runtime.wsdl'), 'utf8');
const [, service] = /:service name="(\w+)"/.exec(wsdl);
const [, port] = /:port name="(\w+)"/.exec(wsdl);
const authorize = () => ({ entry: [{ key: 'RETURN_CODE', value: 'ACCESS_ALLOWED' }] });

const server = createServer({ keepAliveTimeout: 75_000 }, (_request, response) => response.writeHead(404).end());
listen(server, '/soap/runtime', { [service]: { [port]: { authorize } } }, wsdl, () =>
  server.listen(Number(process.argv[2]), '127.0.0.1'),
);
