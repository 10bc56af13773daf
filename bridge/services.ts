import { ADMIN_SERVICE } from './admin/service.js';
import { RUNTIME_SERVICE } from './runtime/service.js';

export const SOAP_SERVICES = [ADMIN_SERVICE, RUNTIME_SERVICE];
