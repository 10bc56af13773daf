import { ADMIN_SERVICE } from './admin/service.js';

export const SOAP_SERVICES = [ADMIN_SERVICE];
