import { basename } from 'node:path';
import { SOAP_SERVICES } from '../../dist/bridge/services.js';
import { writeWsdl } from '../../dist/bridge/table/wsdl.js';

/** The WSDLs are committed so that a change to the wire format shows in review. */
export function generate() {
  return Object.fromEntries(
    SOAP_SERVICES.map((service) => [`bridge/wsdl/${basename(service.path)}.wsdl`, writeWsdl(service)]),
  );
}
