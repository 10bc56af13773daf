import { readRequest } from '../../../bridge/codec/read-request.js';
import { escapeXml } from '../../../bridge/codec/xml.js';
import { SOAP_SERVICES } from '../../../bridge/services.js';
import { API_VERSION } from '../../../bridge/table/types.js';
import { envelope, faultOf } from './xml.js';

/** Writes whatever it is given, so that a wrong name in a test reaches the server and is refused. */
function toXml(values) {
  const element = (name, value) => {
    if (Array.isArray(value)) return value.map((item) => element(name, item)).join('');
    if (value === undefined) return '';
    if (value === null) return `<${name} xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>`;
    return `<${name}>${typeof value === 'object' ? toXml(value) : escapeXml(String(value))}</${name}>`;
  };
  return Object.entries(values)
    .map(([name, value]) => element(name, value))
    .join('');
}

export function requestXml(service, name, values) {
  const header = `<s:Header><apiVersion xmlns="${service.namespace}">${API_VERSION}</apiVersion></s:Header>`;
  return envelope(`<${name} xmlns="${service.namespace}">${toXml(values)}</${name}>`, { header });
}

/** Reads a response as strictly as the server reads a request. */
function readResponse(service, { name, output }, xml) {
  const operations = new Map([[`${name}Response`, { input: output }]]);
  return JSON.parse(JSON.stringify(readRequest({ ...service, operations }, xml, 32).input));
}

/**
 * Has a method for each operation of both services, which sends `session` and resolves to the response's values.
 * A fault is thrown, with its `code` and `rc`.
 */
export function soapClient(url, session?, headers = {}) {
  const client = { session };
  for (const service of SOAP_SERVICES) {
    for (const operation of service.operations.values()) {
      const { name, input } = operation;
      client[name] = async (values = {}) => {
        const response = await fetch(url + service.path, {
          method: 'POST',
          headers: { 'content-type': 'text/xml; charset=utf-8', ...headers },
          body: requestXml(service, name, input.session ? { session, ...values } : values),
        });
        const xml = await response.text();
        if (!response.ok) throw Object.assign(new Error(), faultOf(xml));
        return readResponse(service, operation, xml);
      };
    }
  }
  return client;
}

export const asMap = (values) => ({ entry: Object.entries(values).map(([key, value]) => ({ key, value })) });
export const fromMap = ({ entry }) => Object.fromEntries(entry.map(({ key, value }) => [key, value]));
export const namesOf = (objects) => objects.map(({ name }) => name);
export const EVERYTHING = { start: 0, end: 2147483647 };
