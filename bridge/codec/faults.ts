import { GatehouseError, type ErrorCode } from '../../src/model/errors.js';
import { ERROR_FIELDS, type Operation } from '../table/service.js';
import { elementPath } from './field-path.js';
import { SOAP_12, type SoapVersion } from './versions.js';
import { writeElement } from './write-values.js';
import { escapeXml } from './xml.js';

/** A refusal for which SOAP has a fault code of its own. */
export class EnvelopeError extends GatehouseError {
  constructor(
    readonly faultCode: 'VersionMismatch' | 'MustUnderstand',
    message: string,
  ) {
    super('BAD_ARGS', message);
  }
}

/** What a caller cannot mend by changing the request. */
const SERVER_ERRORS: readonly ErrorCode[] = ['TRANSPORT_ERROR', 'NO_AUTH_SERVERS', 'SERVER_TIMEOUT', 'UNKNOWN_ERROR'];

function faultCode(error: GatehouseError, version: SoapVersion): string {
  if (error instanceof EnvelopeError) return error.faultCode;
  if (SERVER_ERRORS.includes(error.code)) return version === SOAP_12 ? 'Receiver' : 'Server';
  return version === SOAP_12 ? 'Sender' : 'Client';
}

/** A whole envelope, with the HTTP status that its version prescribes. `request` is absent if it could not be read. */
export function writeFault(
  error: GatehouseError,
  version: SoapVersion,
  namespace: string,
  request?: { operation: Operation; apiVersion: number },
): { status: number; body: string } {
  const code = faultCode(error, version);
  const reason = escapeXml(error.message);
  const hasField = request && request.apiVersion >= (ERROR_FIELDS.field.since ?? 1);
  const field = hasField ? elementPath(request.operation.input, error.field) : undefined;
  const detail = writeElement('error', namespace, ERROR_FIELDS, { code: error.code, rc: error.rc, field });
  const fault =
    version === SOAP_12
      ? `<soap:Code><soap:Value>soap:${code}</soap:Value></soap:Code>` +
        `<soap:Reason><soap:Text xml:lang="en">${reason}</soap:Text></soap:Reason>` +
        `<soap:Detail>${detail}</soap:Detail>`
      : `<faultcode>soap:${code}</faultcode><faultstring>${reason}</faultstring><detail>${detail}</detail>`;
  return {
    status: code === 'Sender' ? 400 : 500,
    body:
      `<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="${version.namespace}">` +
      `<soap:Body><soap:Fault>${fault}</soap:Fault></soap:Body></soap:Envelope>`,
  };
}
