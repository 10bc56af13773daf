// The least that a Node server can do.
import { createServer } from 'node:http';

const answer = (_request, response) => response.writeHead(204).end();
createServer({ keepAliveTimeout: 75_000 }, answer).listen(Number(process.argv[2]), '127.0.0.1');
