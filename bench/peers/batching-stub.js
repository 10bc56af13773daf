// The stub again, but it answers the requests of one turn of the event loop together, as Gatehouse does.
import { createServer } from 'node:http';
import { answerInBatch } from '../../dist/src/http/request-batching.js';

const answer = (_request, response) => answerInBatch(() => response.writeHead(204).end());
createServer({ keepAliveTimeout: 75_000 }, answer).listen(Number(process.argv[2]), '127.0.0.1');
