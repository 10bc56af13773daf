import { testPermissions } from '../admin/permission-suite.js';
import { soapClient } from './support/client.js';
import { callCounterpart } from './support/counterparts.js';

describe('permissions through SOAP', () => {
  testPermissions((gatehouse, token, field, args) =>
    callCounterpart(soapClient(gatehouse.url, token), field, args).then(
      (response) => (field !== 'transferOwnership' && response.count === 0 ? 'empty' : 'ok'),
      (error) => error.code ?? error,
    ),
  );
});
